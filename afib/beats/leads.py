"""Merge the leads of an ECG: choose the main one, let the clear ones vote on the beats, and patch the main trace."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from afib.beats.ecg import EcgBeats
from afib.beats.lead_voting import VotingLead, sample_beats, vote_on_beats
from afib.common import spans
from afib.common.spans import Span, Spans
from afib.dsp.filters import Filtered
from afib.dsp.windows import compute_row_medians, cut_windows


@dataclass(frozen=True)
class MainLeadParameters:
    """Which lead is the main one, and when another replaces it."""

    # The main lead is the first with this fraction of the best lead's total quality. Devices put their main lead first,
    # so a later one must be clearly better.
    # Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    min_quality_fraction: float = 0.95
    # A strip is taken from the first lead with this fraction of the best lead's trusted time in it.
    # Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    min_trusted_time_fraction: float = 0.85


MAIN_LEAD = MainLeadParameters()


@dataclass(frozen=True)
class QrsBoundsParameters:
    """How the onset and the end of the median complex are found. Times are from its R peak."""

    # Where the complex is looked for. Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    search_s: tuple[float, float] = (-0.15, 0.2)
    # The complex lasts while its slope reaches this fraction of the largest.
    # Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    min_slope_fraction: float = 0.15
    # The earliest and the latest onset. Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    onset_limits_s: tuple[float, float] = (-0.1, -0.03)
    # The earliest and the latest end. Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    end_limits_s: tuple[float, float] = (0.03, 0.13)
    # The margin before the onset. Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    onset_margin_s: float = 0.015
    # The margin after the end. Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    end_margin_s: float = 0.025


QRS_BOUNDS = QrsBoundsParameters()


@dataclass(frozen=True, eq=False)
class Leads:
    """The filtered leads, the main one first, and their common `beats`.

    The trace in `beats` is the main lead, replaced by another wherever it is missing or noisy.
    """

    traces: tuple[Filtered, ...]
    beats: EcgBeats

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(lead.channels[0] for lead in self.traces)

    @cached_property
    def qrs_bounds_s(self) -> Span:
        """Where the median complex starts and ends in all leads together, from its R peak and with a margin."""
        fs, search_s = self.traces[0].fs, QRS_BOUNDS.search_s
        peaks = np.round(sample_beats(self.beats.times_s) * fs).astype(int)
        median_beats = [
            compute_row_medians(np.nan_to_num(cut_windows(lead.data[0], peaks, *search_s, fs)).T)
            for lead in self.traces
        ]
        slope = np.sqrt((np.diff(median_beats) ** 2).sum(axis=0))
        steep_times_s = search_s[0] + np.flatnonzero(slope >= QRS_BOUNDS.min_slope_fraction * slope.max()) / fs
        onset_s = np.clip(steep_times_s[0], *QRS_BOUNDS.onset_limits_s)
        end_s = np.clip(steep_times_s[-1], *QRS_BOUNDS.end_limits_s)
        return float(onset_s - QRS_BOUNDS.onset_margin_s), float(end_s + QRS_BOUNDS.end_margin_s)


def merge_leads(beats_by_lead: Sequence[EcgBeats], strips: Spans, threshold: float) -> Leads:
    """Join the beats that each lead shows by itself. Another lead replaces the main one in whole `strips`, and gaps."""
    if len(beats_by_lead) == 1:
        return Leads((beats_by_lead[0].filtered,), beats_by_lead[0])
    leads = _rank_leads([VotingLead(beats, threshold) for beats in beats_by_lead])
    main_lead = leads[0]
    traces = tuple(lead.beats.filtered for lead in leads)
    clear_leads = [lead for lead in leads if lead.total_quality > 0]
    if len(clear_leads) < 2:
        return Leads(traces, main_lead.beats)
    for lead in clear_leads[1:]:
        lead.measure_delay(main_lead)
    return Leads(traces, vote_on_beats(clear_leads, _patch_main_lead(clear_leads, strips)))


def _rank_leads(leads: list[VotingLead]) -> list[VotingLead]:
    """Return the main lead, and then the others from best to worst."""
    min_quality = MAIN_LEAD.min_quality_fraction * max(lead.total_quality for lead in leads)
    main_lead = next(lead for lead in leads if lead.total_quality >= min_quality)
    other_leads = [lead for lead in leads if lead is not main_lead]
    return [main_lead, *sorted(other_leads, key=lambda lead: -lead.total_quality)]


def _patch_main_lead(leads: list[VotingLead], strips: Spans) -> Filtered:
    """Return the first lead's trace. Where it fails, another is copied in, scaled and shifted to match."""
    main_lead = leads[0]
    main_trace, fs = main_lead.beats.filtered, main_lead.beats.filtered.fs
    trusted_s = np.array([spans.overlap_s(lead.trusted_spans, strips) for lead in leads])
    lead_by_strip = (trusted_s >= MAIN_LEAD.min_trusted_time_fraction * trusted_s.max(axis=0)).argmax(axis=0)
    if not lead_by_strip.any() and not len(main_lead.gaps):
        return main_trace
    patched = main_trace.data[0].copy()

    def copy_from(lead: VotingLead, patch_spans: Spans) -> None:
        x, delay_samples = lead.beats.filtered.data[0], round(lead.delay_s * fs)
        gain = main_lead.qrs_amplitude / lead.qrs_amplitude
        for start, end in np.minimum(np.round(patch_spans * fs).astype(int), len(patched)):
            patched[start:end] = gain * x.take(np.arange(start, end) + delay_samples, mode="clip")

    for index in np.unique(lead_by_strip[lead_by_strip > 0]):
        copy_from(leads[index], strips[lead_by_strip == index])
    for lead in leads:
        is_missing = np.isnan(patched)
        if is_missing.any():
            copy_from(lead, spans.from_mask(is_missing, fs))
    return replace(main_trace, data=patched[None])
