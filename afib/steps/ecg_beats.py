"""From an ECG to trusted beats, and to the strips that ECG classifiers judge."""

from dataclasses import dataclass, replace

import numpy as np

from afib.beats import ecg, non_cardiac, quality
from afib.beats.ecg import EcgBeats
from afib.beats.leads import Leads, merge_leads
from afib.beats.standstill import STANDSTILL
from afib.common import spans
from afib.common.spans import Spans
from afib.features.ecg.missing_p_waves import cut_p_windows
from afib.features.options import DEFAULT_ECG, EcgOptions, RhythmOptions
from afib.findings import normal_evidence
from afib.findings.finding import select_spans
from afib.recording import Beats, Recording
from afib.results.measurement import Measurement
from afib.settings import Settings, setting
from afib.steps import beat_types, ecg_danger, ecg_findings, rhythm_settings
from afib.steps.step import Step, cached

# About how long the strips of a long recording are. Origin: the length of most `cinc2017` strips, and of a watch's ECG.
STRIP_S = 30.0
RECORDING_ADVICE = "Rest the arms, keep still, make sure the electrodes touch the skin, and record for 30 s."
_FLAT_TRACE_ADVICE = (
    "A loose lead gives a flat trace, but so does a heart that has stopped. Check the person first, "
    "then make sure the electrodes touch the skin, and record for 30 s."
)
_NO_BEAT_PROBLEM = (
    "No heartbeat can be made out: the trace is too noisy, a lead is loose, or the heart has stopped. Check the "
    "person first, then make sure the electrodes touch the skin, and record for 30 s."
)


@dataclass(frozen=True)
class EcgReadabilityParameters:
    """When an ECG can be judged, and how it is cut into strips."""

    # The shortest recording, and the shortest strip. Origin: chosen by hand, below the 9 s of the shortest strips of
    # `cinc2017` and the 10 s of a hospital ECG.
    min_duration_s: float = 8.0
    # The fraction of the trace that trusted intervals must cover. It is low because the classifier has a noisy class
    # for traces that are a little better. Origin: chosen by hand, not tuned.
    min_trusted_fraction: float = 0.3
    # Under this fraction, with peaks that do not stand out, nothing shows that the heart beats at all.
    # Origin: chosen by hand, not tuned.
    min_beating_fraction: float = 0.15
    # This much trusted time is enough, however long the trace. Origin: chosen by hand, not tuned.
    sufficient_trusted_s: float = 15.0
    # The largest ratio of the 90th to the 10th percentile of a heart's intervals. It is larger than for chest motion,
    # because an ECG shows the earliest beats and may last a day. Origin: chosen by hand, not tuned.
    max_rr_percentile_ratio: float = 5.0
    # A stretch up to this long is one strip. Origin: chosen by hand, above the 61 s of the longest `cinc2017` strips.
    max_single_strip_s: float = 65.0
    # A strip reaches across a gap up to this long. Origin: chosen by hand, not tuned.
    max_bridged_gap_s: float = 10.0


ECG_READABILITY = EcgReadabilityParameters()


class EcgSettings(Settings):
    """The settings of `ecg-rhythm`. The beats depend on those up to the step "quality"."""

    # fmt: off
    leads: str = setting("", "Leads", "The leads to use, by name, with commas between. Empty means all.",
        step="filter", channels=True, fitted=False)
    low_hz: float = setting(0.5, "Low cut", "Slower changes, the drift of the baseline, are removed.",
        step="filter", unit="Hz", limits=(0.1, 3, 0.1))
    high_hz: float = setting(40.0, "High cut", "Faster changes, mostly from muscles, are removed.",
        step="filter", unit="Hz", limits=(20, 80, 1))
    least_contrast: float = setting(4.0, "Least contrast", "How far complexes must stand out. Noise reaches about 3.",
        step="quality", limits=(3.5, 12, 0.1))
    equal_percent: float = rhythm_settings.make_equal_setting()
    early_percent: float = rhythm_settings.make_early_setting()
    p_from_ms: int = setting(round(-1000 * DEFAULT_ECG.p_window_s[0]), "P wave from",
        "The search for a P wave starts this long before the R peak, or later where the last T wave is in the way.",
        step="features", unit="ms", limits=(220, 380, 10))
    p_to_ms: int = setting(round(-1000 * DEFAULT_ECG.p_window_s[1]), "P wave to",
        "The search for a P wave ends this long before the R peak. It should end before the QRS complex starts.",
        step="features", unit="ms", limits=(30, 120, 10))
    atrial_low_hz: float = setting(DEFAULT_ECG.f_wave_band_hz[0], "Atrial waves from",
        "The slowest waves between the beats that are measured as fibrillatory waves. 4 Hz is 240 a minute.",
        step="features", unit="Hz", limits=(1.5, 6, 0.5))
    atrial_high_hz: float = setting(DEFAULT_ECG.f_wave_band_hz[1], "Atrial waves to",
        "The fastest waves between the beats that are measured as fibrillatory waves. 10 Hz is 600 a minute.",
        step="features", unit="Hz", limits=(7, 20, 0.5))
    min_episode_s: float = rhythm_settings.make_min_episode_setting()
    smoothing: float = rhythm_settings.make_smoothing_setting()
    # fmt: on

    @property
    def feature_options(self) -> EcgOptions:
        return EcgOptions(
            RhythmOptions(equal_percent=self.equal_percent, early_percent=self.early_percent),
            p_window_s=(-self.p_from_ms / 1000, -self.p_to_ms / 1000),
            f_wave_band_hz=(self.atrial_low_hz, self.atrial_high_hz),
        )


