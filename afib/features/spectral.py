"""Features of the power spectrum."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from afib.arrays import Floats, ratio
from afib.spans import Span, Spans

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
    inside = relative[..., band[shown]]
    entropy = shannon_entropy(np.where(inside < floor, 0, inside))
    return SpectralEntropy(hz[shown], relative, band_hz, floor, entropy, spans)
