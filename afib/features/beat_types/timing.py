"""How early each beat comes, and what follows it. Intervals are natural logarithms, so differences are ratios."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afib.common.arrays import Floats, Mask
from afib.dsp import rank_filters


@dataclass(frozen=True)
class EarlinessParameters:
    """Which intervals a beat's own is compared with."""

    # A longer interval than this is taken to be this long. Origin: chosen by hand, not tuned.
    max_rr_s: float = 3.0
    # The number of intervals that count as near a beat. Origin: chosen by hand, not tuned.
    near_intervals: int = 15
    # The number that give the rhythm's steadiness. Origin: chosen by hand, not tuned.
    rhythm_intervals: int = 31
    # The number that give the rate just before, or just after. Origin: chosen by hand, not tuned.
    adjacent_intervals: int = 5
    # The percentile of the intervals near a beat that stands for the long ones. Origin: chosen by hand, not tuned.
    long_percentile: int = 85
    # Changes smaller than this are within the error of timing a beat. Origin: chosen by hand, not tuned.
    min_change: float = 0.01
    # A run of early beats starts and ends with a change of more than this. Origin: chosen by hand, not tuned.
    min_abrupt_change: float = 0.17


EARLINESS = EarlinessParameters()


def compute_log_rr(times_s: Floats) -> Floats:
    """Return the logarithm of the interval that ends at each beat. The first beat gets the median."""
    log_rr = np.log(np.minimum(np.diff(times_s), EARLINESS.max_rr_s))
    return np.insert(log_rr, 0, np.median(log_rr))


def _shift(values: NDArray[Any], beats: int) -> NDArray[Any]:
    """Return, for each beat, the value so many beats later. Past either end it is the nearest."""
    return values.take(np.arange(len(values)) + beats, mode="clip")


def _compute_local_percentile(values: Floats, is_used: Mask, percentile: float, count: int) -> Floats:
    """Return a percentile of the `count` used values around each beat. If under two are used, all are."""
    used = np.flatnonzero(is_used) if is_used.sum() > 1 else np.arange(len(values))
    if len(used) <= count:
        return np.full(len(values), np.percentile(values[used], percentile))
    local = rank_filters.percentile_filter(values[used], percentile, count, mode="mirror")
    return np.interp(np.arange(len(values)), used, local)


def measure_timing(log_rr: Floats, is_usual: Mask) -> dict[str, Floats]:
    """Return the features of timing. `is_usual` marks the beats of the usual shape."""
    near, everywhere = EARLINESS.near_intervals, np.ones(len(log_rr), bool)
    next_rr = _shift(log_rr, 1)
    pair_rr = np.logaddexp(log_rr, next_rr) - np.log(2)
    is_between_usual = is_usual & np.roll(is_usual, 1)
    normal_rr = _compute_local_percentile(log_rr, is_between_usual, 50, near)
    # The pause after a ventricular beat says nothing of the sinus rate, so the next beat is not early beside it.
    atrial_rr = np.where(np.roll(is_usual, 1), log_rr, np.minimum(log_rr, normal_rr))
    adjacent_rr = rank_filters.median_filter(
        np.where(is_between_usual, log_rr, normal_rr), EARLINESS.adjacent_intervals, mode="mirror"
    )
    reach = EARLINESS.adjacent_intervals // 2 + 1
    rr_before, rr_after = _shift(adjacent_rr, -reach), _shift(adjacent_rr, reach)
    change = log_rr - _shift(atrial_rr, -1)
    has_usual_change = is_between_usual & np.roll(is_between_usual, 1)
    low_change, median_change = (
        _compute_local_percentile(np.abs(change), has_usual_change, percentile, EARLINESS.rhythm_intervals)
        for percentile in (25, 50)
    )
    return {
        "rr": log_rr,
        "rr_to_previous": change,
        "next_to_rr": next_rr - log_rr,
        "rr_to_mean": log_rr - _compute_local_percentile(pair_rr, everywhere, 50, near),
        "rr_to_normal": log_rr - normal_rr,
        "rr_to_long": log_rr - _compute_local_percentile(atrial_rr, everywhere, EARLINESS.long_percentile, near),
        "rr_to_before": log_rr - rr_before,
        "rr_to_after": log_rr - rr_after,
        "rr_to_overall": log_rr - np.median(pair_rr),
        "pair_to_normal": pair_rr - normal_rr,
        "low_change": low_change,
        "median_change": median_change,
        "swing": np.minimum(-change, next_rr - log_rr),
        "drop_to_changes": change / (median_change + EARLINESS.min_change),
        "earliness_to_changes": (log_rr - normal_rr) / (median_change + EARLINESS.min_change),
        **_measure_runs(np.where(is_between_usual, log_rr, normal_rr), rr_before, rr_after),
    }


def _measure_runs(log_rr: Floats, rr_before: Floats, rr_after: Floats) -> dict[str, Floats]:
    """Compare each interval with those before the last abrupt shortening, and after the next abrupt lengthening.

    A feature is zero if the nearest abrupt change goes the other way.
    """
    beats, previous_rr = np.arange(len(log_rr)), _shift(log_rr, -1)
    is_abrupt = np.abs(log_rr - previous_rr) > EARLINESS.min_abrupt_change
    is_drop, is_rise = is_abrupt & (log_rr < previous_rr), is_abrupt & (log_rr > previous_rr)
    onsets = np.maximum.accumulate(np.where(is_abrupt, beats, 0))
    ends = _shift(np.minimum.accumulate(np.where(is_abrupt, beats, beats[-1])[::-1])[::-1], 1)
    to_onset = np.where(is_drop[onsets], log_rr - np.minimum(rr_before, previous_rr)[onsets], 0)
    to_end = np.where(is_rise[ends], log_rr - np.minimum(rr_after, log_rr)[ends], 0)
    to_edges = log_rr - np.minimum(previous_rr[onsets], log_rr[ends])
    return {
        "rr_to_before_run": to_onset,
        "rr_to_after_run": to_end,
        "rr_to_around_run": np.maximum(to_onset, to_end),
        "rr_to_run_edges": np.where(is_drop[onsets] & is_rise[ends], to_edges, 0),
        "run_length": np.log(np.maximum(ends - onsets, 1)),
    }
