"""What sensors record of a simulated heart. Sizes and spectra follow the `vhd` recordings."""

import numpy as np
from scipy import fft

from afib.common import spans
from afib.common.arrays import Floats
from afib.simulate.rhythms import Heart
from afib.simulate.scenario import Scenario

OPENING_S = 0.075  # from the R peak to the aortic valve's opening
# Per axis, acc_x to gyro_z, in m/s² and rad/s.
_BEAT_SIZE = np.array([0.035, 0.045, 0.09, 0.018, 0.024, 0.009])
_BREATH_SIZE = np.array([0.01, 0.05, 0.012, 0.009, 0.005, 0.002])
_NOISE_SIZE = np.array([0.006, 0.006, 0.007, 0.0014, 0.0014, 0.0012])
# Ripples of one beat: anchor (0 for the valve's opening, 1 for its closing), delay s, width s, Hz, size.
_RIPPLES = (
    (0, 0.0, 0.022, 26, 1.0),
    (0, 0.02, 0.034, 14, 0.6),
    (0, 0.09, 0.085, 4.5, 0.4),
    (1, 0.0, 0.014, 32, 0.5),
    (1, 0.06, 0.06, 6.5, 0.25),
)
# Waves of an ECG beat: delay s, width s, mV. The last is the T wave, whose delay follows the rate.
_NARROW = ((-0.025, 0.008, -0.1), (0.0, 0.011, 1.0), (0.028, 0.009, -0.22), (0.27, 0.05, 0.27))
_WIDE = ((-0.01, 0.026, 1.1), (0.055, 0.026, -0.5), (0.29, 0.06, -0.4))


def closing_s(preceding_s: Floats) -> Floats:
    """Return the time from the R peak to the aortic valve's closing; ejection is shorter after a short cycle."""
    return OPENING_S + 0.31 * np.clip(preceding_s, 0.3, 1.3) ** 0.4


def coloured_noise(shape: tuple[int, ...], slope: float, random: np.random.Generator) -> Floats:
    """Return noise of unit variance whose power falls as frequency to the `slope`: 0 white, 1 pink, 2 brown."""
    spectrum = fft.rfft(random.normal(size=shape))
    spectrum[..., 0] = 0
    spectrum[..., 1:] /= np.arange(1, spectrum.shape[-1]) ** (slope / 2)
    noise = fft.irfft(spectrum, shape[-1])
    return noise / noise.std(axis=-1, keepdims=True)


def _add(x: Floats, fs: float, at_s: Floats, size: Floats, width_s: float, hz: float = 0, phase: float = 0) -> None:
    """Add a Gaussian bump, or with `hz` a ripple, at each of the times."""
    reach = round(4 * width_s * fs) + 1
    index = np.round(at_s * fs).astype(int)[:, None] + np.arange(-reach, reach + 1)
    lag_s = index / fs - at_s[:, None]
    wave = size[:, None] * np.exp(-0.5 * (lag_s / width_s) ** 2) * np.cos(2 * np.pi * hz * lag_s + phase)
    inside = (index >= 0) & (index < len(x))
    np.add.at(x, index[inside], wave[inside])


def _movements(shape: tuple[int, int], scenario: Scenario, random: np.random.Generator) -> Floats | float:
    if not scenario.motion:
        return 0.0
    starts_s = random.uniform(0, scenario.duration_s, scenario.motion)
    bursts = np.column_stack((starts_s, starts_s + random.uniform(1.5, 3.5, scenario.motion)))
    window = np.hanning(round(0.5 * scenario.fs))
    strength = np.convolve(spans.to_mask(bursts, shape[1], scenario.fs), window / window.sum(), "same")
    return coloured_noise(shape, 1.2, random) * strength


