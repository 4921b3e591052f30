"""Look for dangerous rhythms in every lead before the quality is judged: to a beat detector, they are noise."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from afib.beats import quality
from afib.beats.ecg import EcgBeats, find_gaps
from afib.beats.leads import Leads
from afib.beats.qrs import QRS
from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.findings import beatless_waves, ecg_pauses, lone_p_waves, still_trace, wide_fast
from afib.findings.finding import Finding, select_spans
from afib.findings.pauses import PAUSE
from afib.recording import Beats, Recording
from afib.steps import ventricular_waves


class DangerSpans(NamedTuple):
    """Ventricular waves, those of them that hold no beats, and where the trace is still."""

    waves: Spans
    waves_without_beats: Spans
    still: Spans

    @property
    def beatless(self) -> Spans:
        """Where the detector's peaks are no heartbeats."""
        return np.vstack((self.waves_without_beats, self.still))


def search_leads(recording: Recording, leads: Leads, least_contrast: float) -> DangerSpans:
    main_lead = leads.beats.filtered
    beat_quality = quality.judge_ecg(leads.beats, find_gaps(main_lead), least_contrast)
    waves = ventricular_waves.find_wave_spans(leads.traces, beat_quality)
    waves = spans.from_pairs(span_s for span_s in waves if not _is_narrow_tachycardia(leads, span_s, least_contrast))
    units = {name: recording.unit(name) for name in leads.names}
    lone_p_spans = lone_p_waves.find_lone_p_spans(leads.traces, units, leads.beats.times_s)
    still = spans.merge(np.vstack((still_trace.find_still_spans(leads.traces, units, waves), lone_p_spans)))
    waves = spans.intersect(waves, spans.complement(still, *recording.span_s))
    return DangerSpans(waves, beatless_waves.find_beatless_spans(main_lead, beat_quality.beats, waves), still)


def _is_narrow_tachycardia(leads: Leads, span_s: Floats, least_contrast: float) -> bool:
    """Tell whether fast, narrow complexes stand out of some waves, which are then their T waves.

    Slow ones are no such evidence: a pacemaker's spikes go on through fibrillation. Nor are very fast ones, whose
    width cannot be measured well.
    """
    inside = slice(*np.searchsorted(leads.beats.times_s, span_s))
    beats_s = leads.beats.times_s[inside]
    bpm = 60 * len(beats_s) / (span_s[1] - span_s[0])
    return bool(
        wide_fast.VENTRICULAR_RUN.min_bpm < bpm < wide_fast.BROAD_COMPLEX.min_single_lead_bpm
        and np.median(leads.beats.contrast[inside]) >= least_contrast
        and wide_fast.are_narrow(leads.traces, beats_s)
    )


def find_urgent(
    recording: Recording, leads: Leads, r_peaks: EcgBeats, beats: Beats, danger: DangerSpans
) -> tuple[Finding, ...]:
    """Return fast ventricular rhythms and pauses, which hold whether or not the ECG can be judged."""
    included = spans.complement(np.sort(spans.from_pairs(recording.edits.excluded_s)), *recording.span_s)
    waves = _select_long(spans.intersect(danger.waves, included))
    without_added_beats = spans.complement(_widen(np.array(recording.edits.added_beats_s)), *recording.span_s)
    still = _select_long(spans.intersect(spans.intersect(danger.still, included), without_added_beats))
    pauses = ecg_pauses.find_pauses(r_peaks, beats, recording, still, waves)
    # Waves that are small enough for a pause are the atria's if the beats come back, and else may be fine fibrillation.
    ended_pauses = [pause for pause in pauses if pause.end_s < recording.span_s[1]]
    is_atrial = spans.overlap_s(select_spans(ended_pauses, "pause"), waves) > np.diff(waves)[:, 0] / 2
    return (*wide_fast.find_wide_fast(leads.traces, beats, waves[~is_atrial], danger.waves_without_beats), *pauses)


def _select_long(stretches: Spans) -> Spans:
    """Leave out the scraps that a user's edits leave of a stretch."""
    return stretches[np.diff(stretches)[:, 0] >= PAUSE.min_duration_s]


def _widen(beats_s: Floats) -> Spans:
    return beats_s.reshape(-1, 1) + np.array([-1, 1]) * QRS.half_width_s


def explain_unreadable(findings: Sequence[Finding]) -> str:
    """Say why AF cannot be judged where an urgent finding may be the cause; empty if there is none."""
    if len(select_spans(findings, "wide_fast")):
        return "AF cannot be judged: the trace may show a dangerous rhythm of the ventricles. Check the person first."
    if len(select_spans(findings, "pause")):
        return "AF cannot be judged: too few heartbeats can be seen. Check the person first, and then the electrodes."
    return ""
