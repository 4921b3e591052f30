"""The rhythm of the typical beats alone. It needs few intervals, and ectopic beats and their pauses leave it alone."""

import numpy as np

from afib.beats.ecg import ATYPICAL_BEAT_CORRELATION
from afib.common.arrays import Floats
from afib.features.ecg.strips import Strips
from afib.features.formula import Formula
from afib.features.ragged import (
    SortedRows,
    count_values,
    keep_where,
    move_nans_last,
    nanmax,
    nanmean,
    nanmedian,
    nanmin,
)
from afib.features.table import ATYPICAL_BEATS_GROUP, HEART_RATE_GROUP, IRREGULARITY_GROUP


class TypicalRhythm:
    """The trusted intervals between typical beats, as 100 times their logarithm: a difference is a percentage."""

    def __init__(self, strips: Strips) -> None:
        min_correlation = np.minimum(ATYPICAL_BEAT_CORRELATION, nanmedian(strips.qrs_correlation))
        is_typical = strips.qrs_correlation >= min_correlation[:, None]
        self.equal_percent = strips.options.rhythm.equal_percent
        self.trusted_count = strips.trusted.sum(axis=1)
        self.log_rr = keep_where(100 * np.log(strips.rr_s), strips.trusted & is_typical[:, :-1] & is_typical[:, 1:])
        self.median_log_rr = nanmedian(self.log_rr)
        self.deviations = np.abs(self.log_rr - self.median_log_rr[:, None])
        # Changes are taken across the intervals that are left out.
        joined_log_rr = move_nans_last(self.log_rr)
        self.changes = SortedRows(np.abs(np.diff(joined_log_rr)))
        self.second_differences = np.abs(np.diff(joined_log_rr, 2))


def _compute_percent_near_median(rhythm: TypicalRhythm) -> Floats:
    is_near = rhythm.deviations < rhythm.equal_percent
    return 100 * nanmean(keep_where(is_near.astype(float), np.isfinite(rhythm.log_rr)))


FORMULAS: tuple[Formula[TypicalRhythm], ...] = (
    Formula("usual_change", "Median change between usual beats", IRREGULARITY_GROUP, "%",
            lambda rhythm: rhythm.changes.median),
    Formula("usual_change_low", "That change, lower quartile", IRREGULARITY_GROUP, "%",
            lambda rhythm: rhythm.changes.quantile(0.25)),
    Formula("usual_bend", "Median change of that change", IRREGULARITY_GROUP, "%",
            lambda rhythm: nanmedian(rhythm.second_differences)),
    Formula("usual_spread", "Spread of intervals between usual beats", IRREGULARITY_GROUP, "%",
            lambda rhythm: nanmedian(rhythm.deviations)),
    Formula("usual_range", "Their range", IRREGULARITY_GROUP, "%",
            lambda rhythm: nanmax(rhythm.log_rr) - nanmin(rhythm.log_rr)),
    Formula("usual_near", "Those of them near the median", IRREGULARITY_GROUP, "%", _compute_percent_near_median),
    Formula("usual_share", "Intervals between usual beats", ATYPICAL_BEATS_GROUP, "%",
            lambda rhythm: 100 * count_values(rhythm.log_rr) / np.maximum(rhythm.trusted_count, 1)),
    Formula("usual_rate", "Rate of the usual beats", HEART_RATE_GROUP, "bpm",
            lambda rhythm: 60 / np.exp(rhythm.median_log_rr / 100)),
    Formula("strip_intervals", "Intervals in the strip", HEART_RATE_GROUP, "", lambda rhythm: rhythm.trusted_count),
)  # fmt: skip
