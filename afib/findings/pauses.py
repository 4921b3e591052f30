"""Three seconds or more without a beat. A waveform must show a still heart: that no beat was detected is not enough."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from afib.beats import qrs
from afib.beats.ecg import EcgBeats
from afib.beats.motion import MotionBeats
from afib.common import spans
from afib.common.arrays import Floats, Ints, Mask
from afib.dsp import filters, movement
from afib.dsp.windows import cut_windows
from afib.findings.finding import Finding
from afib.recording import Beats, Recording


@dataclass(frozen=True)
class PauseParameters:
    """Which stretches without beats are examined, and against which beats."""

    # The shortest interval that counts as a pause. Origin: clinical convention.
    min_duration_s: float = 3.0
    # In an interval file, anything longer is lost signal. Origin: chosen by hand, not tuned.
    max_interval_s: float = 60.0
    # The time after a beat that still belongs to it, as its T wave does. Origin: physiology.
    after_beat_s: float = 0.65
    # The time before a beat that already belongs to it, as its P wave does. Origin: physiology.
    before_beat_s: float = 0.3
    # The beats on each side that give the amplitude of a beat and of the noise. Origin: chosen by hand.
    neighbour_beats: int = 8
    # Beats further from the pause are no neighbours. Origin: chosen by hand, not tuned.
    max_neighbour_distance_s: float = 60.0
    # The signal that is read beyond the outermost neighbours. Origin: numerical.
    padding_s: float = 1.0


@dataclass(frozen=True)
class EcgPauseParameters:
    """When an ECG shows a still heart. P waves may carry on, as in heart block."""

    # The largest slope in a pause, as a fraction of the QRS complexes' slope. Origin: set on `mitdb`.
    max_relative_slope: float = 0.35
    # The largest amplitude in a pause, as a fraction of the QRS complexes'. Origin: set on `mitdb`.
    max_relative_amplitude: float = 0.6
    # The band in which that amplitude is measured. Origin: chosen by hand.
    amplitude_band_hz: tuple[float, float] = (1, 30)
    # A larger slope in any lead, as a fraction of its QRS complexes' slope, is a beat. Origin: set on `mitdb`.
    max_relative_slope_in_any_lead: float = 0.7
    # How far the unfiltered trace may move, in heights of a beat: an overloaded amplifier shows no beat either.
    # Origin: set on `mitdb`.
    max_relative_range: float = 1.3
    # A lead is too noisy with this median slope, as a fraction of the QRS complexes'. Origin: set on `mitdb`.
    max_noise_to_qrs: float = 0.1
    # A lead that has come off is quieter than a body: its median slope is under this fraction of that around the
    # pause. Origin: chosen by hand.
    min_relative_noise: float = 0.1


@dataclass(frozen=True)
class MotionPauseParameters:
    """When chest motion shows a still heart."""

    # A clear beat has this fraction of the median contrast; the detector fills a pause with fainter ones.
    # Origin: chosen by hand, and tried on simulated pauses laid into real recordings.
    min_relative_contrast: float = 0.55
    # The largest amplitude in a pause, as a fraction of the beats'.
    # Origin: chosen by hand, and tried on simulated pauses laid into real recordings.
    max_relative_amplitude: float = 0.6
    # The window of the moving RMS that gives the amplitude. Origin: physiology, the length of a heart sound.
    amplitude_window_s: float = 0.1


PAUSE = PauseParameters()
ECG_PAUSE = EcgPauseParameters()
MOTION_PAUSE = MotionPauseParameters()

_ROUNDING_S = 1e-6
_INTERVAL_CAVEAT = " This may be a pause or lost signal: intervals alone cannot tell."
_END_CAVEAT = " The recording ends there: a lead may have come off."


class _Candidate(NamedTuple):
    """A long time without a beat, which the waveform has yet to confirm as a pause.

    `excerpt` gives the samples that hold it and its neighbouring beats. `silence` (the samples that must be free of
    beats) and `neighbours_s` count from the start of that excerpt.
    """

    finding: Finding
    excerpt: slice
    silence: slice
    neighbours_s: Floats


def find_in_intervals(beats: Beats, unbroken: Mask) -> list[Finding]:
    """Return the long intervals among those that the file does not mark as gaps."""
    rr_s = np.diff(beats.times_s)
    is_pause = unbroken & (rr_s >= PAUSE.min_duration_s - _ROUNDING_S) & (rr_s <= PAUSE.max_interval_s)
    return [_make_finding(start_s, end_s, _INTERVAL_CAVEAT) for start_s, end_s in beats.interval_spans[is_pause]]


def find_in_ecg(detected: EcgBeats, assessed: Beats, recording: Recording) -> list[Finding]:
    """Return the stretches beside trusted beats in which no lead shows a QRS complex."""
    main_lead = recording.channels.index(detected.filtered.channels[0])
    return [
        candidate.finding
        for candidate in _find_candidates(detected.times_s, assessed, recording.span_s[1], recording.fs)
        if _is_ecg_still(recording.data[:, candidate.excerpt], main_lead, recording.fs, candidate)
    ]


def find_in_motion(detected: MotionBeats, assessed: Beats) -> list[Finding]:
    """Return the stretches between clear beats in which the chest makes no vibration like a beat's.

    Some interval must be trusted, as in any readable recording.
    """
    median_contrast = np.median(detected.contrast[:-1][assessed.trusted])
    clear_beats_s = detected.times_s[detected.contrast > MOTION_PAUSE.min_relative_contrast * median_contrast]
    # A phone that is lifted off the chest also goes quiet, so here the beats must come back: the search ends at one.
    candidates = _find_candidates(clear_beats_s, assessed, clear_beats_s[-1], detected.filtered.fs)
    return [candidate.finding for candidate in candidates if _is_chest_still(detected.filtered, candidate)]


def _make_finding(start_s: float, end_s: float, caveat: str) -> Finding:
    return Finding("pause", float(start_s), float(end_s), f"No heartbeat for {end_s - start_s:.1f} s.{caveat}")


def _find_candidates(beats_s: Floats, assessed: Beats, search_end_s: float, fs: float) -> Iterator[_Candidate]:
    """Yield each long time from a beat to the next, or to `search_end_s`, that has trusted intervals beside it."""
    intervals = np.column_stack((beats_s, np.append(beats_s, search_end_s)[1:]))
    long_indices = np.flatnonzero(np.diff(intervals)[:, 0] >= PAUSE.min_duration_s)
    surroundings = intervals[long_indices] + np.array([-PAUSE.min_duration_s, PAUSE.min_duration_s])
    for index in long_indices[spans.overlap_s(assessed.trusted_spans, surroundings) > 0]:
        start_s, end_s = intervals[index]
        neighbours_s = beats_s[max(index - PAUSE.neighbour_beats, 0) : index + PAUSE.neighbour_beats + 1]
        reach_s = PAUSE.max_neighbour_distance_s
        neighbours_s = neighbours_s[(neighbours_s > start_s - reach_s) & (neighbours_s < end_s + reach_s)]
        first_sample = max(round((neighbours_s[0] - PAUSE.padding_s) * fs), 0)
        yield _Candidate(
            _make_finding(start_s, end_s, _END_CAVEAT if index == len(beats_s) - 1 else ""),
            excerpt=slice(first_sample, round((max(neighbours_s[-1], end_s) + PAUSE.padding_s) * fs)),
            silence=slice(
                round((start_s + PAUSE.after_beat_s) * fs) - first_sample,
                round((end_s - PAUSE.before_beat_s) * fs) - first_sample,
            ),
            neighbours_s=neighbours_s - first_sample / fs,
        )


def _is_ecg_still(leads: Floats, main_lead: int, fs: float, candidate: _Candidate) -> bool:
    """Tell whether the main lead of an unfiltered excerpt is quiet, and no other lead shows a beat."""
    beat_range = _measure_beat_range(leads[main_lead], candidate.neighbours_s, fs)
    is_in_range = np.ptp(leads[main_lead, candidate.silence]) < ECG_PAUSE.max_relative_range * beat_range
    if not is_in_range:  # also where a sample is missing, which makes the range NaN
        return False
    slopes, amplitudes = np.array([_measure_activity(lead, fs, candidate) for lead in leads]).T
    return bool(
        slopes[main_lead] < ECG_PAUSE.max_relative_slope
        and amplitudes[main_lead] < ECG_PAUSE.max_relative_amplitude
        and not (slopes > ECG_PAUSE.max_relative_slope_in_any_lead).any()
    )


def _measure_activity(lead: Floats, fs: float, candidate: _Candidate) -> tuple[float, float]:
    """Return a lead's largest slope and amplitude in the silence, as fractions of its beats'.

    They are NaN for a lead that is missing, has come off or is too noisy.
    """
    slope = np.abs(filters.band_pass(lead, fs, *qrs.QRS_BAND_HZ))
    beat_slope = _measure_beat_height(slope, candidate.neighbours_s, fs)
    noise_around = np.median(np.nan_to_num(np.delete(slope, candidate.silence)))
    noise = np.median(slope[candidate.silence])
    if not ECG_PAUSE.min_relative_noise * noise_around < noise < ECG_PAUSE.max_noise_to_qrs * beat_slope:
        return np.nan, np.nan
    amplitude = np.abs(filters.band_pass(lead, fs, *ECG_PAUSE.amplitude_band_hz))
    beat_amplitude = _measure_beat_height(amplitude, candidate.neighbours_s, fs)
    max_slope, max_amplitude = float(slope[candidate.silence].max()), float(amplitude[candidate.silence].max())
    return max_slope / beat_slope, max_amplitude / beat_amplitude


def _is_chest_still(filtered: filters.Filtered, candidate: _Candidate) -> bool:
    excerpt = filters.Filtered(filtered.data[:, candidate.excerpt], filtered.fs, filtered.channels)
    amplitude = movement.moving_vector_rms(
        movement.normalise_sensors(excerpt), filtered.fs, MOTION_PAUSE.amplitude_window_s
    )
    beat_amplitude = _measure_beat_height(amplitude, candidate.neighbours_s, filtered.fs)
    return bool(amplitude[candidate.silence].max() < MOTION_PAUSE.max_relative_amplitude * beat_amplitude)


def _measure_beat_height(envelope: Floats, beats_s: Floats, fs: float) -> float:
    """Return the median, over the beats, of an envelope's largest value."""
    peaks = _to_samples(beats_s, fs, len(envelope))
    return float(np.median(qrs.compute_qrs_maxima(np.nan_to_num(envelope), peaks, fs)))


def _measure_beat_range(lead: Floats, beats_s: Floats, fs: float) -> float:
    """Return the median peak-to-peak amplitude of the QRS complexes."""
    complexes = cut_windows(lead, _to_samples(beats_s, fs, len(lead)), *qrs.TEMPLATE_WINDOW_S, fs)
    return float(np.median(np.ptp(np.nan_to_num(complexes), axis=1)))


def _to_samples(times_s: Floats, fs: float, sample_count: int) -> Ints:
    return np.minimum(np.round(times_s * fs).astype(int), sample_count - 1)
