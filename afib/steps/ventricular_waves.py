"""Search every lead of an ECG for ventricular fibrillation, flutter and tachycardia, without relying on beats."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from afib.beats import ecg, quality
from afib.common import spans
from afib.common.arrays import Floats, Ints, Mask, safe_divide
from afib.common.spans import Spans
from afib.dsp.filters import Filtered
from afib.features import ecg_waves
from afib.models.detector import load_detector


@dataclass(frozen=True)
class VentricularWaveParameters:
    """How the leads' windows become stretches of ventricular waves."""

    # The number of windows in a row whose scores are averaged. Origin: chosen by hand; they span 5 s.
    run_windows: int = 3
    # The mean score that a stretch must reach somewhere.
    # Origin: set by cross-validation on the development people of `wards`, `cinc2017` and `mitdb`.
    min_peak_score: float = 0.8
    # The stretch carries on while the mean score is over this. Origin: chosen by hand, not tuned.
    min_score: float = 0.35
    # Stretches this close are one: a few seconds of artefact do not end the rhythm. Origin: chosen by hand, not tuned.
    bridge_s: float = 2.0
    # Waves are artefact if another lead shows its ordinary beats for this fraction of their time.
    # Origin: chosen by hand, not tuned.
    min_ordinary_fraction: float = 0.7
    # The shortest interval between ordinary beats. Origin: chosen by hand, 120 bpm, from which a pulse is fast.
    min_ordinary_rr_s: float = 0.5
    # Beats with this quality score have a quiet baseline, which pacing spikes over ventricular waves do not.
    # Origin: set on the development people of `wards`, and on `mitdb`.
    min_clear_score: float = 20.0
    # A lead with ordinary beats has a mean probability of ventricular waves under this. Origin: chosen by hand.
    max_ordinary_probability: float = 0.5
    # Its beats are found with this much of the signal on each side. Origin: chosen by hand, not tuned.
    context_s: float = 20.0


VENTRICULAR_WAVES = VentricularWaveParameters()

_WINDOWS_PER_BLOCK = 2048  # bounds the memory


def find_wave_spans(leads: Sequence[Filtered], beat_quality: quality.Quality) -> Spans:
    """Return the stretches of about 5 s or more in which the leads show ventricular waves."""
    scores, run_windows = _score_windows(leads, beat_quality), VENTRICULAR_WAVES.run_windows
    if len(scores) < run_windows:
        return spans.from_pairs()
    mean_scores = np.convolve(scores, np.ones(run_windows) / run_windows, "valid")
    window_spans = ecg_waves.compute_window_spans(*ecg_waves.cut_into_windows(leads[0]))
    run_spans = np.column_stack((window_spans[: len(mean_scores), 0], window_spans[run_windows - 1 :, 1]))
    sure_spans = run_spans[mean_scores > VENTRICULAR_WAVES.min_peak_score]
    likely_spans = np.vstack((sure_spans, window_spans[scores > VENTRICULAR_WAVES.min_score]))
    stretches = spans.merge(likely_spans, bridge_s=VENTRICULAR_WAVES.bridge_s)
    stretches = stretches[spans.overlap_s(sure_spans, stretches) > 0]
    return spans.from_pairs(
        stretch
        for stretch in stretches
        if not any(_shows_ordinary_beats(lead, stretch, beat_quality.threshold) for lead in leads)
    )


