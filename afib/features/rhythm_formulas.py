"""How irregular the intervals of a window are, and whether the irregularity has a pattern.

AF draws each interval afresh from one broad distribution. Premature beats make a few tight clusters, and
breathing makes a smooth wave. Nearly all measures are on log intervals, and so do not depend on the rate.
"""

from dataclasses import dataclass

import numpy as np

from afib.common.arrays import Floats, Mask
from afib.features.formula import Formula
from afib.features.ragged import count_values, keep_where, nanmean, nanmedian, nanmin, nansum
from afib.features.rhythm_windows import WINDOW, IntervalWindows
from afib.features.table import HEART_RATE_GROUP, IRREGULARITY_GROUP, PREMATURE_BEATS_GROUP


@dataclass(frozen=True)
class PatternParameters:
    """What is measured around a premature beat."""

    # How far a premature beat's two intervals may be from twice the one before. Origin: set on `ltafdb` and `nsrdb`.
    max_compensation_error_fraction: float = 0.06
    # The fewest intervals for a mean or a spread after short or long intervals. Origin: numerical.
    min_successors: int = 2


PATTERN = PatternParameters()

STEADINESS_GROUP = "Steady stretches"
REPETITION_GROUP = "Repeating patterns"
DISTRIBUTION_GROUP = "Spread of intervals"
BREATHING_GROUP = "Smooth waves (breathing)"


def _compute_percentage(is_hit: Mask, is_candidate: Mask) -> Floats:
    return 100 * is_hit.sum(axis=1) / np.maximum(is_candidate.sum(axis=1), 1)


def _subtract_mean(values: Floats, min_count: int = 1) -> Floats:
    return values - nanmean(values, min_count).astype(np.float32)[:, None]


def _compute_mean_deviation(values: Floats) -> Floats:
    return nanmean(np.abs(_subtract_mean(values, PATTERN.min_successors)))


def _compute_median_rr_s(windows: IntervalWindows) -> Floats:
    return np.exp(windows.median / 100)


def _compute_median_change_ms(windows: IntervalWindows) -> Floats:
    """Convert the median change from percent: one percent of a second is 10 ms."""
    return 10 * windows.absolute_changes.median * _compute_median_rr_s(windows)


def _compute_steady_percent(windows: IntervalWindows) -> Floats:
    larger_change = np.maximum(np.abs(windows.first_change), np.abs(windows.second_change))
    return _compute_percentage(larger_change < windows.options.equal_percent, windows.is_triple)


def _compute_quantile_skewness(windows: IntervalWindows) -> Floats:
    return (windows.upper_decile + windows.lower_decile - 2 * windows.median) / windows.interdecile_range


def _compute_tail_weight(windows: IntervalWindows) -> Floats:
    return windows.interdecile_range / (windows.interquartile_range + WINDOW.precision_percent)


