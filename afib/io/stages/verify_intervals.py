"""Intervals must add up to the time that passes on the file's own clock."""

import numpy as np

from afib.common.arrays import Floats, Ints, Mask
from afib.errors import AfibError, quoted
from afib.io.phrases import Phrases
from afib.io.stages import guess_columns, repair_timestamps

_MAX_LAG_S = 3.0  # how far a phone's timestamps may run ahead of the intervals before beats must be missing
_MIN_LASTING_LAG_BEATS = 16  # a lag that ends sooner was a late packet
_MAX_MISMATCH_FRACTION = 0.1  # between the intervals' sum and the clock's time
_MIN_COVERAGE_FRACTION = 0.6  # of the clock's time, for intervals that only lack some beats
_MAX_DRIFT_FRACTION = 0.005  # between a sensor's clock and a phone's
_MIN_HELD_FRACTION = 0.35  # of the rows repeat the one before, where each interval is held until the next beat
_CLOCK_UNIT_FACTORS = (1000, 1 / 1000, 60, 3600, 86400)  # by which the guessed unit of a clock may be wrong


def match_to_clock(
    rr_s: Floats, trusted: Mask, timestamps_s: Floats, table_name: str, phrases: Phrases, warnings: list[str]
) -> tuple[Floats, Mask]:
    """Return the intervals with their gaps, or without their repeats, and which are trusted; or refuse them."""
    timed_rows = np.flatnonzero(np.isfinite(timestamps_s))
    if len(timed_rows) < max(0.9 * len(timestamps_s), 2) or timestamps_s[timed_rows[-1]] <= timestamps_s[timed_rows[0]]:
        return rr_s, trusted
    timestamps_s = np.interp(np.arange(len(timestamps_s)), timed_rows, timestamps_s[timed_rows])
    timestamps_s = _correct_clock_unit(timestamps_s, rr_s)
    steps_s, clock_s = np.diff(timestamps_s), timestamps_s[-1] - timestamps_s[0]
    is_even_grid = bool(np.median(steps_s) > 0 and np.mean(np.abs(steps_s / np.median(steps_s) - 1) < 0.01) > 0.95)
    gapped_rr_s, gapped_trusted = _insert_gaps(rr_s, trusted, timestamps_s)
    coverage = _compute_coverage(gapped_rr_s, timestamps_s)
    # Rows on an even grid can add up by chance, but then they run ahead of the clock and fall behind it.
    strays_from_clock = (
        is_even_grid
        and len(gapped_rr_s) == len(rr_s)
        and np.ptp(timestamps_s - np.cumsum(rr_s)) > 2 * _MAX_LAG_S + _MAX_DRIFT_FRACTION * np.ptp(timestamps_s)
    )
    clock_restarts = (steps_s < -_MAX_LAG_S).any()  # and so proves nothing
    if clock_restarts or (_is_near_one(coverage) and not strays_from_clock):
        return gapped_rr_s, gapped_trusted
    if coverage > 1 and np.mean(np.diff(rr_s) == 0) > _MIN_HELD_FRACTION:
        beat_rows = _find_held_beats(rr_s, timestamps_s)
        recovered_rr_s, recovered_trusted = _insert_gaps(rr_s[beat_rows], trusted[beat_rows], timestamps_s[beat_rows])
        if _is_near_one(recovered_rr_s.sum() / clock_s) and np.median(steps_s) < rr_s[beat_rows].min():
            warnings.append(
                f"Each interval is repeated until the next beat; {len(beat_rows):,} were recovered from that."
            )
            return recovered_rr_s, recovered_trusted
    if _MIN_COVERAGE_FRACTION < coverage < 1 and not is_even_grid:
        warnings.append(
            f"The intervals fill only {coverage:.0%} of the {phrases.noun}'s own time, so some beats are missing."
        )
        return gapped_rr_s, gapped_trusted
    is_interpolated = is_even_grid and guess_columns.is_smooth(rr_s, min_correlation=0.2)
    cause = "were interpolated on an even grid" if is_interpolated else "are not one a beat"
    raise AfibError(
        f"The intervals in {quoted(table_name)} add up to {rr_s.sum():,.0f} s, while the {phrases.noun}'s clock runs "
        f"for {clock_s:,.0f} s: they {cause}, and would hide AF. {phrases.supply} the beat-to-beat intervals "
        "themselves; or remove the time column, if it is not these beats' clock."
    )


def _is_near_one(ratio: float) -> bool:
    return abs(ratio - 1) <= _MAX_MISMATCH_FRACTION


def _correct_clock_unit(timestamps_s: Floats, rr_s: Floats) -> Floats:
    """Rescale a clock that agrees with the intervals in another unit."""
    coverage = rr_s[1:].sum() / (timestamps_s[-1] - timestamps_s[0])
    for factor in _CLOCK_UNIT_FACTORS:
        if abs(coverage / factor - 1) < _MAX_MISMATCH_FRACTION:
            return timestamps_s * factor
    return timestamps_s


def _compute_coverage(rr_s: Floats, timestamps_s: Floats) -> float:
    """Return the intervals' time over the clock's, allowing for the longest wait between two packets."""
    intervals_s, clock_s = rr_s[1:].sum(), timestamps_s[-1] - timestamps_s[0]
    packet_wait_s = np.percentile(np.diff(timestamps_s), 95) if len(timestamps_s) > 2 else 0
    allowance_s = _MAX_LAG_S + packet_wait_s
    return float((intervals_s + np.clip(clock_s - intervals_s, -allowance_s, allowance_s)) / clock_s)


def _find_held_beats(rr_s: Floats, timestamps_s: Floats) -> Ints:
    """Return a row for each beat: the first of each run of one value, once for every beat that the run lasts."""
    run_starts = np.flatnonzero(np.diff(rr_s, prepend=np.nan) != 0)
    run_rr_s = rr_s[run_starts]
    run_durations_s = np.diff(timestamps_s[run_starts], append=timestamps_s[-1])
    next_rr_s = np.append(run_rr_s[1:], run_rr_s[-1])
    # A value is shown either during its own interval, or from the beat that ends it until the next beat.
    counts_if_during, counts_if_after = run_durations_s / run_rr_s, 1 + (run_durations_s - next_rr_s) / run_rr_s

    def compute_rounding_error(counts: Floats) -> float:
        return float(np.abs(counts - np.maximum(counts.round(), 1)).mean())

    beat_counts = min(counts_if_during, counts_if_after, key=compute_rounding_error)
    run_lengths = np.diff(run_starts, append=len(rr_s))
    return np.repeat(run_starts, np.clip(beat_counts.round(), 1, run_lengths).astype(int))


def _insert_gaps(rr_s: Floats, trusted: Mask, timestamps_s: Floats) -> tuple[Floats, Mask]:
    """Insert an untrusted interval wherever the timestamps move on and the intervals never catch up."""
    delays_s = repair_timestamps.find_lasting_delays(timestamps_s - np.cumsum(rr_s), _MIN_LASTING_LAG_BEATS)
    jumps = np.flatnonzero(delays_s > _MAX_LAG_S)
    return np.insert(rr_s, jumps + 1, delays_s[jumps]), np.insert(trusted, jumps + 1, False)