# fmt: off
STEPS = (
    Step("filter", "preprocessing", "Leads and filter",
         "Check that the baseline is level after the filter, and that the P waves and QRS complexes keep their shape."),
    Step("beats", "preprocessing", "R peaks",
         "Check that each QRS complex has one mark, and that no T wave or noise has one."),
    Step("quality", "preprocessing", "Signal quality",
         "Look for stretches where the quality falls below the line, since beats there are not used."),
)
# fmt: on


@cached("filter", edited=False)
def find_beats(recording: Recording, settings: EcgSettings) -> Leads:
    """Filter the chosen leads, and find their common beats."""
    beats_by_lead = []
    for row in recording.find_channel_rows(settings.leads):
        lead = ecg.filter_lead(
            recording.data[row], recording.fs, recording.channels[row], settings.low_hz, settings.high_hz
        )
        beats_by_lead.append(ecg.find_beats(lead))
    # The leads vote with the default threshold, since this step is not redone when a later step's setting changes.
    return merge_leads(beats_by_lead, split_into_strips(recording), EcgSettings().least_contrast)


@cached("filter", edited=False)
def _find_danger(recording: Recording, settings: EcgSettings) -> ecg_danger.DangerSpans:
    return ecg_danger.search_leads(recording, find_beats(recording, settings), EcgSettings().least_contrast)


@cached("filter", edited=False)
def _type_detected_beats(recording: Recording, settings: EcgSettings) -> beat_types.DetectedTypes:
    return beat_types.type_detected_beats(find_beats(recording, settings))


@cached("quality")
def measure(recording: Recording, settings: EcgSettings) -> Measurement:
    """Find and judge the beats. The measurement has no features yet."""
    leads = find_beats(recording.without_corrections, settings)
    danger = _find_danger(recording.without_corrections, settings)
    r_peaks = leads.beats.drop_within(danger.beatless).apply_edits(recording.edits)
    gaps = ecg.find_gaps(r_peaks.filtered)
    beat_quality = quality.judge_ecg(r_peaks, gaps, settings.least_contrast)
    detected_types = _type_detected_beats(recording.without_corrections, settings)
    typed_beats = beat_types.assign_types(recording, leads, detected_types, r_peaks, beat_quality.beats)
    beat_quality = replace(beat_quality, beats=typed_beats)
    # Where other leads have filled in for the main one, the filter step still shows the main lead as it is.
    is_patched = leads.beats.filtered is not leads.traces[0]
    main_lead = leads.traces[0] if is_patched else r_peaks.filtered
    steps = {"filter": main_lead, "beats": r_peaks, "quality": beat_quality}
    beats = quality.select_intervals(beat_quality.beats, beat_quality.scores >= beat_quality.threshold)
    uncorrected_beats = (
        None if recording.without_corrections is recording else measure(recording.without_corrections, settings).beats
    )
    findings = ecg_danger.find_urgent(recording, leads, r_peaks, beat_quality.beats, danger)
    if problem := _find_problem(recording, r_peaks, beats, gaps):
        return Measurement(steps, problem=ecg_danger.explain_unreadable(findings) or problem, findings=findings)
    rhythm_findings, atrial_waves = ecg_findings.find_in_readable_ecg(
        recording, leads, beats, split_into_strips(recording), select_spans(findings, "wide_fast")
    )
    p_windows = cut_p_windows(leads, r_peaks)
    return Measurement(
        steps | {"atrial_waves": atrial_waves},
        beats=beats,
        heart_rate_bpm=beats.heart_rate_bpm,
        findings=(*findings, *rhythm_findings),
        objections=normal_evidence.list_objections(leads, r_peaks, p_windows, beats, recording.span_s),
        p_windows=p_windows,
        uncorrected_beats=uncorrected_beats,
    )


