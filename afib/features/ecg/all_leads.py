"""Atrial activity in all leads together, each weighted by how well it shows it. A single lead is measured alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.dsp.filters import Filtered
from afib.features.ecg.atrial_residual import RESIDUAL, AtrialActivity
from afib.features.ecg.p_wave import average_after_long_intervals, correlate_with_other_beats, is_after_t_wave
from afib.features.ecg.strips import EPSILON, Strips
from afib.features.formula import Formula
from afib.features.ragged import keep_where, nanargmax, nanmax, nanmean, nanmedian, nanquantile, take_per_row
from afib.features.table import F_WAVES_GROUP, P_WAVE_GROUP, QUALITY_GROUP


@dataclass(frozen=True)
class LeadPoolingParameters:
    """How the atrial activity of several leads is pooled."""

    # A further lead is left out of a strip of which it lacks this fraction or more. Origin: chosen by hand.
    max_missing_fraction: float = 0.2
    # The lags of a P wave with a normal PR interval. Origin: set on the even-numbered people of `chapman` and `ptbxl`.
    normal_pr_window_s: Span = (-0.26, -0.07)
    # The lags of a P wave with a long PR interval. Origin: set on the even-numbered people of `chapman` and `ptbxl`.
    long_pr_window_s: Span = (-0.4, -0.2)
    # The moving mean before slopes are taken. Origin: set on the even-numbered people of `chapman` and `ptbxl`.
    smoothing_s: float = 0.03
    # One in so many samples of the smoothed slopes is kept. Origin: numerical.
    decimation: int = 2
    # The samples at a window's end that are kept even under the last T wave. Origin: chosen by hand.
    min_window_samples: int = 4
    # A P wave is compared with those of so many beats to each side. Origin: set on the even-numbered people of
    # `chapman` and `ptbxl`.
    neighbour_beats: int = 4
    # The band in which the residual's power is summed. Origin: physiology; atrial rates of 300 to 600 a minute.
    f_wave_band_hz: Span = (5, 10)


LEAD_POOLING = LeadPoolingParameters()


class AllLeads:
    """The strips of every lead, the main one first.

    Attributes
    ----------
    has_lead, p_correlation_by_lead, f_peak_fraction_by_lead
        For (strips, leads): whether the lead is there; and, NaN if not, its P waves' median correlation, and the
        fraction of its f waves' power that lies at their dominant frequency.
    normal_pr_slopes, long_pr_slopes
        The slopes before each typical beat (strips, beats, samples), with the leads laid end to end.
    p_correlation
        Each typical beat's correlation with the others in `normal_pr_slopes`, in percent.
    """

    def __init__(self, main_strips: Strips, other_leads: Sequence[Filtered]) -> None:
        self.main_strips, self.other_leads = main_strips, other_leads
        leads = [main_strips, *(main_strips.with_lead(lead) for lead in other_leads)]
        self.has_lead = np.column_stack([lead.missing_fraction < LEAD_POOLING.max_missing_fraction for lead in leads])
        self.has_lead[:, 0] = True
        self._slopes_by_lead = []
        for lead, is_present in zip(leads, self.has_lead.T, strict=True):
            # A missing lead's results are discarded. The main lead stands in, so that nothing overflows on the way.
            lead.x[~is_present] = main_strips.x[~is_present]
            self._slopes_by_lead.append(np.where(is_present[:, None], _compute_smoothed_slopes(lead), 0))

        self.atrial_activities = [AtrialActivity(lead) for lead in leads]
        self.p_correlation_by_lead = self.measure_by_lead(lambda atria: nanmedian(atria.p_waves.correlation))
        self.f_peak_fraction_by_lead = self.measure_by_lead(
            lambda atria: atria.f_band_power.max(axis=1) / atria.f_band_power.sum(axis=1)
        )
        self.normal_pr_slopes = self._pool_slopes(
            *main_strips.options.move_with_p_window(LEAD_POOLING.normal_pr_window_s)
        )
        self.long_pr_slopes = self._pool_slopes(*LEAD_POOLING.long_pr_window_s)
        self.p_correlation = correlate_with_other_beats(self.normal_pr_slopes, main_strips.is_typical)

    def measure_by_lead(self, measure: Callable[[AtrialActivity], Floats]) -> Floats:
        """Return a measure for (strips, leads); NaN where the lead is missing."""
        return keep_where(np.array([measure(atria) for atria in self.atrial_activities]).T, self.has_lead)

    def measure_in_best_lead(self, measure: Callable[[AtrialActivity], Floats], score_by_lead: Floats) -> Floats:
        return take_per_row(self.measure_by_lead(measure), nanargmax(score_by_lead))

    def _pool_slopes(self, start_s: float, end_s: float) -> Floats:
        """Return each beat's slopes, lead after lead, in units of the lead's scatter, and without the last T wave."""
        strips = self.main_strips
        waves_by_lead = []
        for slopes in self._slopes_by_lead:
            waves = strips.cut_around_beats(slopes, start_s, end_s)[..., :: LEAD_POOLING.decimation]
            waves = keep_where(waves, strips.is_typical[..., None])
            median_wave = nanmedian(waves.swapaxes(1, 2))
            scatter = nanmedian(np.sqrt(nanmean((waves - median_wave[:, None]) ** 2)))
            waves_by_lead.append(waves / (scatter[:, None, None] + EPSILON))
        lags_s = start_s + LEAD_POOLING.decimation * np.arange(waves_by_lead[0].shape[-1]) / strips.fs
        is_usable = is_after_t_wave(strips.preceding_rr_s, lags_s)
        is_usable[..., -LEAD_POOLING.min_window_samples :] = True
        return np.concatenate([np.where(is_usable, waves, 0) for waves in waves_by_lead], axis=-1)


def _compute_smoothed_slopes(strips: Strips) -> Floats:
    scaled = (strips.x / strips.template.qrs_amplitude[:, None]).astype(np.float32)
    return np.gradient(ndimage.uniform_filter1d(scaled, round(LEAD_POOLING.smoothing_s * strips.fs)), axis=1)


def _correlate_with_best_neighbour(leads: AllLeads) -> Floats:
    """Correlate each P wave with the most similar one nearby. P waves of two or three shapes still find a match."""
    waves = np.nan_to_num(leads.normal_pr_slopes)
    unit_waves = waves / np.maximum(np.linalg.norm(waves, axis=-1, keepdims=True), EPSILON)
    best_correlation = np.full(waves.shape[:2], -1.0)
    for distance in range(1, min(LEAD_POOLING.neighbour_beats + 1, waves.shape[1])):
        correlation = (unit_waves[:, distance:] * unit_waves[:, :-distance]).sum(axis=-1)
        best_correlation[:, distance:] = np.maximum(best_correlation[:, distance:], correlation)
        best_correlation[:, :-distance] = np.maximum(best_correlation[:, :-distance], correlation)
    return 100 * nanmedian(keep_where(best_correlation, leads.main_strips.is_typical))


def _correlate_at_long_pr(leads: AllLeads) -> Floats:
    return nanmedian(correlate_with_other_beats(leads.long_pr_slopes, leads.main_strips.is_typical))


def _measure_best_p_amplitude(leads: AllLeads) -> Floats:
    return leads.measure_in_best_lead(lambda atria: atria.p_waves.amplitude_percent, leads.p_correlation_by_lead)


def _sum_f_band_percent(atria: AtrialActivity) -> Floats:
    first_band, end_band = (RESIDUAL.band_edges_hz.index(edge_hz) for edge_hz in LEAD_POOLING.f_wave_band_hz)
    return atria.band_power_percent[:, first_band:end_band].sum(axis=1)


FORMULAS: tuple[Formula[AllLeads], ...] = (
    Formula("leads", "Leads", QUALITY_GROUP, "", lambda leads: leads.has_lead.sum(axis=1)),
    Formula("leads_p", "P wave likeness, all leads", P_WAVE_GROUP, "%", lambda leads: nanmedian(leads.p_correlation)),
    Formula("leads_p_low", "P wave likeness, all leads, lower quartile", P_WAVE_GROUP, "%",
            lambda leads: nanquantile(leads.p_correlation, 0.25)),
    Formula("leads_p_high", "P wave likeness, all leads, upper quartile", P_WAVE_GROUP, "%",
            lambda leads: nanquantile(leads.p_correlation, 0.75)),
    Formula("leads_p_late", "P wave likeness, all leads, after long intervals", P_WAVE_GROUP, "%",
            lambda leads: average_after_long_intervals(leads.p_correlation, leads.main_strips)),
    Formula("leads_p_early", "Likeness of an earlier P wave, all leads", P_WAVE_GROUP, "%", _correlate_at_long_pr),
    Formula("leads_p_twins", "P wave likeness with the most alike neighbour", P_WAVE_GROUP, "%",
            _correlate_with_best_neighbour),
    Formula("leads_p_best", "P wave likeness in the best lead", P_WAVE_GROUP, "%",
            lambda leads: nanmax(leads.p_correlation_by_lead)),
    Formula("leads_p_mean", "P wave likeness, mean of the leads", P_WAVE_GROUP, "%",
            lambda leads: nanmean(leads.p_correlation_by_lead)),
    Formula("leads_p_height", "P wave size in the best lead", P_WAVE_GROUP, "%", _measure_best_p_amplitude),
    Formula("leads_f_peak", "Peak's share of the waves between beats, in the best lead", F_WAVES_GROUP, "%",
            lambda leads: 100 * nanmax(leads.f_peak_fraction_by_lead)),
    Formula("leads_f_hz", "Their main frequency there", F_WAVES_GROUP, "Hz",
            lambda leads: leads.measure_in_best_lead(lambda atria: atria.dominant_hz, leads.f_peak_fraction_by_lead)),
    Formula("leads_f_share", "Left over at 5–10 Hz, in the lead with most", F_WAVES_GROUP, "%",
            lambda leads: nanmax(leads.measure_by_lead(_sum_f_band_percent))),
    Formula("leads_f_against_p", "Waves between beats against the P wave, mean of the leads", F_WAVES_GROUP, "",
            lambda leads: nanmean(leads.measure_by_lead(lambda atria: atria.f_to_p_ratio))),
)  # fmt: skip
