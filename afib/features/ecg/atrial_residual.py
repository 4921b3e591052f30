"""What is left once the median QRS complex and T wave are subtracted from every beat: f waves, or stray P waves.

The median beat misleads where P waves keep their own time, as in heart block, or a tall T wave takes their place.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.dsp.filters import moving_mean
from afib.features.ecg.p_wave import PWaves, correlate_with_other_beats
from afib.features.ecg.strips import EPSILON, Strips
from afib.features.formula import Formula
from afib.features.ragged import SortedRows, nanmedian, reflect_indices
from afib.features.spectral import compute_shannon_entropy
from afib.features.table import F_WAVES_GROUP, P_WAVE_GROUP


@dataclass(frozen=True)
class ResidualParameters:
    """How the ventricles' waves are subtracted, and what is measured of the residual."""

    # The lags of the median beat that are subtracted. Origin: set on the even-numbered `cinc2017` strips.
    qrst_window_s: Span = (-0.06, 0.42)
    # Up to this lag the residual is blanked. Origin: set on the even-numbered `cinc2017` strips.
    qrs_end_s: float = 0.08
    # The length of the segments whose spectra are taken. Origin: set on the even-numbered `cinc2017` strips.
    spectrum_window_s: float = 2.0
    # The bands among which the residual's power is shared. Origin: set on the even-numbered `cinc2017` strips.
    band_edges_hz: tuple[float, ...] = (0.5, 3, 5, 7, 10, 15, 25, 40)
    # Added to the P wave's amplitude before dividing by it, in percent of the QRS amplitude. Origin: numerical.
    min_p_amplitude_percent: float = 0.1
    # The moving mean, applied twice, that keeps a P wave's slopes. Origin: set on the even-numbered `cinc2017` strips.
    p_smoothing_s: float = 0.045
    # The moving mean that is subtracted as drift. Origin: set on the even-numbered `cinc2017` strips.
    drift_window_s: float = 0.25
    # The quantile of the absolute slopes that stands for the P waves. Origin: set on the even-numbered `cinc2017`
    # strips.
    p_slope_quantile: float = 0.95
    # Slopes are clipped at this multiple of that quantile. Origin: set on the even-numbered `cinc2017` strips.
    max_relative_slope: float = 2
    # The intervals at which P waves may repeat. Origin: physiology; a sinus node at 43 to 120 bpm.
    sinus_interval_range_s: Span = (0.5, 1.4)
    # The lags at which the residual is searched for a P wave. Origin: set on the even-numbered `cinc2017` strips.
    p_window_s: Span = (-0.25, -0.09)


RESIDUAL = ResidualParameters()
_HANN_MEAN_SQUARE = 0.375
_MIN_SLOPE = 1e-12  # keeps the ratio of two slopes finite in a flat signal


def _compute_residual_slopes(strips: Strips) -> Floats:
    """Return the residual's slopes against the QRS amplitude, with zeros in each QRS complex. Slopes ignore drift."""
    template = strips.template
    strip_count, samples = strips.x.shape
    qrst = template.median[:, template.slice_lags(*RESIDUAL.qrst_window_s)]
    qrst = qrst - np.linspace(0, qrst[:, -1], qrst.shape[1], axis=1)  # so that it ends without a step

    first_lag = round(RESIDUAL.qrst_window_s[0] * strips.fs)
    strip_of_beat, beat_in_strip = np.nonzero(strips.has_beat)
    indices = strips.peaks[strip_of_beat, beat_in_strip, None] + first_lag + np.arange(qrst.shape[1])
    crosses_edge = (indices[:, 0] < 0) | (indices[:, -1] >= samples)
    indices[crosses_edge] = reflect_indices(indices[crosses_edge], samples)
    flat_indices = indices + samples * strip_of_beat[:, None]
    # Unlike an assignment, bincount adds up the waves of beats that overlap.
    ventricular_signal = np.bincount(flat_indices.ravel(), qrst[strip_of_beat].ravel(), strip_count * samples)

    residual = strips.x - ventricular_signal.reshape(strip_count, samples)
    slopes = (np.gradient(residual, axis=1) / template.qrs_amplitude[:, None]).astype(np.float32)
    slopes.put(flat_indices[:, : round(RESIDUAL.qrs_end_s * strips.fs) - first_lag], 0)
    return slopes


