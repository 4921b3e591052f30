"""What sensors record of a simulated heart. Amplitudes and spectra follow the `vhd` recordings."""

import numpy as np
from scipy import fft

from afib.common import spans
from afib.common.arrays import Floats
from afib.simulate.rhythms import Heart, compute_lung_filling
from afib.simulate.scenario import Scenario

AORTIC_OPENING_S = 0.075  # from the R peak to the aortic valve's opening

# For each axis, acc_x to gyro_z, in m/s² and rad/s.
_BEAT_AMPLITUDES = np.array([0.035, 0.045, 0.09, 0.018, 0.024, 0.009])
_BREATHING_AMPLITUDES = np.array([0.01, 0.05, 0.012, 0.009, 0.005, 0.002])
_NOISE_AMPLITUDES = np.array([0.006, 0.006, 0.007, 0.0014, 0.0014, 0.0012])
_GRAVITY = np.array([0.4, 1.6, 9.67, 0, 0, 0])
_ACC_Z_AXIS = 2
_FIRST_GYRO_AXIS = 3

# The vibrations of the chest in one beat. Each is timed from the aortic valve's opening (event 0) or closing (1).
_RIPPLES = (
    # event, delay_s, width_s, frequency_hz, relative amplitude
    (0, 0.0, 0.022, 26, 1.0),
    (0, 0.02, 0.034, 14, 0.6),
    (0, 0.09, 0.07, 5.0, 0.7),
    (1, 0.0, 0.014, 32, 0.5),
    (1, 0.06, 0.06, 6.5, 0.35),
)

# In AF, Spearman's correlation of a beat's strength with the interval before it is drawn for each person from a
# triangle with this minimum, mode and maximum. Origin: the AF patients of `vhd` have this range, and a median of 0.24.
_AF_STRENGTH_CORRELATIONS = (-0.49, 0.49, 0.60)
# The share of that correlation that is left after breathing, noise and the ripples' own scatter. Origin: measured here.
_SURVIVING_CORRELATION = 0.87
# The SD of the logarithm of an AF beat's gain. Origin: those patients' strength varies by 13 to 29%.
_AF_LOG_GAIN_SD = 0.18
_MIN_LOG_RR_SD = 0.01  # steadier intervals are not scaled up to a full effect

# The waves of an ECG beat: delay_s from the R peak, width_s, amplitude_mv.
_NORMAL_BEAT_WAVES = (
    (-0.025, 0.008, -0.1),  # Q
    (0.0, 0.011, 1.0),  # R
    (0.028, 0.009, -0.22),  # S
    (0.27, 0.05, 0.27),  # T
)
_VENTRICULAR_BEAT_WAVES = (
    (-0.01, 0.026, 1.1),  # R
    (0.055, 0.026, -0.5),  # S
    (0.29, 0.06, -0.4),  # T
)
_MIN_T_WAVE_DELAY_S = 0.2  # a later wave is a T wave, whose delay follows the rate
_P_WAVES = {"sinus": (-0.16, 0.022, 0.11), "atrial": (-0.13, 0.022, -0.07)}  # by the beat's origin
_FLUTTER_WAVES_PER_MINUTE = 300


def compute_aortic_closing_s(preceding_rr_s: Floats) -> Floats:
    """Return the time from the R peak to the aortic valve's closing; ejection is shorter after a short cycle."""
    return AORTIC_OPENING_S + 0.31 * np.clip(preceding_rr_s, 0.3, 1.3) ** 0.4


def simulate_coloured_noise(shape: tuple[int, ...], exponent: float, rng: np.random.Generator) -> Floats:
    """Return noise of unit variance whose power falls as frequency to the `exponent`: 0 white, 1 pink, 2 brown."""
    spectrum = fft.rfft(rng.normal(size=shape))
    spectrum[..., 0] = 0
    spectrum[..., 1:] /= np.arange(1, spectrum.shape[-1]) ** (exponent / 2)
    noise = fft.irfft(spectrum, shape[-1])
    return noise / noise.std(axis=-1, keepdims=True)


def _add_pulses(
    samples: Floats,
    fs: float,
    times_s: Floats,
    amplitudes: Floats,
    width_s: float,
    frequency_hz: float = 0,
    phase: float = 0,
) -> None:
    """Add a Gaussian pulse at each of the times, in place. With a frequency, it is the envelope of a cosine."""
    half_length = round(4 * width_s * fs) + 1
    indices = np.round(times_s * fs).astype(int)[:, None] + np.arange(-half_length, half_length + 1)
    lags_s = indices / fs - times_s[:, None]
    envelopes = amplitudes[:, None] * np.exp(-0.5 * (lags_s / width_s) ** 2)
    pulses = envelopes * np.cos(2 * np.pi * frequency_hz * lags_s + phase)
    in_recording = (indices >= 0) & (indices < len(samples))
    np.add.at(samples, indices[in_recording], pulses[in_recording])


