"""Windows of intervals, and the statistics that the formulas of `afib.features.rhythm_formulas` share.

Every window is a row, so all are measured at once. Intervals are held as 100 times their logarithm, which makes a
difference a percentage. NaN stands for what is missing: the end of a shorter window, or a pair that spans a break.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from afib.common.arrays import Floats, Ints
from afib.features.options import RhythmOptions
from afib.features.ragged import SortedRows, keep_where, nanmean, nanmedian


@dataclass(frozen=True)
class WindowParameters:
    """What a window of intervals needs for each statistic."""

    # Added to spreads before dividing by them. Origin: about the timing precision of a beat detector.
    precision_percent: float = 0.7
    # The fewest pairs of neighbouring intervals for any feature. Origin: chosen by hand.
    min_pairs: int = 5
    # The fewest pairs of intervals for the mean change at a lag. Origin: chosen by hand.
    min_lagged_pairs: int = 4
    # The fewest runs of three intervals for the features of recurrence. Origin: chosen by hand.
    min_triples: int = 5
    # Intervals match within this fraction of the change in a shuffled window. Origin: set on `ltafdb` and `nsrdb`.
    match_tolerance_fraction: float = 0.3


WINDOW = WindowParameters()
_ROW_OFFSET = 1e4  # more than any log interval, so that sorted rows stay sorted when they are laid end to end


def to_log_percent(rr_ms: Floats) -> Floats:
    """Return 100 times the logarithm of the intervals in seconds."""
    return (100 * np.log(np.maximum(rr_ms, 1.0) / 1000)).astype(np.float32)


@dataclass(frozen=True)
class Recurrence:
    """How closely runs of intervals recur in their window.

    Attributes
    ----------
    pair_distance, triple_distance
        The median distance from a run of two or three intervals to the most similar other run.
    predictability
        How much more often two intervals match when the two before them match; about one in a random order.
    """

    pair_distance: Floats
    triple_distance: Floats
    predictability: Floats


class IntervalWindows:
    """Log intervals, a row for each window. Their indices in the recording show where a break lies between two."""

    def __init__(self, log_rr: Floats, interval_indices: Ints, options: RhythmOptions) -> None:
        self.log_rr = log_rr
        self.options = options
        self._interval_indices = interval_indices
        self.sorted_rr = SortedRows(log_rr)
        self.lower_decile = self.sorted_rr.quantile(0.1)
        self.lower_quartile = self.sorted_rr.quantile(0.25)
        self.median = self.sorted_rr.median
        self.upper_quartile = self.sorted_rr.quantile(0.75)
        self.upper_decile = self.sorted_rr.quantile(0.9)
        self.interquartile_range = self.upper_quartile - self.lower_quartile
        self.interdecile_range = self.upper_decile - self.lower_decile + WINDOW.precision_percent

        self.changes = self.compute_changes(lag=1)
        self.absolute_changes = SortedRows(np.abs(self.changes))
        self.is_measurable = self.absolute_changes.counts >= WINDOW.min_pairs
        # The two changes inside each run of three intervals.
        self.first_change, self.second_change = self.changes[:, :-1], self.changes[:, 1:]
        self.is_triple = ~np.isnan(self.first_change + self.second_change)

    def compute_changes(self, lag: int) -> Floats:
        """Return the change from each interval to the one `lag` later."""
        changes = self.log_rr[:, lag:] - self.log_rr[:, :-lag]
        changes[self._interval_indices[:, lag:] - self._interval_indices[:, :-lag] != lag] = np.nan
        return changes

    @cached_property
    def shuffled_change(self) -> Floats:
        """The mean change that a random order would give: Gini's mean difference, here from the sorted values."""
        counts, values = self.sorted_rr.counts, np.nan_to_num(self.sorted_rr.values).astype(float)
        rank_weighted_sum = np.einsum("wi,i->w", values, np.arange(values.shape[1], dtype=float))
        sum_of_differences = 2 * rank_weighted_sum - (counts - 1) * values.sum(axis=1)
        return WINDOW.precision_percent + 2 * sum_of_differences / np.maximum(counts * (counts - 1), 1)

    @cached_property
    def relative_change_by_lag(self) -> dict[int, Floats]:
        """The mean change at each lag, in percent of `shuffled_change`; NaN from a lag of half the window."""
        change_by_lag = {}
        for lag in range(1, self.options.max_lag + 1):
            mean_change = nanmean(np.abs(self.compute_changes(lag)), WINDOW.min_lagged_pairs)
            relative_change = 100 * (mean_change + WINDOW.precision_percent) / self.shuffled_change
            change_by_lag[lag] = keep_where(relative_change, lag < self.sorted_rr.counts // 2)
        return change_by_lag

    @cached_property
    def predecessors(self) -> Floats:
        """The first interval of each pair of neighbours."""
        return keep_where(self.log_rr[:, :-1], ~np.isnan(self.changes))

    @cached_property
    def successors(self) -> Floats:
        """The second interval of each pair of neighbours."""
        return keep_where(self.log_rr[:, 1:], ~np.isnan(self.changes))

    @cached_property
    def after_short(self) -> Floats:
        """The successors of the shortest quarter of the intervals."""
        return keep_where(self.successors, self.predecessors <= self.lower_quartile[:, None])

    @cached_property
    def after_long(self) -> Floats:
        """The successors of the longest quarter of the intervals."""
        return keep_where(self.successors, self.predecessors >= self.upper_quartile[:, None])

    def count_in_densest_band(self, width_percent: float) -> Ints:
        """Return the largest number of intervals that lie within this width of each other."""
        window_count, length = self.log_rr.shape
        # For speed, one binary search runs over all windows, laid end to end.
        offsets = _ROW_OFFSET * np.arange(window_count)[:, None]
        values = (np.nan_to_num(self.sorted_rr.values, nan=_ROW_OFFSET / 2) + offsets).ravel()
        counts_below = np.arange(1, len(values) + 1) - np.searchsorted(values, values - width_percent)
        return np.where(np.isnan(self.sorted_rr.values), 0, counts_below.reshape(window_count, length)).max(axis=1)

    @cached_property
    def recurrence(self) -> Recurrence:
        """Compare every run of three intervals with every other, one lag between them at a time."""
        # With a column for each window, each operation below is one long loop over contiguous memory.
        log_rr = np.ascontiguousarray(self.log_rr.T)
        run_starts = keep_where(log_rr[:-2], self.is_triple.T)
        tolerance = (WINDOW.match_tolerance_fraction * self.shuffled_change).astype(np.float32)
        closest_pair, closest_triple = np.full((2, *run_starts.shape), np.nan, np.float32)
        single_matches, pair_matches = np.zeros((2, *run_starts.shape), np.uint16)
        for lag in range(1, len(run_starts)):
            # The distance between two runs is the largest between their first, second and third intervals.
            distance = np.abs(run_starts[lag:] - run_starts[:-lag])
            later_distances = np.abs(log_rr[lag + 1 :] - log_rr[1:-lag])
            single_matches[lag:] += distance < tolerance
            np.maximum(distance, later_distances[:-1], out=distance)
            pair_matches[lag:] += distance < tolerance
            _update_closest(closest_pair, distance, lag)
            np.maximum(distance, later_distances[1:], out=distance)
            _update_closest(closest_triple, distance, lag)

        run_count = self.is_triple.sum(axis=1)
        has_enough_runs = run_count >= WINDOW.min_triples
        # The rate of matching pairs over the squared rate of matching intervals. What is added keeps it finite.
        pair_count, single_count = pair_matches.sum(axis=0) + 0.5, single_matches.sum(axis=0) + 1.0
        predictability = pair_count * run_count * (run_count - 1) / 2 / single_count**2
        return Recurrence(
            pair_distance=keep_where(nanmedian(closest_pair.T), has_enough_runs),
            triple_distance=keep_where(nanmedian(closest_triple.T), has_enough_runs),
            predictability=keep_where(predictability, has_enough_runs),
        )


def _update_closest(closest: Floats, distance: Floats, lag: int) -> None:
    """Lower, in place, the smallest distance so far of both runs in each comparison."""
    np.fmin(closest[lag:], distance, out=closest[lag:])
    np.fmin(closest[:-lag], distance, out=closest[:-lag])