def chest_motion(heart: Heart, scenario: Scenario, random: np.random.Generator) -> Floats:
    """Return three axes of acceleration in m/s², gravity on z, and three of rotation in rad/s."""
    fs, count = scenario.fs, len(heart.times_s)
    x = np.zeros((6, round(scenario.duration_s * fs)))
    # A longer filling time makes a stronger beat.
    strength = np.clip(heart.preceding_s / np.median(heart.preceding_s), 0.4, 1.5) ** 0.7
    strength *= 1 + 0.06 * scenario.breathing * heart.breath(heart.times_s)
    anchors_s = heart.times_s + OPENING_S, heart.times_s + closing_s(heart.preceding_s)
    ventricular = heart.origins == "ventricular"
    for anchor, delay_s, width_s, typical_hz, size in _RIPPLES:
        hz = min(typical_hz * random.uniform(0.85, 1.15), 0.4 * fs)
        at_s = anchors_s[anchor] + delay_s + random.normal(0, 0.002, count)
        for axis, row in enumerate(x):
            slow_turn = 1.6 if axis >= 3 and typical_hz < 10 else 1.0
            sizes = size * slow_turn * random.uniform(0.7, 1.3) * strength * random.normal(1, 0.15, count)
            phase = 0.0 if axis == 2 and delay_s == 0 else random.uniform(0, 2 * np.pi)
            _add(row, fs, at_s[~ventricular], sizes[~ventricular], width_s, hz, phase)
            _add(row, fs, at_s[ventricular], sizes[ventricular], width_s, 0.9 * hz, phase + 0.5)
    x *= _BEAT_SIZE[:, None]
    x += scenario.breathing * _BREATH_SIZE[:, None] * heart.breath(np.arange(x.shape[1]) / fs)
    noise = 0.7 * random.normal(size=x.shape) + 1.2 * coloured_noise(x.shape, 1, random)
    x += scenario.noise * _NOISE_SIZE[:, None] * noise
    x += 15 * _BEAT_SIZE[:, None] * _movements(x.shape, scenario, random)
    return x + np.array([0.4, 1.6, 9.67, 0, 0, 0])[:, None]


def ecg(heart: Heart, scenario: Scenario, random: np.random.Generator) -> Floats:
    """Return one lead in mV, like lead I of a watch."""
    fs = scenario.fs
    x = np.zeros(round(scenario.duration_s * fs))
    times_s = np.arange(len(x)) / fs
    size = 1 + 0.04 * scenario.breathing * heart.breath(heart.times_s)
    ventricular = heart.origins == "ventricular"
    for waves, beats in ((_NARROW, ~ventricular), (_WIDE, ventricular)):
        for delay_s, width_s, height in waves:
            stretch = np.sqrt(np.clip(heart.preceding_s[beats], 0.4, 1.2)) if delay_s > 0.2 else 1
            at_s = heart.times_s[beats] + delay_s * stretch
            _add(x, fs, at_s, height * random.uniform(0.85, 1.15) * size[beats], width_s)
    for origin, delay_s, height in (("sinus", -0.16, 0.11), ("atrial", -0.13, -0.07)):
        beats = heart.origins == origin
        _add(x, fs, heart.times_s[beats] + delay_s, height * size[beats], 0.022)
    if len(heart.af):
        phase = 2 * np.pi * np.cumsum(6.3 + 1.2 * coloured_noise(x.shape, 0.7, random)) / fs
        x += 0.03 * (np.sin(phase) + 0.3 * np.sin(2 * phase)) * spans.to_mask(heart.af, len(x), fs)
    if scenario.rhythm == "flutter":  # a sawtooth near 300 a minute, of which every n-th tooth conducts
        teeth = np.interp(times_s, heart.times_s, np.arange(len(heart.times_s))) * round(300 / scenario.rate_bpm)
        x += 0.08 * (np.sin(2 * np.pi * teeth) + 0.4 * np.sin(4 * np.pi * teeth))
    x += 0.04 * scenario.breathing * heart.breath(times_s)
    x += scenario.noise * (0.006 * random.normal(size=len(x)) + 0.015 * coloured_noise(x.shape, 1, random))
    return x[None] + 1.5 * _movements((1, len(x)), scenario, random)
