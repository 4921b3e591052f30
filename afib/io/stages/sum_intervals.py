"""Make a recording from intervals or beat times. Irregular beats are evidence, and are never corrected."""

import numpy as np

from afib.common.arrays import Floats, Mask
from afib.errors import AfibError, quoted
from afib.io import limits, vocabulary
from afib.io.contents import Contents
from afib.io.stages import guess_columns, mend_clocks
from afib.io.stages.identify_columns import Stream
from afib.recording import Beats, Recording

_SLACK_S = 3.0  # how far a phone's stamps may run ahead of the intervals before beats must be missing


def assemble(name: str, stream: Stream, contents: Contents, unit: str | None) -> Recording:
    """Make a recording of one column of intervals or beat times."""
    column = next(iter(stream.columns.values()))
    values = stream.table.columns[column]
    known = np.isfinite(values)
    steps = np.diff(values[known]) if stream.kind == "beats" else values[known]
    if not (steps > 0).any() or (stream.kind == "beats" and (steps < 0).any()):
        raise AfibError(
            f"{quoted(column)} holds neither positive intervals nor rising beat times. "
            "Choose another column or another kind of signal."
        )
    stated = unit or vocabulary.parse(column).unit
    unit = stated if stated in vocabulary.SECONDS else guess_columns.interval_unit(steps[steps > 0])
    if unit is None:
        if guess_columns.is_heart_rate(steps):
            raise guess_columns.heart_rate_error()
        raise AfibError(
            f"The median interval, {np.median(steps):g}, is not a heart's in seconds or in milliseconds. "
            "Check the column, or give its unit."
        )
    seconds = values * vocabulary.SECONDS[unit]
    limits.check_duration(float(steps[steps > 0].sum()) * vocabulary.SECONDS[unit])
    warnings: list[str] = []
    if stream.kind == "beats":
        times_s = np.unique(seconds[known])
        # Times from a clock, rather than from the start of the recording, start at the first beat.
        from_start = contents.reference is not None or 0 <= times_s[0] < 3600
        beats = Beats.at(times_s - (0 if from_start else times_s[0]))
    else:
        beats = _from_intervals(stream, seconds, contents, warnings)
    limits.check_duration(beats.times_s[-1])
    what = "beat times" if stream.kind == "beats" else "intervals"
    rate = 60 / (np.median(steps[steps > 0]) * vocabulary.SECONDS[unit])
    note = f"{quoted(column)} was read as {what} in {unit}, which makes the median rate {rate:.0f} bpm."
    assumed = [] if stated in vocabulary.SECONDS else [note]
    return Recording(name, "rr", beats=beats, notes=() if assumed else (note,), warnings=(*assumed, *warnings))


def _from_intervals(stream: Stream, rr_s: Floats, contents: Contents, warnings: list[str]) -> Beats:
    table = stream.table
    # In a column shorter than its neighbours, or filled only now and then, empty cells are not lost beats.
    filled = np.isfinite(rr_s)
    rows = np.flatnonzero(filled) if filled.mean() < 0.8 else np.arange(*np.flatnonzero(filled)[[0, -1]] + [0, 1])
    trusted = rr_s[rows] > 0
    lengths = np.where(trusted, rr_s[rows], np.median(rr_s[rows][trusted]))
    if not trusted.all():
        warnings.append(f"{(~trusted).sum():,} intervals are empty, zero or negative, and count as gaps.")
    for name, flags in table.columns.items():
        if vocabulary.parse(name).role == "blocker" and (blocked := flags[rows] == 1).any():
            trusted &= ~blocked
            warnings.append(f"The sensor marked {blocked.sum():,} intervals as disturbed; they are left out.")
    if stream.time:
        stamps_s = mend_clocks.in_seconds(table, stream.time, contents.notes, longest_step_s=5)[rows]
        lengths, trusted = _with_gaps(lengths, trusted, stamps_s)
    return Beats(np.r_[0, np.cumsum(lengths)], trusted)


def _with_gaps(lengths: Floats, trusted: Mask, stamps_s: Floats) -> tuple[Floats, Mask]:
    """Insert an untrusted interval wherever the stamps move on and the intervals never catch up."""
    lag = stamps_s - np.cumsum(lengths)
    if not np.isfinite(lag).all():
        return lengths, trusted
    # Packets arrive late and in bursts, so only the smallest lag of the next few beats is real.
    settled = np.lib.stride_tricks.sliding_window_view(np.pad(lag, (0, 15), "edge"), 16).min(axis=1)
    jumps = np.flatnonzero(np.diff(settled) > _SLACK_S)
    return np.insert(lengths, jumps + 1, np.diff(settled)[jumps]), np.insert(trusted, jumps + 1, False)
