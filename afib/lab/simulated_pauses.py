"""Lay a pause into a real ECG. Real asystole is scarce, and its length is seldom annotated."""

from dataclasses import replace

import numpy as np

from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.dsp import filters
from afib.dsp.windows import cut_windows
from afib.recording import Recording

# The parts of a beat, from its R peak. Origin: physiology.
_BEAT_END_S = 0.45
_BEAT_START_S = -0.25
_QRS_S = (-0.06, 0.06)
# The standard deviation of a bell-shaped P wave. Origin: physiology; it lasts about 100 ms.
_P_WAVE_SD_S = 0.022
# The band of the noise. Origin: that of a bedside monitor.
_NOISE_BAND_HZ = (0.5, 40)


def insert_pause(
    recording: Recording,
    beats_s: Floats,
    span_s: Span,
    random: np.random.Generator,
    *,
    noise_fraction: float,
    p_wave_fraction: float = 0,
) -> tuple[Recording, Span]:
    """Replace the beats within a span by a straight baseline. Returns the pause too, from beat to beat or to an end.

    The noise's standard deviation and the height of the P waves that go on are fractions of each lead's complexes.
    """
    fs, data = recording.fs, recording.data.astype(float)
    before_s, after_s = beats_s[beats_s <= span_s[0]], beats_s[beats_s >= span_s[1]]
    start_s = float(before_s[-1]) if len(before_s) else 0.0
    end_s = float(after_s[0]) if len(after_s) else recording.duration_s
    first = round((start_s + _BEAT_END_S) * fs) if len(before_s) else 0
    end = round((end_s + _BEAT_START_S) * fs) if len(after_s) else data.shape[1]
    times_s = np.arange(first, end) / fs
    p_waves_s = beats_s[(beats_s > start_s) & (beats_s < end_s)] + _BEAT_START_S / 2
    p_waves = np.exp(-0.5 * ((times_s - p_waves_s[:, None]) / _P_WAVE_SD_S) ** 2).sum(axis=0)
    for lead in data:
        qrs_amplitude = np.median(np.ptp(cut_windows(lead, np.round(beats_s * fs).astype(int), *_QRS_S, fs), axis=1))
        noise = filters.band_pass(random.normal(size=end - first), fs, *_NOISE_BAND_HZ)
        activity = noise_fraction * noise / noise.std() + p_wave_fraction * p_waves
        lead[first:end] = np.linspace(lead[first], lead[end - 1], end - first) + qrs_amplitude * activity
    return replace(recording, data=data, simulated=True, reference=None), (start_s, end_s)
