"""Three seconds or more without a beat. A waveform must show a still heart: that no beat was detected is not enough.

The rules for an ECG are in `ecg_pauses`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from afib.beats import qrs
from afib.beats.motion import MotionBeats
from afib.common import spans
from afib.common.arrays import Floats, Ints, Mask
from afib.common.spans import Span
from afib.dsp import filters, movement
from afib.findings.finding import Finding
from afib.recording import Beats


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
MOTION_PAUSE = MotionPauseParameters()

_ROUNDING_S = 1e-6
_INTERVAL_CAVEAT = " This may be a pause or lost signal: intervals alone cannot tell."


class Candidate(NamedTuple):
    """A long time without a beat, which the waveform has yet to confirm as a pause.

    `excerpt` gives the samples that hold it and its neighbouring beats. `silence` (the samples that must be free of
    beats) and `neighbours_s` count from the start of that excerpt.
    """

    start_s: float
    end_s: float
    excerpt: slice
    silence: slice
    neighbours_s: Floats


def find_in_intervals(beats: Beats, unbroken: Mask) -> list[Finding]:
    """Return the long intervals among those that the file does not mark as gaps."""
    rr_s = np.diff(beats.times_s)
    is_pause = unbroken & (rr_s >= PAUSE.min_duration_s - _ROUNDING_S) & (rr_s <= PAUSE.max_interval_s)
    return [make_finding(start_s, end_s, _INTERVAL_CAVEAT) for start_s, end_s in beats.interval_spans[is_pause]]


def find_in_motion(detected: MotionBeats, assessed: Beats) -> list[Finding]:
    """Return the stretches between clear beats in which the chest makes no vibration like a beat's.

    Some interval must be trusted, as in any readable recording.
    """
    median_contrast = np.median(detected.contrast[:-1][assessed.trusted])
    clear_beats_s = detected.times_s[detected.contrast > MOTION_PAUSE.min_relative_contrast * median_contrast]
    # A phone that is lifted off the chest also goes quiet, so here the beats must come back: the search ends at one.
    candidates = find_candidates(clear_beats_s, assessed, (clear_beats_s[0], clear_beats_s[-1]), detected.filtered.fs)
    return [
        make_finding(candidate.start_s, candidate.end_s)
        for candidate in candidates
        if _is_chest_still(detected.filtered, candidate)
    ]


def make_finding(start_s: float, end_s: float, caveat: str = "") -> Finding:
    return Finding("pause", float(start_s), float(end_s), f"No heartbeat for {end_s - start_s:.1f} s.{caveat}")


def find_candidates(beats_s: Floats, assessed: Beats, search_span_s: Span, fs: float) -> Iterator[Candidate]:
    """Yield each long time between two beats, or a beat and an end of the search, with trusted intervals beside it."""
    edges_s = np.concatenate((search_span_s[:1], beats_s, search_span_s[1:]))
    intervals = np.column_stack((edges_s[:-1], edges_s[1:]))
    long_indices = np.flatnonzero(np.diff(intervals)[:, 0] >= PAUSE.min_duration_s)
    surroundings = intervals[long_indices] + np.array([-PAUSE.min_duration_s, PAUSE.min_duration_s])
    for index in long_indices[spans.overlap_s(assessed.trusted_spans, surroundings) > 0]:
        start_s, end_s = intervals[index]
        neighbours_s = beats_s[max(index - 1 - PAUSE.neighbour_beats, 0) : index + PAUSE.neighbour_beats]
        reach_s = PAUSE.max_neighbour_distance_s
        neighbours_s = neighbours_s[(neighbours_s > start_s - reach_s) & (neighbours_s < end_s + reach_s)]
        first_sample = max(round((min(neighbours_s[0], start_s) - PAUSE.padding_s) * fs), 0)
        yield Candidate(
            start_s,
            end_s,
            excerpt=slice(first_sample, round((max(neighbours_s[-1], end_s) + PAUSE.padding_s) * fs)),
            silence=slice(
                round((start_s + PAUSE.after_beat_s) * fs) - first_sample,
                round((end_s - PAUSE.before_beat_s) * fs) - first_sample,
            ),
            neighbours_s=neighbours_s - first_sample / fs,
        )


def _is_chest_still(filtered: filters.Filtered, candidate: Candidate) -> bool:
    excerpt = filters.Filtered(filtered.data[:, candidate.excerpt], filtered.fs, filtered.channels)
    amplitude = movement.moving_vector_rms(
        movement.normalise_sensors(excerpt), filtered.fs, MOTION_PAUSE.amplitude_window_s
    )
    beat_amplitude = measure_beat_height(amplitude, candidate.neighbours_s, filtered.fs)
    return bool(amplitude[candidate.silence].max() < MOTION_PAUSE.max_relative_amplitude * beat_amplitude)


def measure_beat_height(envelope: Floats, beats_s: Floats, fs: float) -> float:
    """Return the median, over the beats, of an envelope's largest value."""
    peaks = to_samples(beats_s, fs, len(envelope))
    return float(np.median(qrs.compute_qrs_maxima(np.nan_to_num(envelope), peaks, fs)))


def to_samples(times_s: Floats, fs: float, sample_count: int) -> Ints:
    return np.minimum(np.round(times_s * fs).astype(int), sample_count - 1)
