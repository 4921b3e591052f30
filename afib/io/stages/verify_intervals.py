"""Intervals must be one a beat: by the file's own clock, or without one by their content."""

from dataclasses import replace

import numpy as np

from afib.common.arrays import Floats, Mask
from afib.errors import AfibError, AmbiguousFileError, quoted
from afib.io.phrases import Phrases
from afib.io.readings import candidates, held, scores
from afib.io.readings.scores import Reading
from afib.io.stages import repair_timestamps

_MAX_LAG_S = 3.0  # how far a phone's timestamps may run ahead of the intervals before beats must be missing
_MIN_LASTING_LAG_BEATS = 16  # a lag that ends sooner was a late packet
_MAX_MISMATCH_FRACTION = 0.1  # between the intervals' sum and the clock's time
_MIN_COVERAGE_FRACTION = 0.6  # of the clock's time, for intervals that only lack some beats
_MAX_DRIFT_FRACTION = 0.005  # between a sensor's clock and a phone's
_MIN_HELD_FRACTION = 0.35  # of the rows repeat the one before, where each interval is held until the next beat
_CLOCK_UNIT_FACTORS = (1000, 1 / 1000, 60, 3600, 86400)  # by which the guessed unit of a clock may be wrong
_DOUBTS = {
    Reading.HELD_INTERVALS: "These intervals repeat, as if each was held on a grid until the next beat.",
    Reading.SMOOTH_WAVE: "These intervals rise and fall as a smooth wave, as if they were interpolated on a grid.",
}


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
        beat_rows = held.find_beat_rows(rr_s, timestamps_s)
        recovered_rr_s, recovered_trusted = _insert_gaps(rr_s[beat_rows], trusted[beat_rows], timestamps_s[beat_rows])
        if _is_near_one(recovered_rr_s.sum() / clock_s) and np.median(steps_s) < rr_s[beat_rows].min():
            warnings.append(_describe_recovery(len(beat_rows)))
            return recovered_rr_s, recovered_trusted
    if _MIN_COVERAGE_FRACTION < coverage < 1 and not is_even_grid:
        warnings.append(
            f"The intervals fill only {coverage:.0%} of the {phrases.noun}'s own time, so some beats are missing."
        )
        return gapped_rr_s, gapped_trusted
    is_interpolated = is_even_grid and scores.score_as_intervals(rr_s)[Reading.SMOOTH_WAVE] > 0
    cause = "were interpolated on an even grid" if is_interpolated else "are not one a beat"
    raise AfibError(
        f"The intervals in {quoted(table_name)} add up to {rr_s.sum():,.0f} s, while the {phrases.noun}'s clock runs "
        f"for {clock_s:,.0f} s: they {cause}, and would hide AF. {phrases.supply} the beat-to-beat intervals "
        "themselves; or remove the time column, if it is not these beats' clock."
    )


def match_to_content(
    rr_s: Floats, trusted: Mask, phrases: Phrases, warnings: list[str], *, is_stated: bool
) -> tuple[Floats, Mask]:
    """Return intervals that have no clock, without their repeats, and which are trusted; or refuse them.

    Slow breathing makes a smooth wave and a pacemaker makes repeats, so both are overruled where the user or the
    column's name states that these are intervals, unless that would hide irregular beats.
    """
    interval_scores = scores.score_as_intervals(rr_s[trusted])
    winner = scores.find_winner(interval_scores)
    if winner is Reading.HELD_INTERVALS and (beat_rows := held.find_beat_rows_without_clock(rr_s)) is not None:
        warnings.append(_describe_recovery(len(beat_rows)))
        return rr_s[beat_rows], trusted[beat_rows]
    if is_stated and scores.find_winner(scores.score_column(rr_s[trusted], scores.Clues())) is Reading.ECG:
        warnings.append(
            "These numbers look like the samples of an ECG, not like intervals. If they are, this result means "
            "nothing: read them as an ECG, with its sampling rate."
        )
        return rr_s, trusted
    likeliest = max(interval_scores, key=interval_scores.__getitem__)
    if likeliest is Reading.INTERVALS:
        return rr_s, trusted
    doubt = _DOUBTS[likeliest]
    advice = f"{phrases.supply} the beat-to-beat intervals themselves, or the time of each row too."
    if winner and scores.hides_af(rr_s[trusted]):
        raise AmbiguousFileError(f"{doubt} That would hide AF. {advice}")
    if winner and not is_stated:
        offer = candidates.offer_intervals(1000 * rr_s)
        raise AmbiguousFileError(
            f"{doubt} That would hide AF. {advice} If there is one a beat, say so (--signal rr).",
            candidates=[replace(offer, label="Beat intervals", read_options={"signal": "rr"})] if offer else [],
        )
    warnings.append(f"{doubt} If so, AF cannot show.")
    return rr_s, trusted


def _describe_recovery(beat_count: int) -> str:
    return f"Each interval is repeated until the next beat; {beat_count:,} were recovered from that."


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


def _insert_gaps(rr_s: Floats, trusted: Mask, timestamps_s: Floats) -> tuple[Floats, Mask]:
    """Insert an untrusted interval wherever the timestamps move on and the intervals never catch up."""
    delays_s = repair_timestamps.find_lasting_delays(timestamps_s - np.cumsum(rr_s), _MIN_LASTING_LAG_BEATS)
    jumps = np.flatnonzero(delays_s > _MAX_LAG_S)
    return np.insert(rr_s, jumps + 1, delays_s[jumps]), np.insert(trusted, jumps + 1, False)
