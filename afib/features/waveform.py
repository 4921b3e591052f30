"""Features of a waveform in time. Samples run along the last axis, so all segments and axes go at once."""

import numpy as np
from scipy import fft, special

from afib.common.arrays import Floats, ratio
from afib.features.spectral import shannon_entropy


def zero_crossing_rate(x: Floats) -> Floats:
    """Return the crossings of the mean, for each sample."""
    above = x > x.mean(axis=-1, keepdims=True)
    return (above[..., 1:] != above[..., :-1]).sum(axis=-1) / x.shape[-1]


def run_ratio(x: Floats) -> Floats:
    """Return the number of rising and falling runs over N - 2, which is how the MCG papers define TPR."""
    rising = x[..., 1:] > x[..., :-1]
    return (1 + (rising[..., 1:] != rising[..., :-1]).sum(axis=-1)) / (x.shape[-1] - 2)


def energy_entropy(x: Floats, parts: int = 10) -> Floats:
    """Return the entropy of how the energy is shared between equal parts of a segment."""
    size = x.shape[-1] // parts
    return shannon_entropy((x[..., : size * parts] ** 2).reshape(*x.shape[:-1], parts, size).sum(axis=-1))


def shannon_energy(x: Floats) -> Floats:
    """Return the mean of -s² ln s², with the signal s scaled to a peak of one."""
    energy = x**2
    return special.entr(ratio(energy, energy.max(axis=-1, keepdims=True))).mean(axis=-1)


def hjorth(x: Floats) -> tuple[Floats, Floats, Floats]:
    """Return Hjorth's activity, mobility (a sample) and complexity."""
    variances = [np.diff(x, order).var(axis=-1) for order in range(3)]
    mobility = np.sqrt(ratio(variances[1], variances[0]))
    return variances[0], mobility, ratio(np.sqrt(ratio(variances[2], variances[1])), mobility)


def higuchi(x: Floats, longest: int = 10) -> Floats:
    """Return Higuchi's fractal dimension, from steps of 1 to `longest` samples."""
    count, lengths = x.shape[-1], []
    for step in range(1, longest + 1):
        moves = np.abs(x[..., step:] - x[..., :-step])
        series = np.arange(count - step) % step
        # The mean move of each of the `step` interleaved series, then their mean.
        lengths.append(moves @ (1 / np.bincount(series)[series]) / step * (count - 1) / step**2)
    scale = -np.log(np.arange(1, longest + 1))
    scale -= scale.mean()
    return np.log(np.stack(lengths, axis=-1) + 1e-300) @ scale / (scale @ scale)


def moments(x: Floats) -> tuple[Floats, Floats]:
    """Return the skewness and the excess kurtosis."""
    centred = x - x.mean(axis=-1, keepdims=True)
    squares = centred**2
    variance = squares.mean(axis=-1)
    return ratio((squares * centred).mean(axis=-1), variance**1.5), ratio(
        (squares**2).mean(axis=-1), variance**2, 3
    ) - 3


def autocovariance_peaks(
    x: Floats, fs: float, lags_s: tuple[float, float] = (1 / 3, 2.0)
) -> tuple[Floats, Floats, Floats]:
    """Return the autocovariance at zero, and the lag in seconds and the height of its top among a heart's lags."""
    first, last = int(lags_s[0] * fs) + 1, int(lags_s[1] * fs)
    size = fft.next_fast_len(x.shape[-1] + last, real=True)
    power = np.abs(fft.rfft(x - x.mean(axis=-1, keepdims=True), size)) ** 2
    covariance = fft.irfft(power, size)[..., : last + 1] / x.shape[-1]
    return (
        covariance[..., 0],
        (first + covariance[..., first:].argmax(axis=-1)) / fs,
        covariance[..., first:].max(axis=-1),
    )


def median_amplitude(x: Floats, fs: float, frame_s: float = 0.1) -> Floats:
    """Return the median, over short frames, of half the mean Fourier amplitude (Jafari Tadi 2019, 13 and 14)."""
    size = round(frame_s * fs)
    frames = x[..., : x.shape[-1] // size * size].reshape(*x.shape[:-1], -1, size)
    return np.median(np.abs(fft.fft(frames)[..., 1:]).sum(axis=-1) / (2 * size), axis=-1)