def _simulate_movements(shape: tuple[int, int], scenario: Scenario, rng: np.random.Generator) -> Floats | float:
    """Return bursts of noise, a few seconds each, that fade in and out."""
    if not scenario.motion:
        return 0.0
    starts_s = rng.uniform(0, scenario.duration_s, scenario.motion)
    burst_spans = np.column_stack((starts_s, starts_s + rng.uniform(1.5, 3.5, scenario.motion)))
    fade_window = np.hanning(round(0.5 * scenario.fs))
    envelope = np.convolve(spans.to_mask(burst_spans, shape[1], scenario.fs), fade_window / fade_window.sum(), "same")
    return simulate_coloured_noise(shape, 1.2, rng) * envelope


def _draw_beat_gains(heart: Heart, rng: np.random.Generator) -> Floats:
    """Return each beat's relative strength.

    Outside AF, an early beat is weak and the beat after a pause is strong. In AF the strength varies too, but follows
    the interval only loosely, and in some people the other way round.
    """
    rr_s, is_af = heart.preceding_rr_s, heart.origins == "af"
    gains = np.clip(rr_s / np.median(rr_s), 0.4, 1.5) ** 0.7
    if is_af.any():
        weight = rng.triangular(*_AF_STRENGTH_CORRELATIONS) / _SURVIVING_CORRELATION
        log_rr = np.log(rr_s[is_af])
        rr_scores = (log_rr - log_rr.mean()) / max(log_rr.std(), _MIN_LOG_RR_SD)
        scores = weight * rr_scores + np.sqrt(1 - weight**2) * rng.normal(size=len(rr_scores))
        gains[is_af] = np.exp(_AF_LOG_GAIN_SD * scores)
    return gains


def _simulate_beat_vibrations(heart: Heart, scenario: Scenario, rng: np.random.Generator) -> Floats:
    """Return the heart's vibrations on each axis, relative to that axis's typical amplitude."""
    fs, beat_count = scenario.fs, len(heart.times_s)
    data = np.zeros((len(_BEAT_AMPLITUDES), round(scenario.duration_s * fs)))
    # The gains have their own generator, so that the same person in another rhythm has the same chest.
    beat_gains = _draw_beat_gains(heart, np.random.default_rng([scenario.seed, 2]))
    beat_gains *= 1 + 0.06 * scenario.breathing * compute_lung_filling(heart.times_s, heart.breathing_hz)
    event_times_s = heart.times_s + AORTIC_OPENING_S, heart.times_s + compute_aortic_closing_s(heart.preceding_rr_s)
    is_ventricular = heart.origins == "ventricular"
    is_normal = ~is_ventricular
    for event, delay_s, width_s, typical_hz, amplitude in _RIPPLES:
        frequency_hz = min(typical_hz * rng.uniform(0.85, 1.15), 0.4 * fs)
        times_s = event_times_s[event] + delay_s + rng.normal(0, 0.002, beat_count)
        for axis, samples in enumerate(data):
            # Slow ripples are stronger in rotation than in acceleration.
            axis_gain = 1.6 if axis >= _FIRST_GYRO_AXIS and typical_hz < 10 else 1.0
            amplitudes = amplitude * axis_gain * rng.uniform(0.7, 1.3) * beat_gains * rng.normal(1, 0.15, beat_count)
            # On acc_z, each valve event is a positive peak.
            phase = 0.0 if axis == _ACC_Z_AXIS and delay_s == 0 else rng.uniform(0, 2 * np.pi)
            _add_pulses(samples, fs, times_s[is_normal], amplitudes[is_normal], width_s, frequency_hz, phase)
            # A ventricular beat has a slightly different shape.
            _add_pulses(
                samples,
                fs,
                times_s[is_ventricular],
                amplitudes[is_ventricular],
                width_s,
                0.9 * frequency_hz,
                phase + 0.5,
            )
    return data


def simulate_chest_motion(heart: Heart, scenario: Scenario, rng: np.random.Generator) -> Floats:
    """Return three axes of acceleration in m/s², gravity on z, and three of rotation in rad/s."""
    data = _simulate_beat_vibrations(heart, scenario, rng)
    data *= _BEAT_AMPLITUDES[:, None]
    lung_filling = compute_lung_filling(np.arange(data.shape[1]) / scenario.fs, heart.breathing_hz)
    data += scenario.breathing * _BREATHING_AMPLITUDES[:, None] * lung_filling
    noise = 0.7 * rng.normal(size=data.shape) + 1.2 * simulate_coloured_noise(data.shape, 1, rng)
    data += scenario.noise * _NOISE_AMPLITUDES[:, None] * noise
    data += 15 * _BEAT_AMPLITUDES[:, None] * _simulate_movements(data.shape, scenario, rng)
    return data + _GRAVITY[:, None]


