"""Hand-made ECG traces and beats, and simulated ones, for the tests of the R-peak detector and what follows it."""

from dataclasses import replace

import numpy as np

from afib.beats.ecg import EcgBeats
from afib.beats.matching import count_matched_beats
from afib.common import spans
from afib.dsp.filters import Filtered
from afib.recording import Recording
from afib.simulate import simulate

FS = 200
# The delay and the width in seconds, and the amplitude, of the P, R, S and T waves.
SINUS_BEAT = ((-0.16, 0.02, 0.12), (0, 0.01, 1), (0.03, 0.01, -0.2), (0.24, 0.04, 0.25))


def draw_waves(times_s, duration_s, width_s=0.01, amplitude=1.0):
    """Return a trace with a Gaussian wave at each time."""
    trace = np.zeros(round(duration_s * FS))
    for time_s in times_s:
        samples = np.arange(max(round((time_s - 0.5) * FS), 0), min(round((time_s + 0.5) * FS), len(trace)))
        trace[samples] += amplitude * np.exp(-0.5 * ((samples / FS - time_s) / width_s) ** 2)
    return trace


def draw_ecg(times_s, duration_s):
    """Return a trace without noise that has a sinus beat at each time."""
    return sum(draw_waves(np.add(times_s, delay_s), duration_s, *shape) for delay_s, *shape in SINUS_BEAT)


def as_lead(trace, name="II"):
    return Filtered(trace[None], FS, (name,))


def as_recording(trace):
    return Recording("drawn", "ecg", trace[None], ("II",), fs=FS)


def make_beats(times_s, *, trace=None, contrast=20.0, correlation=1.0, disturbance=0.0, name="II"):
    """Return R peaks with the given measures, each one value for all beats or one a beat."""
    times_s = np.asarray(times_s, float)
    if trace is None:
        trace = draw_ecg(times_s, times_s.max(initial=0) + 1)
    measures = (np.full(len(times_s), values, float) for values in (contrast, correlation, disturbance))
    return EcgBeats(as_lead(trace, name), times_s, *measures)


def simulate_ecg(**scenario):
    return simulate(**{"signal": "ecg", "fs": 300, "duration_s": 30} | scenario)


def with_data(recording, data):
    return replace(recording, data=np.atleast_2d(data))


def count_wrong_beats(analysis, ignored_spans=(), tolerance_s=0.05):
    """Count the missed and the extra beats."""
    detected_s, true_s = (
        times_s[~spans.contain(spans.from_pairs(ignored_spans), times_s)]
        for times_s in (analysis.beats_s, analysis.recording.reference.beats_s)
    )
    return len(detected_s) + len(true_s) - 2 * count_matched_beats(detected_s, true_s, tolerance_s)
