"""Intervals must add up to the time that passes on the file's own clock."""

import numpy as np

from afib.common.arrays import Floats, Mask
from afib.errors import AfibError, quoted
from afib.io.stages import guess_columns, mend_clocks

_SLACK_S = 3.0  # how far a phone's stamps may run ahead of the intervals before beats must be missing
_SETTLING = 16  # beats
_AGREES, _SOME_LOST = 0.1, 0.6
_DRIFT = 0.005  # between a sensor's clock and a phone's
_HELD = 0.35  # of the rows repeat the one before
_OTHER_UNITS = (1000, 1 / 1000, 60, 3600, 86400)  # of a clock that states none
_EXPORT = "Export the beat-to-beat intervals themselves; or remove the time column, if it is not these beats' clock."


def matched(lengths: Floats, trusted: Mask, stamps_s: Floats, name: str, warnings: list[str]) -> tuple[Floats, Mask]:
    """Return the intervals with their gaps, or without their repeats; or refuse them."""
    timed = np.flatnonzero(np.isfinite(stamps_s))
    if len(timed) < max(0.9 * len(stamps_s), 2) or stamps_s[timed[-1]] <= stamps_s[timed[0]]:
        return lengths, trusted
    stamps_s = np.interp(np.arange(len(stamps_s)), timed, stamps_s[timed])
    share = lengths[1:].sum() / (stamps_s[-1] - stamps_s[0])
    stamps_s = stamps_s * next((factor for factor in _OTHER_UNITS if abs(share / factor - 1) < _AGREES), 1)
    steps = np.diff(stamps_s)
    on_grid = bool(np.median(steps) > 0 and np.mean(np.abs(steps / np.median(steps) - 1) < 0.01) > 0.95)
    filled = _with_gaps(lengths, trusted, stamps_s)
    share = _share(filled[0], stamps_s, lengths)
    # Rows on an even grid can add up by chance, but then they run ahead of the clock and fall behind it.
    strays = (
        on_grid
        and len(filled[0]) == len(lengths)
        and np.ptp(stamps_s - np.cumsum(lengths)) > 2 * _SLACK_S + _DRIFT * np.ptp(stamps_s)
    )
    if (abs(share - 1) <= _AGREES and not strays) or (
        steps < -_SLACK_S
    ).any():  # a clock that starts again proves nothing
        return filled
    if share > 1 and np.mean(np.diff(lengths) == 0) > _HELD:
        first, counts = _unheld(lengths, stamps_s)
        own = np.repeat(lengths[first], counts)
        filled = _with_gaps(own, np.repeat(trusted[first], counts), np.repeat(stamps_s[first], counts))
        if abs(filled[0].sum() / (stamps_s[-1] - stamps_s[0]) - 1) <= _AGREES and np.median(steps) < own.min():
            warnings.append(f"Each interval is repeated until the next beat; {len(own):,} were recovered from that.")
            return filled
    if _SOME_LOST < share < 1 and not on_grid:
        warnings.append(f"The intervals fill only {share:.0%} of the file's own time, so some beats are missing.")
        return filled
    cause = (
        "were interpolated on an even grid"
        if on_grid and guess_columns.is_smooth(lengths, 0.2)
        else "are not one a beat"
    )
    raise AfibError(
        f"The intervals in {quoted(name)} add up to {lengths.sum():,.0f} s, while the file's clock runs for "
        f"{stamps_s[-1] - stamps_s[0]:,.0f} s: they {cause}, and would hide AF. {_EXPORT}"
    )


def _share(filled: Floats, stamps_s: Floats, lengths: Floats) -> float:
    """Return the intervals' time over the clock's, allowing for the longest wait between two packets."""
    own_s, clock_s = filled[1:].sum(), stamps_s[-1] - stamps_s[0]
    slack_s = _SLACK_S + (np.percentile(np.diff(stamps_s), 95) if len(lengths) > 2 else 0)
    return float((own_s + np.clip(clock_s - own_s, -slack_s, slack_s)) / clock_s)


def _unheld(lengths: Floats, stamps_s: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Return the first row of each run of one value, and how many beats the run stands for."""
    first = np.flatnonzero(np.diff(lengths, prepend=np.nan) != 0)
    own = lengths[first]
    lasts_s = np.diff(np.r_[stamps_s[first], stamps_s[-1]])
    # A value is shown either during its own interval, or from the beat that ends it until the next beat.
    counts = [lasts_s / own, 1 + (lasts_s - np.r_[own[1:], own[-1]]) / own]
    best = min(counts, key=lambda count: float(np.abs(count - np.maximum(count.round(), 1)).mean()))
    return first, np.clip(best.round(), 1, np.diff(np.r_[first, len(lengths)])).astype(int)


def _with_gaps(lengths: Floats, trusted: Mask, stamps_s: Floats) -> tuple[Floats, Mask]:
    """Insert an untrusted interval wherever the stamps move on and the intervals never catch up."""
    delays_s = mend_clocks.lasting_delays(stamps_s - np.cumsum(lengths), _SETTLING)
    jumps = np.flatnonzero(delays_s > _SLACK_S)
    return np.insert(lengths, jumps + 1, delays_s[jumps]), np.insert(trusted, jumps + 1, False)