def _find_widest_gap(windows: IntervalWindows) -> Floats:
    """Return the widest gap between the sorted intervals, leaving out the outer tenths."""
    ranks, counts = np.arange(windows.log_rr.shape[1] - 1), windows.sorted_rr.counts[:, None]
    is_inner = (ranks >= counts // 10) & (ranks < counts - 1 - counts // 10)
    return np.where(is_inner, np.diff(windows.sorted_rr.values), 0).max(axis=1)


def _find_width_of_densest_third(windows: IntervalWindows) -> Floats:
    widths = np.full(len(windows.log_rr), np.nan)
    thirds = windows.sorted_rr.counts // 3
    for third in np.unique(thirds[windows.is_measurable]):
        sorted_rr = windows.sorted_rr.values[thirds == third]
        widths[thirds == third] = nanmin(sorted_rr[:, third:] - sorted_rr[:, :-third])
    return widths


def _compute_mode_percent(windows: IntervalWindows) -> Floats:
    band_width_percent = 2 * windows.options.equal_percent  # all that count as equal to the band's middle
    return 100 * windows.count_in_densest_band(band_width_percent) / np.maximum(windows.sorted_rr.counts, 1)


def _find_change_at_best_lag(windows: IntervalWindows) -> Floats:
    return np.fmin.reduce([change for lag, change in windows.relative_change_by_lag.items() if lag > 1])


def _compute_median_change_at_lag_two(windows: IntervalWindows) -> Floats:
    has_enough_pairs = ~np.isnan(windows.relative_change_by_lag[2])
    return keep_where(nanmedian(np.abs(windows.compute_changes(lag=2))), has_enough_pairs)


def _correlate_neighbours(windows: IntervalWindows) -> Floats:
    """Return Pearson's correlation, which is damped towards zero where the intervals hardly vary."""
    before, after = _subtract_mean(windows.predecessors), _subtract_mean(windows.successors)
    damping = np.maximum(count_values(before), 1) * WINDOW.precision_percent**2
    return nansum(before * after) / (np.sqrt(nansum(before * before) * nansum(after * after)) + damping)


def _compute_turning_point_percent(windows: IntervalWindows) -> Floats:
    smaller_change = np.minimum(np.abs(windows.first_change), np.abs(windows.second_change))
    is_turning_point = (windows.first_change * windows.second_change < 0) & (smaller_change > WINDOW.precision_percent)
    return _compute_percentage(is_turning_point, windows.is_triple)


def _compute_lengthening_after_short(windows: IntervalWindows) -> Floats:
    lengthening = nanmean(windows.after_short, PATTERN.min_successors) - nanmean(windows.successors)
    return lengthening / windows.shuffled_change


def _compute_compensated_percent(windows: IntervalWindows) -> Floats:
    """Return the percentage of premature beats whose interval and the next add up to twice the one before."""
    is_premature = windows.is_triple & (windows.first_change < -windows.options.early_percent)
    relative_coupling = np.exp(windows.first_change / 100)
    relative_pause = np.exp((windows.first_change + windows.second_change) / 100)
    is_compensated = np.abs((relative_coupling + relative_pause) / 2 - 1) < PATTERN.max_compensation_error_fraction
    return _compute_percentage(is_premature & is_compensated, is_premature)


FORMULAS: tuple[Formula[IntervalWindows], ...] = (
    Formula("rate", "Heart rate", HEART_RATE_GROUP, "bpm", lambda windows: 60 / _compute_median_rr_s(windows)),
    Formula("change", "Median change", IRREGULARITY_GROUP, "ms", _compute_median_change_ms),
    Formula("change_p10", "Change, 10th percentile", STEADINESS_GROUP, "%",
            lambda windows: windows.absolute_changes.quantile(0.1)),
    Formula("change_p25", "Change, 25th percentile", STEADINESS_GROUP, "%",
            lambda windows: windows.absolute_changes.quantile(0.25)),
    Formula("change_p50", "Change, median", IRREGULARITY_GROUP, "%", lambda windows: windows.absolute_changes.median),
    Formula("change_p75", "Change, 75th percentile", IRREGULARITY_GROUP, "%",
            lambda windows: windows.absolute_changes.quantile(0.75)),
    Formula("change_p90", "Change, 90th percentile", IRREGULARITY_GROUP, "%",
            lambda windows: windows.absolute_changes.quantile(0.9)),
    Formula("steady", "Steady triples", STEADINESS_GROUP, "%", _compute_steady_percent),
    Formula("spread", "Interquartile range", DISTRIBUTION_GROUP, "%", lambda windows: windows.interquartile_range),
    Formula("skew", "Skew", DISTRIBUTION_GROUP, "", _compute_quantile_skewness),
    Formula("tails", "Weight of the tails", DISTRIBUTION_GROUP, "", _compute_tail_weight),
    Formula("hole", "Largest hole in the distribution", DISTRIBUTION_GROUP, "",
            lambda windows: _find_widest_gap(windows) / windows.interdecile_range),
    Formula("peak", "Width of the densest third", DISTRIBUTION_GROUP, "",
            lambda windows: _find_width_of_densest_third(windows) / windows.interdecile_range),
    Formula("mode", "Intervals at the commonest length", STEADINESS_GROUP, "%", _compute_mode_percent),
    Formula("lag1", "Change to the next interval, against chance", BREATHING_GROUP, "%",
            lambda windows: windows.relative_change_by_lag[1]),
    Formula("lag2", "Change two intervals on, against chance", REPETITION_GROUP, "%",
            lambda windows: windows.relative_change_by_lag[2]),
    Formula("lag3", "Change three intervals on, against chance", REPETITION_GROUP, "%",
            lambda windows: windows.relative_change_by_lag[3]),
    Formula("best_lag", "Change at the best lag, against chance", REPETITION_GROUP, "%", _find_change_at_best_lag),
    Formula("median_lag2", "Median change two intervals on", REPETITION_GROUP, "%", _compute_median_change_at_lag_two),
    Formula("correlation", "Correlation of neighbours", BREATHING_GROUP, "", _correlate_neighbours),
    Formula("turns", "Turning points", BREATHING_GROUP, "%", _compute_turning_point_percent),
    Formula("after_short", "Length after a short interval", PREMATURE_BEATS_GROUP, "",
            _compute_lengthening_after_short),
    Formula("after_short_spread", "Spread after a short interval", PREMATURE_BEATS_GROUP, "",
            lambda windows: _compute_mean_deviation(windows.after_short) / windows.shuffled_change),
    Formula("after_long_spread", "Spread after a long interval", PREMATURE_BEATS_GROUP, "",
            lambda windows: _compute_mean_deviation(windows.after_long) / windows.shuffled_change),
    Formula("compensated", "Early beats with a compensating pause", PREMATURE_BEATS_GROUP, "%",
            _compute_compensated_percent),
    Formula("pair_match", "Distance to the most similar pair", REPETITION_GROUP, "%",
            lambda windows: windows.recurrence.pair_distance),
    Formula("triple_match", "Distance to the most similar triple", REPETITION_GROUP, "%",
            lambda windows: windows.recurrence.triple_distance),
    Formula("triple_ratio", "That distance against the spread", REPETITION_GROUP, "",
            lambda windows: windows.recurrence.triple_distance / windows.shuffled_change),
    Formula("foresight", "Gain from knowing the last interval", REPETITION_GROUP, "",
            lambda windows: windows.recurrence.predictability),
)  # fmt: skip
