"""Make a recording from intervals or beat times. Irregular beats are evidence, and are never corrected."""

import numpy as np

from afib.common.arrays import Floats
from afib.errors import AfibError, AmbiguousFileError, quoted
from afib.io import limits, vocabulary
from afib.io.contents import Contents
from afib.io.stages import check_evidence, guess_columns, match_clock, mend_clocks
from afib.io.stages.identify_columns import Stream, counts_samples
from afib.recording import Beats, Recording

_MOSTLY_FILLED = 0.8


def assemble(
    name: str, stream: Stream, contents: Contents, unit: str | None, fs: float | None, *, chosen: bool
) -> Recording:
    """Make a recording of one column of intervals or beat times. `chosen` tells that the user said what they are."""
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
    whole = not (values[known] % 1).any()
    if stated not in vocabulary.SECONDS and (
        stated == "samples" or counts_samples(column, values) or (fs and whole and stream.kind == "beats")
    ):
        if not fs:
            raise AmbiguousFileError(
                f"{quoted(column)} holds numbers of samples, not times. Give the sampling rate at which they were "
                "counted (--fs on the command line)."
            )
        values, steps, stated = values / fs, steps / fs, "s"
        contents.notes.append(f"{quoted(column)} was read as numbers of samples at {fs:g} Hz.")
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
        if stream.time is None and guess_columns.is_smooth(values):
            if not chosen:
                raise guess_columns.smooth_wave_error()
            warnings.append(
                "These intervals rise and fall as a smooth wave. If they were interpolated, AF cannot show."
            )
    limits.check_duration(beats.times_s[-1])
    what = "beat times" if stream.kind == "beats" else "intervals"
    rate = 60 / (np.median(steps[steps > 0]) * vocabulary.SECONDS[unit])
    note = f"{quoted(column)} was read as {what} in {unit}, which makes the median rate {rate:.0f} bpm."
    aside = " If they are numbers of samples, give the sampling rate." if whole and stream.kind == "beats" else ""
    assumed = [] if stated in vocabulary.SECONDS else [note + aside]
    warnings += check_evidence.impossible_heart(float(rate), "Read so,", "unit and the sampling rate")
    return Recording(name, "rr", beats=beats, notes=() if assumed else (note,), warnings=(*assumed, *warnings))


def _from_intervals(stream: Stream, rr_s: Floats, contents: Contents, warnings: list[str]) -> Beats:
    table = stream.table
    filled = np.flatnonzero(np.isfinite(rr_s))
    rows = np.arange(filled[0], filled[-1] + 1)
    stamps_s = mend_clocks.in_seconds(table, stream.time, contents.notes, longest_step_s=5) if stream.time else None
    # Empty cells are no lost beats in a column that is filled only now and then, or that adds up without them.
    lost_s = (len(rows) - len(filled)) * np.median(rr_s[filled])
    lacking_s = np.inf if stamps_s is None else stamps_s[filled[-1]] - stamps_s[filled[0]] - rr_s[filled[1:]].sum()
    if len(filled) < _MOSTLY_FILLED * len(rr_s) or lacking_s < lost_s / 2:
        rows = filled
    trusted = rr_s[rows] > 0
    lengths = np.where(trusted, rr_s[rows], np.median(rr_s[rows][trusted]))
    if not trusted.all():
        warnings.append(f"{(~trusted).sum():,} intervals are empty, zero or negative, and count as gaps.")
    for name, flags in table.columns.items():
        if vocabulary.parse(name).role == "blocker" and (blocked := flags[rows] == 1).any():
            trusted &= ~blocked
            warnings.append(f"The sensor marked {blocked.sum():,} intervals as disturbed; they are left out.")
    if stamps_s is not None:
        lengths, trusted = match_clock.matched(lengths, trusted, stamps_s[rows], table.name, warnings)
    return Beats(np.r_[0, np.cumsum(lengths)], trusted)
