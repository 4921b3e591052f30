"""What is left once the median complex and T wave are taken from every beat: fibrillatory waves, or stray P waves.

The median beat misleads where P waves keep their own time, as in heart block, or a tall T wave takes their place.
"""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from afib.common.arrays import Floats
from afib.dsp.filters import moving_mean
from afib.features.ecg import p_wave
from afib.features.ecg.strips import Strips
from afib.features.formula import Formula
from afib.features.ragged import Sorted, median, mirrored
from afib.features.spectral import shannon_entropy

GROUP = "Fibrillatory waves"
_TAKEN_S, _COMPLEX_END_S = (-0.06, 0.42), 0.08
_WINDOW_S = 2.0
_HANN_POWER = 0.375
_FIBRILLATION_HZ = (3.5, 10)
_BANDS_HZ = (0.5, 3, 5, 7, 10, 15, 25, 40)
_P_WIDTH_S, _DRIFT_S = 0.045, 0.25  # the smoothing that keeps a P wave's slopes
_SINUS_S = (0.5, 1.4)
_BEFORE_COMPLEX_S = (-0.25, -0.09)
_SMALLEST_P = 0.1  # percent of the complex


def _slopes(strips: Strips) -> Floats:
    """Return the slopes of what is left. They ignore the drifting baseline; those inside a complex are blanked."""
    template, (rows, samples) = strips.template, strips.x.shape
    shape = template.median[:, template.between(*_TAKEN_S)]
    shape = shape - np.linspace(0, shape[:, -1], shape.shape[1], axis=1)
    first, (row, beat) = round(_TAKEN_S[0] * strips.fs), np.nonzero(strips.present)
    places = strips.peaks[row, beat, None] + first + np.arange(shape.shape[1])
    outside = (places[:, 0] < 0) | (places[:, -1] >= samples)
    places[outside] = mirrored(places[outside], samples)
    places += samples * row[:, None]
    left = strips.x - np.bincount(places.ravel(), shape[row].ravel(), rows * samples).reshape(rows, samples)
    slopes = (np.gradient(left, axis=1) / template.size[:, None]).astype(np.float32)
    slopes.put(places[:, : round(_COMPLEX_END_S * strips.fs) - first], 0)
    return slopes


class Atria(p_wave.PWave):
    def __init__(self, strips: Strips) -> None:
        super().__init__(strips)
        fs, slopes, size = strips.fs, _slopes(strips), round(_WINDOW_S * strips.fs)
        pieces = sliding_window_view(slopes, size, axis=1)[:, :: size // 2] * np.hanning(size).astype(np.float32)
        hz = fft.rfftfreq(size, 1 / fs)[1 : round(_BANDS_HZ[-1] * _WINDOW_S) + 3]
        spectra = fft.rfft(pieces)[..., 1 : len(hz) + 1]
        power = median((spectra.real**2 + spectra.imag**2).swapaxes(1, 2)) + 1e-30
        band = (hz >= _FIBRILLATION_HZ[0]) & (hz <= _FIBRILLATION_HZ[1])
        self.hz, self.power = hz[band], power[:, band]
        heights = self.power / (2 * np.pi * self.hz / fs) ** 2  # from slopes back to the waves themselves
        self.waves = 100 * np.sqrt(heights.sum(axis=1) * 2 / (_HANN_POWER * size**2))
        bands = np.add.reduceat(power, np.searchsorted(hz, _BANDS_HZ), axis=1)[:, :-1]
        self.shares = 100 * bands / bands.sum(axis=1, keepdims=True)

        smooth = moving_mean(moving_mean(slopes, fs, _P_WIDTH_S), fs, _P_WIDTH_S)
        smooth -= moving_mean(smooth, fs, _DRIFT_S)
        sizes = Sorted(np.abs(smooth))
        self.quiet, self.tall = sizes.median + 1e-12, sizes.quantile(0.95) + 1e-12
        limit = (2 * self.tall[:, None]).astype(np.float32)
        self.stray = np.clip(smooth, -limit, limit)


def main_hz(a: Atria) -> Floats:
    return a.hz[a.power.argmax(axis=1)]


def against_p(a: Atria) -> Floats:
    return a.waves / (a.height + a.depth + _SMALLEST_P)


def _period(a: Atria) -> Floats:
    """Return how well what is left repeats, at the best interval that a sinus node can have."""
    shortest, longest = (round(lag_s * a.strips.fs) for lag_s in _SINUS_S)
    size = fft.next_fast_len(a.stray.shape[1] + longest, real=True)
    spectra = fft.rfft(a.stray, size)
    echo = fft.irfft(spectra.real**2 + spectra.imag**2, size)
    return 100 * echo[:, shortest:longest].max(axis=1) / (echo[:, 0] + 1e-30)


def _own_likeness(a: Atria) -> Floats:
    return median(p_wave.likeness(a.strips.around(a.stray, *_BEFORE_COMPLEX_S).astype(float), a.strips.present))


def _band(index: int, low_hz: float, high_hz: float) -> Formula[Atria]:
    label = f"Left over, {low_hz:g}–{high_hz:g} Hz"
    return Formula(f"residual_{low_hz:g}", label, GROUP, "%", lambda a: a.shares[:, index])


FORMULAS: tuple[Formula[Atria], ...] = (
    Formula("f_size", "Waves between beats", GROUP, "%", lambda a: a.waves),
    Formula("f_hz", "Their main frequency", GROUP, "Hz", main_hz),
    Formula("f_peak", "Their peak's share", GROUP, "%", lambda a: 100 * a.power.max(axis=1) / a.power.sum(axis=1)),
    Formula("f_entropy", "Their spectral entropy", GROUP, "nats", lambda a: shannon_entropy(a.power)),
    Formula("f_against_p", "Their size against the P wave", GROUP, "", against_p),
    *(_band(index, *edges_hz) for index, edges_hz in enumerate(pairwise(_BANDS_HZ))),
    Formula("atrial_period", "Steadiness of waves between beats, at a sinus rate", p_wave.GROUP, "%", _period,
            "atrial_period"),
    Formula("atrial_peakedness", "Height of those waves over the quiet between them", p_wave.GROUP, "",
            lambda a: a.tall / a.quiet),
    Formula("p_own_likeness", "P wave likeness, without the last T wave", p_wave.GROUP, "%", _own_likeness,
            "p_own_likeness"),
)  # fmt: skip