def _compute_median_spectrum(x: Floats, fs: float, window_samples: int) -> tuple[Floats, Floats]:
    """Return the frequencies from above zero to just past the last band, and the median power of Hann windows."""
    segments = sliding_window_view(x, window_samples, axis=1)[:, :: window_samples // 2]
    bins = slice(1, round(RESIDUAL.band_edges_hz[-1] * RESIDUAL.spectrum_window_s) + 3)
    spectra = fft.rfft(segments * np.hanning(window_samples).astype(np.float32))[..., bins]
    power = nanmedian((spectra.real**2 + spectra.imag**2).swapaxes(1, 2)) + EPSILON
    return fft.rfftfreq(window_samples, 1 / fs)[bins], power


def _sum_by_band(hz: Floats, power: Floats) -> Floats:
    sums_from_each_edge = np.add.reduceat(power, np.searchsorted(hz, RESIDUAL.band_edges_hz), axis=1)
    return sums_from_each_edge[:, :-1]


class AtrialActivity:
    """The P waves and the residual of one lead.

    Attributes
    ----------
    f_band_hz, f_band_power
        The spectrum of the residual's slopes in the band of f waves.
    f_rms_percent
        The residual's root mean square in that band, against the QRS amplitude.
    band_power_percent
        How the power of the slopes is shared among the bands (strips, bands).
    p_slopes
        The residual's slopes (strips, samples), smoothed and clipped so that P waves stand out.
    median_slope, peak_slope
        The median and a high quantile of their absolute values.
    """

    def __init__(self, strips: Strips) -> None:
        self.strips = strips
        self.p_waves = PWaves(strips)
        fs, slopes = strips.fs, _compute_residual_slopes(strips)

        window_samples = round(RESIDUAL.spectrum_window_s * fs)
        hz, power = _compute_median_spectrum(slopes, fs, window_samples)
        low_hz, high_hz = strips.options.f_wave_band_hz
        in_band = (hz >= low_hz) & (hz <= high_hz)
        self.f_band_hz, self.f_band_power = hz[in_band], power[:, in_band]
        wave_power = self.f_band_power / (2 * np.pi * self.f_band_hz / fs) ** 2  # from the slopes back to the waves
        self.f_rms_percent = 100 * np.sqrt(wave_power.sum(axis=1) * 2 / (_HANN_MEAN_SQUARE * window_samples**2))
        band_power = _sum_by_band(hz, power)
        self.band_power_percent = 100 * band_power / band_power.sum(axis=1, keepdims=True)

        smoothed = moving_mean(moving_mean(slopes, fs, RESIDUAL.p_smoothing_s), fs, RESIDUAL.p_smoothing_s)
        smoothed -= moving_mean(smoothed, fs, RESIDUAL.drift_window_s)
        absolute_slopes = SortedRows(np.abs(smoothed))
        self.median_slope = absolute_slopes.median + _MIN_SLOPE
        self.peak_slope = absolute_slopes.quantile(RESIDUAL.p_slope_quantile) + _MIN_SLOPE
        max_slope = (RESIDUAL.max_relative_slope * self.peak_slope[:, None]).astype(np.float32)
        self.p_slopes = np.clip(smoothed, -max_slope, max_slope)

    @property
    def dominant_hz(self) -> Floats:
        return self.f_band_hz[self.f_band_power.argmax(axis=1)]

    @property
    def f_to_p_ratio(self) -> Floats:
        return self.f_rms_percent / (self.p_waves.amplitude_percent + RESIDUAL.min_p_amplitude_percent)


def _compute_periodicity(atria: AtrialActivity) -> Floats:
    """Return the residual's highest autocorrelation, in percent, at the intervals that a sinus node can have."""
    min_lag, max_lag = (round(interval_s * atria.strips.fs) for interval_s in RESIDUAL.sinus_interval_range_s)
    fft_length = fft.next_fast_len(atria.p_slopes.shape[1] + max_lag, real=True)
    spectra = fft.rfft(atria.p_slopes, fft_length)
    autocovariance = fft.irfft(spectra.real**2 + spectra.imag**2, fft_length)
    return 100 * autocovariance[:, min_lag:max_lag].max(axis=1) / (autocovariance[:, 0] + EPSILON)


def _correlate_residual_p_waves(atria: AtrialActivity) -> Floats:
    window_s = atria.strips.options.move_with_p_window(RESIDUAL.p_window_s)
    waves = atria.strips.cut_around_beats(atria.p_slopes, *window_s).astype(float)
    return nanmedian(correlate_with_other_beats(waves, atria.strips.has_beat))


def _make_band_formula(index: int, low_hz: float, high_hz: float) -> Formula[AtrialActivity]:
    label = f"Left over, {low_hz:g}–{high_hz:g} Hz"
    return Formula(f"residual_{low_hz:g}", label, F_WAVES_GROUP, "%", lambda atria: atria.band_power_percent[:, index])


FORMULAS: tuple[Formula[AtrialActivity], ...] = (
    Formula("f_size", "Waves between beats", F_WAVES_GROUP, "%", lambda atria: atria.f_rms_percent),
    Formula("f_hz", "Their main frequency", F_WAVES_GROUP, "Hz", lambda atria: atria.dominant_hz),
    Formula("f_peak", "Their peak's share", F_WAVES_GROUP, "%",
            lambda atria: 100 * atria.f_band_power.max(axis=1) / atria.f_band_power.sum(axis=1)),
    Formula("f_entropy", "Their spectral entropy", F_WAVES_GROUP, "nats",
            lambda atria: compute_shannon_entropy(atria.f_band_power)),
    Formula("f_against_p", "Their size against the P wave", F_WAVES_GROUP, "", lambda atria: atria.f_to_p_ratio),
    *(_make_band_formula(index, *edges_hz) for index, edges_hz in enumerate(pairwise(RESIDUAL.band_edges_hz))),
    Formula("atrial_period", "Steadiness of waves between beats, at a sinus rate", P_WAVE_GROUP, "%",
            _compute_periodicity, reason_key="atrial_period"),
    Formula("atrial_peakedness", "Height of those waves over the quiet between them", P_WAVE_GROUP, "",
            lambda atria: atria.peak_slope / atria.median_slope),
    Formula("p_own_likeness", "P wave likeness, without the last T wave", P_WAVE_GROUP, "%",
            _correlate_residual_p_waves, reason_key="p_own_likeness"),
)  # fmt: skip
