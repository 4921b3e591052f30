"""What an ECG must show to be called normal: narrow complexes after P waves, at a normal rate, with nothing hidden."""

from dataclasses import dataclass

import numpy as np

from afib.beats import qrs_width
from afib.beats.ecg import ATYPICAL_BEAT_CORRELATION, EcgBeats
from afib.beats.leads import Leads
from afib.common import spans
from afib.common.spans import Span, Spans
from afib.common.time_format import format_duration, format_timestamp
from afib.features.ecg.missing_p_waves import PWindows, correlate_with_nearby_p_waves
from afib.findings.finding import Objection
from afib.findings.premature import MIN_PREMATURE_FRACTION
from afib.recording import Beats


@dataclass(frozen=True)
class NormalRhythmParameters:
    """When an ECG has the evidence of a normal rhythm."""

    # The lowest normal mean rate. Origin: clinical convention, which `cinc2017` follows.
    min_bpm: float = 50
    # The highest normal mean rate. Origin: clinical convention, which `cinc2017` follows.
    max_bpm: float = 100
    # P waves are seen where the stretches before the beats correlate this well on average; by chance they give 0.
    # Origin: set on the even-numbered `cinc2017` strips.
    min_p_correlation: float = 0.15
    # The fraction of the beats around which P waves must be seen. Origin: chosen by hand, not tuned.
    min_fraction_with_p_waves: float = 0.75
    # This long without a recognised beat has room for a pause, or for a ventricular run.
    # Origin: clinical convention for a pause.
    max_unread_s: float = 3.0
    # The reader may give less than this fraction of the beats a type other than normal.
    # Origin: the fraction from which early beats are a finding.
    max_retyped_fraction: float = MIN_PREMATURE_FRACTION


NORMAL_RHYTHM = NormalRhythmParameters()


def list_objections(
    leads: Leads, r_peaks: EcgBeats, p_windows: PWindows, beats: Beats, span_s: Span
) -> tuple[Objection, ...]:
    """Return each reason why a readable ECG may not be called normal. The `beats` are some of the `r_peaks`."""
    objections = []
    rate_bpm, limits = beats.heart_rate_bpm, NORMAL_RHYTHM
    if rate_bpm is not None and not limits.min_bpm <= round(rate_bpm) <= limits.max_bpm:
        reason = f"the pulse is {rate_bpm:.0f} bpm, outside the resting range of {limits.min_bpm} to {limits.max_bpm}"
        objections.append(Objection(reason, is_abnormal=True))
    if not qrs_width.is_narrow(leads, beats):
        objections.append(Objection("the beats are not clearly narrow", is_abnormal=False))
    if not _has_p_waves(leads, p_windows):
        objections.append(Objection("P waves cannot be seen before the beats", is_abnormal=False))
    if len(unread_spans := find_unread_spans(r_peaks, beats, span_s)):
        start_s, end_s = unread_spans[np.diff(unread_spans).argmax()]
        reason = (
            f"no beat can be made out for {format_duration(end_s - start_s)} from {format_timestamp(start_s)}, "
            "which could hide a pause or a dangerous rhythm"
        )
        objections.append(Objection(reason, is_abnormal=False))
    return (*objections, *_object_to_readers_types(beats))


def _object_to_readers_types(beats: Beats) -> list[Objection]:
    is_abnormal = beats.has_reader_label("supraventricular", "ventricular", "paced")
    is_not_normal = is_abnormal | beats.has_reader_label("unknown")
    if not is_not_normal.any() or is_not_normal.mean() < NORMAL_RHYTHM.max_retyped_fraction:
        return []
    reason = f"the reader gave {is_not_normal.mean():.0%} of the beats a type other than normal"
    return [Objection(reason, is_abnormal=bool(is_abnormal.mean() >= NORMAL_RHYTHM.max_retyped_fraction))]


def _has_p_waves(leads: Leads, p_windows: PWindows) -> bool:
    is_seen = correlate_with_nearby_p_waves(leads, p_windows) >= NORMAL_RHYTHM.min_p_correlation
    return bool(len(is_seen) and is_seen.mean() >= NORMAL_RHYTHM.min_fraction_with_p_waves)


def find_unread_spans(r_peaks: EcgBeats, beats: Beats, span_s: Span) -> Spans:
    """Return the long stretches without a recognised beat: one of the usual shape, or one beside a trusted interval."""
    typical_s = r_peaks.times_s[r_peaks.template_correlation >= ATYPICAL_BEAT_CORRELATION]
    edges_s = np.unique(np.clip(np.concatenate((span_s, typical_s, *beats.interval_spans[beats.trusted].T)), *span_s))
    stretches = np.column_stack((edges_s[:-1], edges_s[1:]))
    return spans.from_pairs(stretches[np.diff(edges_s) >= NORMAL_RHYTHM.max_unread_s])
