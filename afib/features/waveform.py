"""Features of a waveform in time. Samples run along the last axis, so all segments and axes are measured at once."""

import numpy as np
from scipy import fft, special

from afib.common.arrays import Floats, safe_divide
from afib.features.spectral import compute_shannon_entropy

_ENERGY_FRAME_COUNT = 10  # the equal frames of a segment for its energy entropy; Jafari Tadi 2019
_AMPLITUDE_FRAME_S = 0.1  # Jafari Tadi 2019
_MIN_CYCLE_S = 1 / 3  # 180 bpm
_MAX_CYCLE_S = 2.0  # 30 bpm
_MIN_CURVE_LENGTH = 1e-300  # keeps the logarithm finite for a flat signal
_GAUSSIAN_KURTOSIS = 3


def compute_zero_crossing_rate(x: Floats) -> Floats:
    """Return the number of crossings of the mean, per sample."""
    is_above = x > x.mean(axis=-1, keepdims=True)
    return (is_above[..., 1:] != is_above[..., :-1]).sum(axis=-1) / x.shape[-1]


def compute_run_ratio(x: Floats) -> Floats:
    """Return the number of rising and falling runs over N - 2: the turning point ratio (TPR) of the MCG papers."""
    is_rising = x[..., 1:] > x[..., :-1]
    return (1 + (is_rising[..., 1:] != is_rising[..., :-1]).sum(axis=-1)) / (x.shape[-1] - 2)


def compute_energy_entropy(x: Floats) -> Floats:
    """Return the entropy of how the energy is shared between equal frames of a segment."""
    frame_samples = x.shape[-1] // _ENERGY_FRAME_COUNT
    energy = x[..., : frame_samples * _ENERGY_FRAME_COUNT] ** 2
    return compute_shannon_entropy(energy.reshape(*x.shape[:-1], _ENERGY_FRAME_COUNT, frame_samples).sum(axis=-1))


def compute_shannon_energy(x: Floats) -> Floats:
    """Return the mean of -s² ln s², with the signal s scaled to a peak of one."""
    energy = x**2
    return special.entr(safe_divide(energy, energy.max(axis=-1, keepdims=True))).mean(axis=-1)


def compute_hjorth_parameters(x: Floats) -> tuple[Floats, Floats, Floats]:
    """Return Hjorth's activity, mobility (per sample) and complexity."""
    activity, slope_variance, curvature_variance = (np.diff(x, order).var(axis=-1) for order in range(3))
    mobility = np.sqrt(safe_divide(slope_variance, activity))
    slope_mobility = np.sqrt(safe_divide(curvature_variance, slope_variance))
    return activity, mobility, safe_divide(slope_mobility, mobility)


def compute_higuchi_dimension(x: Floats, max_step: int) -> Floats:
    """Return Higuchi's fractal dimension, from steps of 1 to `max_step` samples."""
    samples = x.shape[-1]
    curve_lengths = []
    for step in range(1, max_step + 1):
        distances = np.abs(x[..., step:] - x[..., :-step])
        # The mean distance within each of the `step` interleaved series, and then the mean of those.
        series = np.arange(samples - step) % step
        mean_distance = distances @ (1 / np.bincount(series)[series]) / step
        curve_lengths.append(mean_distance * (samples - 1) / step**2)
    # The least-squares slope of log length against log 1/step.
    log_scales = -np.log(np.arange(1, max_step + 1))
    log_scales -= log_scales.mean()
    return np.log(np.stack(curve_lengths, axis=-1) + _MIN_CURVE_LENGTH) @ log_scales / (log_scales @ log_scales)


def compute_skewness_and_kurtosis(x: Floats) -> tuple[Floats, Floats]:
    """Return the skewness and the excess kurtosis; both are zero for a flat signal."""
    centred = x - x.mean(axis=-1, keepdims=True)
    squares = centred**2
    variance = squares.mean(axis=-1)
    skewness = safe_divide((squares * centred).mean(axis=-1), variance**1.5)
    kurtosis = safe_divide((squares**2).mean(axis=-1), variance**2, _GAUSSIAN_KURTOSIS)
    return skewness, kurtosis - _GAUSSIAN_KURTOSIS


def find_autocovariance_peaks(x: Floats, fs: float) -> tuple[Floats, Floats, Floats]:
    """Return the autocovariance at zero; and the lag in seconds and the height of its peak at a heart cycle's lags."""
    min_lag, max_lag = int(_MIN_CYCLE_S * fs) + 1, int(_MAX_CYCLE_S * fs)
    fft_length = fft.next_fast_len(x.shape[-1] + max_lag, real=True)
    power = np.abs(fft.rfft(x - x.mean(axis=-1, keepdims=True), fft_length)) ** 2
    covariance = fft.irfft(power, fft_length)[..., : max_lag + 1] / x.shape[-1]
    at_cycle_lags = covariance[..., min_lag:]
    return covariance[..., 0], (min_lag + at_cycle_lags.argmax(axis=-1)) / fs, at_cycle_lags.max(axis=-1)


def compute_median_amplitude_spectrum(x: Floats, fs: float) -> Floats:
    """Return the median, over short frames, of half the mean Fourier amplitude (Jafari Tadi 2019, 13 and 14)."""
    frame_samples = round(_AMPLITUDE_FRAME_S * fs)
    frames = x[..., : x.shape[-1] // frame_samples * frame_samples].reshape(*x.shape[:-1], -1, frame_samples)
    return np.median(np.abs(fft.fft(frames)[..., 1:]).sum(axis=-1) / (2 * frame_samples), axis=-1)
