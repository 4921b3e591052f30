"""Inputs from closed formulas, which do not change with afib's simulator or detectors.

The stored values of the released features rest on these functions, so their output must stay as it is. They draw from
`RandomState`, because NumPy keeps its stream the same in every release, which it does not promise for `Generator`.
"""

import numpy as np

from afib.beats.ecg import EcgBeats
from afib.dsp.filters import Filtered

FS = 200.0
P_WAVE_LAG_S = -0.16
P_WAVE_HEIGHT = 0.12
T_WAVE_LAG_S = 0.25
T_WAVE_HEIGHT = 0.3
F_WAVE_HZ = 6.0


def make_beat_times(rhythm, duration_s, seed=0):
    """Return the beats of `sinus`, `fast`, `af` or `premature`, in which two of every seven beats come early."""
    random = np.random.RandomState(seed)
    index = np.arange(round(3 * duration_s))
    if rhythm == "af":
        rr_s = 0.36 + random.gamma(3, 0.13, len(index))
    elif rhythm == "fast":
        rr_s = 0.43 + random.normal(0, 0.006, len(index))
    else:
        rr_s = 0.87 + 0.04 * np.sin(1.3 * index) + random.normal(0, 0.012, len(index))
    if rhythm == "premature":
        rr_s *= np.resize([1, 1, 0.62, 1.37, 1, 0.84, 1.05], len(index))
    times_s = np.cumsum(rr_s)
    return times_s[times_s < duration_s - 0.1]


def make_waves(times_s, duration_s, sd_s, heights=1.0):
    """Return a signal with a Gaussian wave at each time."""
    x = np.zeros(round(duration_s * FS))
    for time_s, height in zip(times_s, np.broadcast_to(heights, len(times_s)), strict=True):
        samples = np.arange(max(round((time_s - 8 * sd_s) * FS), 0), min(round((time_s + 8 * sd_s) * FS), len(x)))
        x[samples] += height * np.exp(-0.5 * ((samples / FS - time_s) / sd_s) ** 2)
    return x


def make_ecg(times_s, duration_s, *, p_scale=1.0, is_ventricular=False, f_height=0.0, noise=1e-4, seed=0):
    """Return an ECG with R waves of height one. `p_scale` and `is_ventricular` are for all beats, or for each."""
    is_ventricular = np.broadcast_to(is_ventricular, len(times_s))
    normal_s, ventricular_s = times_s[~is_ventricular], times_s[is_ventricular]
    x = make_waves(times_s + P_WAVE_LAG_S, duration_s, 0.02, np.where(is_ventricular, 0, P_WAVE_HEIGHT * p_scale))
    x += make_waves(normal_s, duration_s, 0.01) - make_waves(normal_s + 0.05, duration_s, 0.008, 0.25)
    x += make_waves(normal_s + T_WAVE_LAG_S, duration_s, 0.035, T_WAVE_HEIGHT)
    x += make_waves(ventricular_s + 0.27, duration_s, 0.05, 0.4) - make_waves(ventricular_s, duration_s, 0.022, 1.3)
    x += f_height * np.sin(2 * np.pi * F_WAVE_HZ * np.arange(len(x)) / FS)
    return x + np.random.RandomState(seed).normal(0, noise, len(x))


def as_lead(x):
    return Filtered(x[None].astype(np.float32), FS, ("ecg",))


def as_ecg_beats(x, times_s, *, contrast=20.0, template_correlation=1.0, disturbance=0.1):
    """Return the beats as a detector would, with its measures given for all beats or for each."""
    measures = (np.full(len(times_s), values, float) for values in (contrast, template_correlation, disturbance))
    return EcgBeats(as_lead(x), times_s, *measures)


def make_chest_motion(times_s, duration_s, seed=0):
    """Return six axes, each with two bursts of vibration a beat, breathing, an offset and noise."""
    random = np.random.RandomState(seed)
    sample_times_s = np.arange(round(duration_s * FS)) / FS
    lags_s = sample_times_s[:, None] - times_s
    axes = []
    for axis in range(6):
        first_sound = np.exp(-0.5 * (lags_s / 0.03) ** 2) * np.cos(2 * np.pi * (11 + 2 * axis) * lags_s)
        second_sound = np.exp(-0.5 * ((lags_s - 0.31) / 0.02) ** 2) * np.cos(2 * np.pi * 27 * (lags_s - 0.31))
        breathing = 0.3 * np.sin(2 * np.pi * 0.23 * sample_times_s + axis)
        noise = random.normal(0, 0.05, len(sample_times_s))
        axes.append((-1) ** axis * (first_sound + 0.4 * second_sound).sum(axis=1) + breathing + axis + noise)
    return np.array(axes)
