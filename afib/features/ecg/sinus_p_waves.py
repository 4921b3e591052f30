"""The P waves of the beats that end long intervals, and of those that end short ones, each compared among themselves.

An early atrial beat has a P wave of another shape, often on the last T wave, and so blurs the likeness of all P waves.
A long interval ends in a sinus beat, whose P wave lies clear of the T wave. In AF neither kind has one.
"""

from dataclasses import dataclass

import numpy as np

from afib.common.arrays import Floats, Mask
from afib.common.spans import Span
from afib.features.ecg.all_leads import LEAD_POOLING, AllLeads
from afib.features.ecg.atrial_residual import AtrialActivity
from afib.features.ecg.strips import EPSILON
from afib.features.formula import Formula
from afib.features.ragged import SortedRows, keep_where, nanargmax, nanmax, nanmean, nanmedian, nanmin, take_per_row
from afib.features.table import P_WAVE_GROUP, PREMATURE_BEATS_GROUP


@dataclass(frozen=True)
class SinusPWaveParameters:
    """Which intervals are long and short, and where P waves are looked for in the residual."""

    # An interval is long from this quantile of its strip's. Origin: chosen by hand, not tuned.
    long_quantile: float = 0.6
    # An interval is short up to this quantile. Origin: chosen by hand, not tuned.
    short_quantile: float = 0.35
    # The lags of a P wave with a normal PR interval. Origin: physiology.
    normal_pr_window_s: Span = (-0.26, -0.08)
    # The lags of a P wave with a long PR interval. Origin: chosen by hand, from plots of development people of `wards`.
    long_pr_window_s: Span = (-0.36, -0.16)


SINUS_P_WAVES = SinusPWaveParameters()


def correlate_pairs(waves: Floats, is_included: Mask) -> Floats:
    """Return the mean correlation, in percent, of all pairs of included waves (strips, beats, samples).

    Chance gives zero, however few the waves are. The result is NaN without a pair.
    """
    waves = np.where(is_included[..., None], waves, 0).astype(float)
    unit_waves = waves / np.maximum(np.linalg.norm(waves, axis=-1, keepdims=True), EPSILON)
    sum_over_pairs = (unit_waves.sum(axis=1) ** 2).sum(axis=-1) - (unit_waves**2).sum(axis=(1, 2))
    counts = is_included.sum(axis=1)
    return 100 * sum_over_pairs / keep_where(counts * (counts - 1), counts > 1)


def _cut_residual(atria: AtrialActivity, window_s: Span) -> Floats:
    return atria.strips.cut_around_beats(atria.p_slopes, *window_s)[..., :: LEAD_POOLING.decimation]


class SinusPWaves:
    """The P waves of every lead, by the interval before them.

    Attributes
    ----------
    ends_long, ends_short
        For (strips, beats): the typical beats that end a long interval, and a short one.
    relative_log_rr
        For (strips, beats): the trusted interval before each typical beat, against its neighbours.
    """

    def __init__(self, leads: AllLeads) -> None:
        self.leads, strips = leads, leads.main_strips
        no_interval = np.full(len(strips.rr_s), np.nan)
        rr_s = keep_where(np.column_stack((no_interval, strips.rr_s)), strips.is_typical)
        sorted_rr_s = SortedRows(rr_s)
        self.ends_long = rr_s >= sorted_rr_s.quantile(SINUS_P_WAVES.long_quantile)[:, None]
        self.ends_short = rr_s <= sorted_rr_s.quantile(SINUS_P_WAVES.short_quantile)[:, None]
        relative_log_rr = np.column_stack((no_interval, keep_where(strips.relative_log_rr, strips.trusted)))
        self.relative_log_rr = keep_where(relative_log_rr, strips.is_typical)
        window_s = strips.options.move_with_p_window(SINUS_P_WAVES.normal_pr_window_s)
        self._waves = {atria: _cut_residual(atria, window_s) for atria in leads.atrial_activities}
        self.sinus_correlation_by_lead = self.correlate_by_lead(self.ends_long)

    def correlate_by_lead(self, is_included: Mask) -> Floats:
        return self.leads.measure_by_lead(lambda atria: correlate_pairs(self._waves[atria], is_included))

    def measure_prominence(self, atria: AtrialActivity) -> Floats:
        """Return the size of the mean wave after long intervals, against the lead's usual slope."""
        mean_wave = nanmean(keep_where(self._waves[atria], self.ends_long[..., None]).swapaxes(1, 2))
        return np.ptp(mean_wave, axis=-1) / atria.median_slope


def _correlate_at_long_pr(p_waves: SinusPWaves) -> Floats:
    def correlate(atria: AtrialActivity) -> Floats:
        return correlate_pairs(_cut_residual(atria, SINUS_P_WAVES.long_pr_window_s), p_waves.ends_long)

    return nanmax(p_waves.leads.measure_by_lead(correlate))


def _compare_earliest_p_wave(p_waves: SinusPWaves) -> Floats:
    correlation = p_waves.leads.p_correlation
    return take_per_row(correlation, nanargmax(-p_waves.relative_log_rr)) - nanmedian(correlation)


def _compute_covariance_with_timing(p_waves: SinusPWaves) -> Floats:
    """It is positive where the beats that come early are those with another P wave."""
    correlation = p_waves.leads.p_correlation
    return nanmean((correlation - nanmean(correlation)[:, None]) * p_waves.relative_log_rr)


FORMULAS: tuple[Formula[SinusPWaves], ...] = (
    Formula("sinus_p", "P wave likeness among beats after long intervals, all leads", P_WAVE_GROUP, "%",
            lambda p_waves: correlate_pairs(p_waves.leads.normal_pr_slopes, p_waves.ends_long)),
    Formula("sinus_p_best", "That likeness in the best lead", P_WAVE_GROUP, "%",
            lambda p_waves: nanmax(p_waves.sinus_correlation_by_lead)),
    Formula("sinus_p_mean", "That likeness, mean of the leads", P_WAVE_GROUP, "%",
            lambda p_waves: nanmean(p_waves.sinus_correlation_by_lead)),
    Formula("sinus_p_long_pr", "That likeness for an earlier P wave, in the best lead", P_WAVE_GROUP, "%",
            _correlate_at_long_pr),
    Formula("sinus_p_prominence", "P wave after long intervals over the other waves between beats", P_WAVE_GROUP, "",
            lambda p_waves: nanmax(p_waves.leads.measure_by_lead(p_waves.measure_prominence))),
    Formula("early_p_best", "P wave likeness among beats after short intervals, in the best lead", P_WAVE_GROUP, "%",
            lambda p_waves: nanmax(p_waves.correlate_by_lead(p_waves.ends_short))),
    Formula("own_p_best", "P wave likeness without the last T wave, in the best lead", P_WAVE_GROUP, "%",
            lambda p_waves: nanmax(p_waves.correlate_by_lead(p_waves.leads.main_strips.is_typical))),
    Formula("earliest_p", "Likeness of the earliest beat's P wave, against the median", PREMATURE_BEATS_GROUP, "%",
            _compare_earliest_p_wave),
    Formula("oddest_p", "Likeness of the least alike P wave, against the median", PREMATURE_BEATS_GROUP, "%",
            lambda p_waves: nanmin(p_waves.leads.p_correlation) - nanmedian(p_waves.leads.p_correlation)),
    Formula("p_with_timing", "How far early beats have another P wave", PREMATURE_BEATS_GROUP, "",
            _compute_covariance_with_timing),
)  # fmt: skip
