"""Features of the power spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import fft, special

from afib.common.arrays import Floats, ratio
from afib.common.spans import Span, Spans

_SHOWN_HZ = 15.0


@dataclass(frozen=True, eq=False)
class SpectralEntropy:
    """Each segment's spectrum, in shares of its highest peak in the band, and its entropy in nats."""

    hz: Floats
    power: Floats
    band_hz: Span
    floor: float
    entropy: Floats
    spans: Spans


def power_spectrum(x: Floats, fs: float, padding: int = 1) -> tuple[Floats, Floats]:
    """Return the frequencies and the squared Fourier transform of Hamming-windowed segments."""
    size = x.shape[-1] * padding
    return fft.rfftfreq(size, 1 / fs), np.abs(fft.rfft(x * np.hamming(x.shape[-1]), size)) ** 2


def shannon_entropy(weights: Floats) -> Floats:
    """Return the entropy, in nats, of non-negative weights taken as a distribution."""
    return special.entr(ratio(weights, weights.sum(axis=-1, keepdims=True))).sum(axis=-1)


def floored_entropy(power: Floats, floor: float) -> Floats:
    """Return the entropy of a spectrum whose values under `floor` times its highest are taken as zero."""
    return shannon_entropy(np.where(power < floor * power.max(axis=-1, keepdims=True, initial=0), 0, power))


def spectral_entropy(
    segments: Floats, fs: float, spans: Spans, band_hz: Span, floor: float, padding: int = 1
) -> SpectralEntropy:
    """Measure how spread out the spectrum is within a band (Hurnanen 2017, equation 3).

    Parameters
    ----------
    segments
        Segments along the last axis, already rectified where the method asks for it.
    floor
        Power below this share of the band's highest peak is taken as noise, and zeroed.
    padding
        The transform's length, in segment lengths. Padding by k adds about ln k to the entropy.
    """
    hz, power = power_spectrum(segments, fs, padding)
    band = (hz >= band_hz[0]) & (hz <= band_hz[1])
    shown = hz <= max(_SHOWN_HZ, band_hz[1])
    relative = ratio(power[..., shown], power[..., band].max(axis=-1, keepdims=True, initial=0))
    entropy = floored_entropy(power[..., band], floor)
    return SpectralEntropy(hz[shown], relative, band_hz, floor, entropy, spans)


@dataclass(frozen=True, eq=False)
class Welch:
    """Each strip's Welch spectrum, in decibels relative to its total power."""

    hz: Floats
    decibels: Floats
    spans: Spans


def welch_shares(x: Floats, fs: float, window: int, top_hz: float) -> tuple[Floats, Floats]:
    """Return the frequencies up to `top_hz`, and each one's share of the power up to there, in decibels."""
    pieces = np.lib.stride_tricks.sliding_window_view(x - x.mean(), window)[:: window // 2]
    hz, power = power_spectrum(pieces, fs)
    power = power.mean(axis=0)[hz <= top_hz]
    return hz[hz <= top_hz], 10 * np.log10(ratio(power, power.sum()) + 1e-9)


def centroid_and_spread(hz: Floats, amplitude: Floats) -> tuple[Floats, Floats]:
    """Return the amplitude-weighted mean frequency, and the standard deviation around it."""
    weights = ratio(amplitude, amplitude.sum(axis=-1, keepdims=True))
    centroid = weights @ hz
    return centroid, np.sqrt(np.maximum(weights @ hz**2 - centroid**2, 0))


def flux(amplitude: Floats) -> Floats:
    """Return the squared change of each segment's normalised spectrum from the one before; the first has none."""
    weights = ratio(amplitude, amplitude.sum(axis=-1, keepdims=True))
    changes = (np.diff(weights, axis=-2) ** 2).sum(axis=-1)
    return np.concatenate((np.full((*changes.shape[:-1], 1), np.nan), changes), axis=-1)


def roll_off(hz: Floats, power: Floats, share: float) -> Floats:
    """Return the frequency below which `share` of the power lies."""
    so_far = power.cumsum(axis=-1)
    return hz[(so_far >= share * so_far[..., -1:]).argmax(axis=-1)]


def highest_peaks(hz: Floats, power: Floats, count: int) -> tuple[Floats, Floats]:
    """Return the heights and frequencies of the highest local peaks, along a new last axis; zero where none is left."""
    inner = power[..., 1:-1]
    peaks = np.where((inner > power[..., :-2]) & (inner >= power[..., 2:]), inner, 0)
    best = np.argsort(-peaks, axis=-1, kind="stable")[..., :count]
    heights = np.take_along_axis(peaks, best, axis=-1)
    return heights, np.where(heights > 0, hz[1:-1][best], 0)


def band_powers(hz: Floats, density: Floats, edges_hz: Sequence[float]) -> Floats:
    """Return the power between each pair of neighbouring edges, along a new last axis."""
    return np.stack([density[..., (hz >= a) & (hz < b)].sum(axis=-1) * hz[1] for a, b in pairwise(edges_hz)], axis=-1)


def harmonic_to_noise(hz: Floats, power: Floats, fundamental_hz: Floats, top_hz: float = 20.0) -> Floats:
    """Return, in decibels, the power within a tenth of the fundamental of its multiples over the rest."""
    shown = hz <= top_hz
    multiple = hz[shown] / fundamental_hz[..., None]
    counted = np.where(multiple > 0.5, power[..., shown], 0)
    harmonic = (counted * (np.abs(multiple - np.round(multiple)) <= 0.1)).sum(axis=-1)
    return 10 * np.log10(ratio(harmonic, counted.sum(axis=-1) - harmonic, 1e6) + 1e-6)