def _compute_qt_scale(preceding_rr_s: Floats) -> Floats:
    """Return the T wave's delay relative to that at 60 bpm, by Bazett's formula."""
    return np.sqrt(np.clip(preceding_rr_s, 0.4, 1.2))


def locate_ecg_waves(preceding_rr_s: float) -> list[tuple[float, float]]:
    """Return the start and end of a sinus beat's P wave, QRS complex and T wave, in seconds from its R peak."""
    (q_delay_s, q_width_s, _), _, (s_delay_s, s_width_s, _), (t_delay_s, t_width_s, _) = _NORMAL_BEAT_WAVES
    p_delay_s, p_width_s, _ = _P_WAVES["sinus"]
    t_delay_s *= float(_compute_qt_scale(np.array(preceding_rr_s)))
    return [
        (p_delay_s - 2 * p_width_s, p_delay_s + 2 * p_width_s),
        (q_delay_s - 2 * q_width_s, s_delay_s + 2 * s_width_s),
        (t_delay_s - 2 * t_width_s, t_delay_s + 2 * t_width_s),
    ]


def _simulate_ecg_beats(heart: Heart, scenario: Scenario, rng: np.random.Generator) -> Floats:
    """Return the P waves, QRS complexes and T waves, in mV."""
    fs = scenario.fs
    samples = np.zeros(round(scenario.duration_s * fs))
    beat_gains = 1 + 0.04 * scenario.breathing * compute_lung_filling(heart.times_s, heart.breathing_hz)
    is_ventricular = heart.origins == "ventricular"
    for waves, beat_mask in ((_NORMAL_BEAT_WAVES, ~is_ventricular), (_VENTRICULAR_BEAT_WAVES, is_ventricular)):
        qt_scale = _compute_qt_scale(heart.preceding_rr_s[beat_mask])
        for delay_s, width_s, amplitude_mv in waves:
            delays_s = delay_s * qt_scale if delay_s > _MIN_T_WAVE_DELAY_S else delay_s
            amplitudes_mv = amplitude_mv * rng.uniform(0.85, 1.15) * beat_gains[beat_mask]
            _add_pulses(samples, fs, heart.times_s[beat_mask] + delays_s, amplitudes_mv, width_s)
    for origin, (delay_s, width_s, amplitude_mv) in _P_WAVES.items():
        beat_mask = heart.origins == origin
        _add_pulses(samples, fs, heart.times_s[beat_mask] + delay_s, amplitude_mv * beat_gains[beat_mask], width_s)
    return samples


def _simulate_fibrillatory_waves(heart: Heart, sample_count: int, fs: float, rng: np.random.Generator) -> Floats:
    """Return small waves of a wandering frequency during AF, in mV."""
    frequencies_hz = 6.3 + 1.2 * simulate_coloured_noise((sample_count,), 0.7, rng)
    phase = 2 * np.pi * np.cumsum(frequencies_hz) / fs
    waves_mv = 0.03 * (np.sin(phase) + 0.3 * np.sin(2 * phase))
    return np.where(spans.to_mask(heart.af_spans, sample_count, fs), waves_mv, 0.0)


def _simulate_flutter_waves(heart: Heart, times_s: Floats, rate_bpm: float) -> Floats:
    """Return a sawtooth in mV, with a whole number of teeth to each beat."""
    waves_per_beat = round(_FLUTTER_WAVES_PER_MINUTE / rate_bpm)
    cycles = np.interp(times_s, heart.times_s, np.arange(len(heart.times_s))) * waves_per_beat
    return 0.08 * (np.sin(2 * np.pi * cycles) + 0.4 * np.sin(4 * np.pi * cycles))


def simulate_ecg(heart: Heart, scenario: Scenario, rng: np.random.Generator) -> Floats:
    """Return one lead in mV, like lead I of a watch, as an array of one row."""
    samples = _simulate_ecg_beats(heart, scenario, rng)
    times_s = np.arange(len(samples)) / scenario.fs
    if len(heart.af_spans):
        samples += _simulate_fibrillatory_waves(heart, len(samples), scenario.fs, rng)
    if scenario.rhythm == "flutter":
        samples += _simulate_flutter_waves(heart, times_s, scenario.rate_bpm)
    samples += 0.04 * scenario.breathing * compute_lung_filling(times_s, heart.breathing_hz)
    samples += scenario.noise * (
        0.006 * rng.normal(size=len(samples)) + 0.015 * simulate_coloured_noise(samples.shape, 1, rng)
    )
    return samples[None] + 1.5 * _simulate_movements((1, len(samples)), scenario, rng)
