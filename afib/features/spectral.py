"""Features of the power spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, special

from afib.common.arrays import Floats, safe_divide
from afib.common.spans import Span, Spans

_MIN_PLOTTED_RANGE_HZ = 15.0  # spectra are kept up to here for their figure, or to the end of a higher band
_MIN_RELATIVE_POWER = 1e-9  # keeps an empty band's decibels finite
_MAX_HARMONIC_HZ = 20.0  # the harmonic-to-noise ratio is of the spectrum up to here; chosen by hand
_HARMONIC_HALF_WIDTH_FRACTION = 0.1  # of the fundamental frequency; chosen by hand
_HARMONIC_RATIO_WITHOUT_NOISE = 1e6
_MIN_HARMONIC_RATIO = 1e-6


@dataclass(frozen=True, eq=False)
class SpectralEntropy:
    """Each segment's spectrum, as a fraction of its highest peak in the band, and its entropy in nats."""

    hz: Floats
    power: Floats
    band_hz: Span
    noise_floor_fraction: float
    entropy: Floats
    spans: Spans


@dataclass(frozen=True, eq=False)
class WelchSpectra:
    """Each strip's Welch spectrum, in decibels relative to its total power."""

    hz: Floats
    decibels: Floats
    spans: Spans


def compute_power_spectrum(x: Floats, fs: float, padding: int = 1) -> tuple[Floats, Floats]:
    """Return the frequencies and the squared Fourier transform of Hamming-windowed segments."""
    fft_length = x.shape[-1] * padding
    return fft.rfftfreq(fft_length, 1 / fs), np.abs(fft.rfft(x * np.hamming(x.shape[-1]), fft_length)) ** 2


def _normalise(weights: Floats) -> Floats:
    """Scale each row to a sum of one; a row of zeros stays as it is."""
    return safe_divide(weights, weights.sum(axis=-1, keepdims=True))


def compute_shannon_entropy(weights: Floats) -> Floats:
    """Return the entropy, in nats, of non-negative weights taken as a distribution."""
    return special.entr(_normalise(weights)).sum(axis=-1)


def compute_entropy_above_floor(power: Floats, floor_fraction: float) -> Floats:
    """Return the entropy of a spectrum whose values under a fraction of its highest are taken as zero."""
    noise_floor = floor_fraction * power.max(axis=-1, keepdims=True, initial=0)
    return compute_shannon_entropy(np.where(power < noise_floor, 0, power))


def compute_spectral_entropy(
    segments: Floats, fs: float, spans: Spans, band_hz: Span, noise_floor_fraction: float, padding: int = 1
) -> SpectralEntropy:
    """Measure how spread out the spectrum is within a band (Hurnanen 2017, equation 3).

    Parameters
    ----------
    segments
        Segments along the last axis, already rectified where the method asks for it.
    noise_floor_fraction
        Power below this fraction of the band's highest peak is taken as noise, and zeroed.
    padding
        The transform's length, in segment lengths. Padding by k adds about ln k to the entropy.
    """
    hz, power = compute_power_spectrum(segments, fs, padding)
    low_hz, high_hz = band_hz
    band_power = power[..., (hz >= low_hz) & (hz <= high_hz)]
    is_plotted = hz <= max(_MIN_PLOTTED_RANGE_HZ, high_hz)
    relative_power = safe_divide(power[..., is_plotted], band_power.max(axis=-1, keepdims=True, initial=0))
    entropy = compute_entropy_above_floor(band_power, noise_floor_fraction)
    return SpectralEntropy(hz[is_plotted], relative_power, band_hz, noise_floor_fraction, entropy, spans)


def compute_relative_welch_spectrum(x: Floats, fs: float, window_samples: int, max_hz: float) -> tuple[Floats, Floats]:
    """Return the frequencies up to `max_hz`, and each one's fraction of the power up to there, in decibels."""
    segments = sliding_window_view(x - x.mean(), window_samples)[:: window_samples // 2]
    hz, power = compute_power_spectrum(segments, fs)
    in_band = hz <= max_hz
    return hz[in_band], 10 * np.log10(_normalise(power.mean(axis=0)[in_band]) + _MIN_RELATIVE_POWER)


def compute_centroid_and_spread(hz: Floats, amplitude: Floats) -> tuple[Floats, Floats]:
    """Return the amplitude-weighted mean frequency, and the standard deviation around it."""
    weights = _normalise(amplitude)
    centroid_hz = weights @ hz
    return centroid_hz, np.sqrt(np.maximum(weights @ hz**2 - centroid_hz**2, 0))


def compute_flux(amplitude: Floats) -> Floats:
    """Return the squared change of each segment's normalised spectrum from the one before; NaN for the first."""
    changes = (np.diff(_normalise(amplitude), axis=-2) ** 2).sum(axis=-1)
    return np.insert(changes, 0, np.nan, axis=-1)


def find_roll_off(hz: Floats, power: Floats, fraction: float) -> Floats:
    """Return the frequency below which this fraction of the power lies."""
    cumulative_power = power.cumsum(axis=-1)
    return hz[(cumulative_power >= fraction * cumulative_power[..., -1:]).argmax(axis=-1)]


def find_highest_peaks(hz: Floats, power: Floats, count: int) -> tuple[Floats, Floats]:
    """Return the heights and frequencies of the highest local peaks, along a new last axis; zero where none is left."""
    inner_power = power[..., 1:-1]
    peak_power = np.where((inner_power > power[..., :-2]) & (inner_power >= power[..., 2:]), inner_power, 0)
    peaks = np.argsort(-peak_power, axis=-1, kind="stable")[..., :count]
    heights = np.take_along_axis(peak_power, peaks, axis=-1)
    return heights, np.where(heights > 0, hz[1:-1][peaks], 0)


def compute_band_powers(hz: Floats, density: Floats, edges_hz: Sequence[float]) -> Floats:
    """Return the power between each pair of neighbouring edges, along a new last axis."""
    resolution_hz = hz[1]
    sums = [density[..., (hz >= low_hz) & (hz < high_hz)].sum(axis=-1) for low_hz, high_hz in pairwise(edges_hz)]
    return np.stack(sums, axis=-1) * resolution_hz


def compute_harmonic_to_noise(hz: Floats, power: Floats, fundamental_hz: Floats) -> Floats:
    """Return, in decibels, the power near the multiples of the fundamental over the power between them."""
    in_band = hz <= _MAX_HARMONIC_HZ
    multiples = hz[in_band] / fundamental_hz[..., None]
    band_power = np.where(multiples > 0.5, power[..., in_band], 0)
    is_harmonic = np.abs(multiples - np.round(multiples)) <= _HARMONIC_HALF_WIDTH_FRACTION
    harmonic_power = np.where(is_harmonic, band_power, 0).sum(axis=-1)
    noise_power = band_power.sum(axis=-1) - harmonic_power
    return 10 * np.log10(safe_divide(harmonic_power, noise_power, _HARMONIC_RATIO_WITHOUT_NOISE) + _MIN_HARMONIC_RATIO)
