"""ECGs drawn from straight strokes, so that the onset and end of each complex are known."""

import numpy as np

import afib
from afib.recording import Recording
from afib.steps import ecg_beats

# The corners of each complex: seconds from its onset, and mV.
NARROW = ((0, 0), (0.015, -0.1), (0.04, 1.2), (0.065, -0.3), (0.085, 0))
RIGHT_BLOCK = ((0, 0), (0.03, 1), (0.055, -0.35), (0.095, -0.38), (0.14, 0))
LEFT_BLOCK = ((0, 0), (0.05, 1), (0.08, 0.85), (0.11, 1.1), (0.16, 0))
PACED = ((0, 0), (0.07, -0.8), (0.12, -2.2), (0.16, -0.6), (0.2, 0))
SMOOTHED_SPIKE = ((0, 0), (0.01, 1.2), (0.025, 0.3), (0.12, -1.2), (0.2, 0))


def draw(shapes, rr_s=0.8, *, fs=500, lead_count=2, pr_s=0.16, st_mv=0.0, spike_s=None, jitter_s=0.02, noise_mv=0.005):
    """Return a recording with a beat of each shape. `rr_s` is the time before each, and `spike_s` is from the onset."""
    random = np.random.default_rng(0)
    onsets_s = np.cumsum(np.resize(rr_s, len(shapes)) + random.uniform(-jitter_s, jitter_s, len(shapes)))
    times_s = np.arange(round((onsets_s[-1] + 0.7) * fs)) / fs
    trace = np.zeros(len(times_s))
    for onset_s, shape in zip(onsets_s, shapes, strict=True):
        width_s = shape[-1][0]
        p_wave = ((-pr_s, 0), (0.045 - pr_s, 0.12), (0.09 - pr_s, 0))
        st_and_t = ((width_s, st_mv), (width_s + 0.08, st_mv), (width_s + 0.17, st_mv + 0.25), (width_s + 0.28, 0))
        trace += np.interp(times_s - onset_s, *np.transpose([*p_wave, *shape[:-1], *st_and_t]))
        if spike_s is not None:
            trace[round((onset_s + spike_s) * fs)] += 1
    data = np.linspace(1, -0.7, lead_count)[:, None] * trace + random.normal(0, noise_mv, (lead_count, len(trace)))
    return Recording("drawn", "ecg", data, tuple(f"V{number + 1}" for number in range(lead_count)), fs=fs)


def find_leads_and_beats(recording):
    settings = ecg_beats.EcgSettings()
    return ecg_beats.find_beats(recording, settings), ecg_beats.measure(recording, settings).beats


def find_kinds(recording):
    return {finding["kind"] for finding in afib.analyze(recording).findings}