def _find_problem(recording: Recording, r_peaks: EcgBeats, beats: Beats, gaps: Spans) -> str:
    """Say why the ECG cannot be judged, and what to do; empty if it can."""
    start_s, end_s = recording.span_s
    duration_s, min_duration_s = end_s - start_s, ECG_READABILITY.min_duration_s
    if duration_s < min_duration_s:
        return f"Too short: {duration_s:.1f} s, and an ECG needs at least {min_duration_s:.0f} s. Record for 30 s."
    signal_s = spans.total_duration_s(spans.complement(gaps, start_s, end_s))
    if signal_s < min_duration_s:
        return f"The trace is flat or missing for all but {signal_s:.0f} s. {_FLAT_TRACE_ADVICE}"
    min_trusted_s = min(ECG_READABILITY.min_trusted_fraction * signal_s, ECG_READABILITY.sufficient_trusted_s)
    if (trusted_s := spans.total_duration_s(beats.trusted_spans)) < min_trusted_s:
        stands_out = len(r_peaks.contrast) and np.median(r_peaks.contrast) >= STANDSTILL.min_contrast
        if not stands_out and trusted_s < ECG_READABILITY.min_beating_fraction * signal_s:
            return _NO_BEAT_PROBLEM
        return f"The trace is too noisy: too few heartbeats stand clear of the noise. {RECORDING_ADVICE}"
    if non_cardiac.has_scattered_intervals(beats, ECG_READABILITY.max_rr_percentile_ratio):
        return f"The spikes in this trace come at times more scattered than any heart's. {RECORDING_ADVICE}"
    if non_cardiac.is_synthetic_ecg(r_peaks, beats):
        return (
            "The trace holds spikes or waves without the shape of a heartbeat. If a person is connected, check on them "
            f"first. {RECORDING_ADVICE}"
        )
    return ""


def split_into_strips(recording: Recording) -> Spans:
    """Return the recording as one strip if it is about as long as a watch's; otherwise as strips of 30 s or so.

    An excluded stretch shortens the strips that it reaches into, and moves no other.
    """
    recorded_spans = spans.from_mask(recording.without_corrections.has_data, recording.fs)
    strips_by_stretch = [spans.from_pairs()]
    for start_s, end_s in spans.merge(recorded_spans, bridge_s=ECG_READABILITY.max_bridged_gap_s):
        duration_s = end_s - start_s
        strip_count = 1 if duration_s <= ECG_READABILITY.max_single_strip_s else int(duration_s / STRIP_S)
        edges_s = np.linspace(start_s, end_s, strip_count + 1)
        strips_by_stretch.append(np.column_stack((edges_s[:-1], edges_s[1:])))
    starts_s, ends_s = np.vstack(strips_by_stretch).T
    for excluded_start_s, excluded_end_s in recording.edits.excluded_spans:
        starts_s[(starts_s >= excluded_start_s) & (starts_s < excluded_end_s)] = excluded_end_s
        ends_s[(ends_s > excluded_start_s) & (ends_s <= excluded_end_s)] = excluded_start_s
    return np.column_stack((starts_s, ends_s))[ends_s - starts_s >= ECG_READABILITY.min_duration_s]


def select_readable_strips(strip_spans: Spans, beats: Beats, min_trusted_fraction: float) -> Spans:
    """Keep the strips of which trusted intervals cover more than a fraction."""
    durations_s = strip_spans[:, 1] - strip_spans[:, 0]
    return strip_spans[spans.overlap_s(beats.trusted_spans, strip_spans) > min_trusted_fraction * durations_s]


def format_no_strip_problem(min_beats: int) -> str:
    """Say why not one strip could be measured."""
    return f"Too short: no strip has the {min_beats} clear beats that are needed. {RECORDING_ADVICE}"