def _shows_ordinary_beats(lead: Filtered, span_s: Floats, least_contrast: float) -> bool:
    """Tell whether a lead has no waves in a stretch, and by itself shows clear, alike beats at an ordinary rate."""
    window_spans = ecg_waves.compute_window_spans(*ecg_waves.cut_into_windows(lead))
    inside = np.flatnonzero((window_spans[:, 0] >= span_s[0]) & (window_spans[:, 1] <= span_s[1]))
    ventricular, _ = _classify(lead, inside[:: len(inside) // _WINDOWS_PER_BLOCK + 1])
    if ventricular.mean() >= VENTRICULAR_WAVES.max_ordinary_probability:
        return False
    first, end = np.round((span_s + np.array([-1, 1]) * VENTRICULAR_WAVES.context_s).clip(0) * lead.fs).astype(int)
    excerpt = replace(lead, data=lead.data[:, first:end])
    peaks = ecg.find_beats(excerpt)
    beats = quality.judge_ecg(peaks, ecg.find_gaps(excerpt), least_contrast).beats
    is_typical = peaks.template_correlation >= ecg.ATYPICAL_BEAT_CORRELATION
    is_slow = np.diff(beats.times_s) >= VENTRICULAR_WAVES.min_ordinary_rr_s
    ordinary_spans = beats.interval_spans[beats.trusted & is_slow & is_typical[1:]] + first / lead.fs
    ordinary_s = spans.overlap_s(ordinary_spans, span_s[None])[0]
    return bool(ordinary_s >= VENTRICULAR_WAVES.min_ordinary_fraction * (span_s[1] - span_s[0]))


def _score_windows(leads: Sequence[Filtered], beat_quality: quality.Quality) -> Floats:
    """Score from 0 to 1 each window in which half of the leads are restless; or all, beside very clear beats."""
    window_spans = ecg_waves.compute_window_spans(*ecg_waves.cut_into_windows(leads[0]))
    restless_count = np.sum([ecg_waves.is_restless(lead) for lead in leads], axis=0)
    present_count = np.sum([_has_signal(lead) for lead in leads], axis=0)
    beats = beat_quality.beats
    is_very_clear = beats.trusted & (beat_quality.scores >= VENTRICULAR_WAVES.min_clear_score)
    is_ordinary = is_very_clear & (np.diff(beats.times_s) >= VENTRICULAR_WAVES.min_ordinary_rr_s)
    ordinary_fraction = spans.overlap_s(beats.interval_spans[is_ordinary], window_spans) / ecg_waves.WAVE.window_s
    min_count = np.where(ordinary_fraction >= VENTRICULAR_WAVES.min_ordinary_fraction, present_count, present_count / 2)
    examined = np.flatnonzero(restless_count >= np.maximum(min_count, 1))
    scores = np.zeros(len(window_spans))
    for first in range(0, len(examined), _WINDOWS_PER_BLOCK):
        block = examined[first : first + _WINDOWS_PER_BLOCK]
        scores[block] = combine_leads(*np.stack([_classify(lead, block) for lead in leads], axis=1))
    return scores


def combine_leads(ventricular: Floats, ordinary: Floats) -> Floats:
    """Return each window's score from the probabilities, a row a lead, of ventricular waves and of ordinary beats.

    The clearest lead counts, less the share of the leads in which ordinary beats go on: then the waves are artefact.
    A noisy lead has no say.
    """
    return ventricular.max(axis=0) * safe_divide(ventricular.sum(axis=0), (ventricular + ordinary).sum(axis=0), 0)


def _has_signal(lead: Filtered) -> Mask:
    windows, _ = ecg_waves.cut_into_windows(lead)
    return np.isfinite(windows.sum(axis=1))


def _classify(lead: Filtered, window_indices: Ints) -> Floats:
    """Return a row of probabilities of ventricular waves, and one of ordinary beats. Both are 0 in a gap."""
    all_windows, fs = ecg_waves.cut_into_windows(lead)
    windows = all_windows[window_indices]
    is_complete = np.isfinite(windows).all(axis=1)
    detector = load_detector("ventricular_waves")
    probabilities = np.zeros((len(windows), len(detector.classes)))
    if is_complete.any():
        probabilities[is_complete] = detector.probabilities(ecg_waves.compute_features(windows[is_complete], fs))
    return probabilities.T[[detector.classes.index("ventricular"), detector.classes.index("beats")]]
