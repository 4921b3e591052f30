"""The rhythm that underlies frequent early beats.

Early beats make a sinus rhythm as uneven as AF. But the beats that come on time stay regular, each focus fires at a
fixed coupling interval, and the pauses are alike. Beats are told apart by their timing alone, so that the same
questions are put to AF, where none of this holds.
"""

from dataclasses import dataclass

import numpy as np

from afib.common.arrays import Floats
from afib.features.ecg.strips import Strips
from afib.features.formula import Formula
from afib.features.ragged import SortedRows, count_values, keep_where, move_nans_last, nanmedian
from afib.features.table import IRREGULARITY_GROUP, PREMATURE_BEATS_GROUP


@dataclass(frozen=True)
class UnderlyingRhythmParameters:
    """When an interval ends in an early beat, and which intervals it is compared with."""

    # The quantile of a strip's intervals that stands for the sinus interval. Origin: chosen by hand, not tuned.
    sinus_quantile: float = 0.6
    # An early beat's interval is shorter than that too, by this fraction of what it must lack of the interval before.
    # Origin: chosen by hand, not tuned.
    min_prematurity_fraction: float = 2 / 3
    # An interval's closest match is looked for among so many to each side. Origin: chosen by hand, not tuned.
    neighbour_intervals: int = 3


UNDERLYING_RHYTHM = UnderlyingRhythmParameters()


class UnderlyingRhythm:
    """The trusted intervals, as 100 times their logarithm: a difference is a percentage.

    Attributes
    ----------
    couplings, pauses, on_time
        For (strips, intervals): those that end in an early beat, those that follow one, and the rest; NaN elsewhere.
    """

    def __init__(self, strips: Strips) -> None:
        self.log_rr = keep_where(100 * np.log(strips.rr_s), strips.trusted)
        self.sorted_log_rr = SortedRows(self.log_rr)
        self.sinus_log_rr = self.sorted_log_rr.quantile(UNDERLYING_RHYTHM.sinus_quantile)
        early_percent = strips.options.rhythm.early_percent
        is_shortened = np.diff(self.log_rr, prepend=np.nan) < -early_percent
        is_short = self.log_rr < self.sinus_log_rr[:, None] - UNDERLYING_RHYTHM.min_prematurity_fraction * early_percent
        is_coupling = is_shortened & is_short
        follows_coupling = np.pad(is_coupling[:, :-1], ((0, 0), (1, 0)))
        self.couplings = keep_where(self.log_rr, is_coupling)
        self.pauses = keep_where(self.log_rr, follows_coupling & ~is_coupling)
        self.on_time = keep_where(self.log_rr, ~follows_coupling & ~is_coupling)


def _compute_median_change(log_rr: Floats) -> Floats:
    """Return the median change from one interval to the next, across those that are left out."""
    return nanmedian(np.abs(np.diff(move_nans_last(log_rr))))


def _compute_spread(log_rr: Floats) -> Floats:
    """Return the median absolute deviation; NaN for a single interval, which would pass for a fixed one."""
    return keep_where(nanmedian(np.abs(log_rr - nanmedian(log_rr)[:, None])), count_values(log_rr) > 1)


def _compute_change_among_long(rhythm: UnderlyingRhythm) -> Floats:
    return _compute_median_change(keep_where(rhythm.log_rr, rhythm.log_rr >= rhythm.sorted_log_rr.median[:, None]))


def _compute_distance_to_closest_neighbour(rhythm: UnderlyingRhythm) -> Floats:
    log_rr = move_nans_last(rhythm.log_rr)
    closest = np.full(log_rr.shape, np.nan)
    for lag in range(1, UNDERLYING_RHYTHM.neighbour_intervals + 1):
        distances = np.abs(log_rr[:, lag:] - log_rr[:, :-lag])
        closest[:, lag:] = np.fmin(closest[:, lag:], distances)
        closest[:, :-lag] = np.fmin(closest[:, :-lag], distances)
    return nanmedian(closest)


FORMULAS: tuple[Formula[UnderlyingRhythm], ...] = (
    Formula("on_time_change", "Median change between beats that come on time", IRREGULARITY_GROUP, "%",
            lambda rhythm: _compute_median_change(rhythm.on_time)),
    Formula("on_time_spread", "Spread of their intervals", IRREGULARITY_GROUP, "%",
            lambda rhythm: _compute_spread(rhythm.on_time)),
    Formula("long_change", "Median change among the longer half of the intervals", IRREGULARITY_GROUP, "%",
            _compute_change_among_long),
    Formula("long_range", "Range of the longer intervals", IRREGULARITY_GROUP, "%",
            lambda rhythm: rhythm.sorted_log_rr.quantile(0.95) - rhythm.sinus_log_rr),
    Formula("closest_neighbour", "Distance to the most similar interval nearby", IRREGULARITY_GROUP, "%",
            _compute_distance_to_closest_neighbour),
    Formula("coupling_share", "Intervals that end in an early beat", PREMATURE_BEATS_GROUP, "%",
            lambda rhythm: 100 * count_values(rhythm.couplings) / np.maximum(rhythm.sorted_log_rr.counts, 1)),
    Formula("coupling_length", "Their length against those on time", PREMATURE_BEATS_GROUP, "%",
            lambda rhythm: nanmedian(rhythm.couplings) - nanmedian(rhythm.on_time)),
    Formula("coupling_spread", "Their spread", PREMATURE_BEATS_GROUP, "%",
            lambda rhythm: _compute_spread(rhythm.couplings)),
    Formula("post_early_length", "Pauses after early beats, against the intervals on time", PREMATURE_BEATS_GROUP, "%",
            lambda rhythm: nanmedian(rhythm.pauses) - nanmedian(rhythm.on_time)),
    Formula("post_early_spread", "Spread of those pauses", PREMATURE_BEATS_GROUP, "%",
            lambda rhythm: _compute_spread(rhythm.pauses)),
)  # fmt: skip
