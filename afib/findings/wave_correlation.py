"""How well the visible parts of an ECG repeat at each of many periods: an autocorrelation that skips hidden samples."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from afib.common.arrays import Floats, Mask


@dataclass(frozen=True)
class WaveCorrelationParameters:
    """How the repetition of atrial waves is measured."""

    # The moving mean that takes noise out of the slope. Origin: set on the even-numbered people of `chapman` and
    # `ptbxl`, and on `mitdb`: "the flutter development data".
    smoothing_s: float = 0.03
    # The moving mean that is subtracted from the slope as drift. Origin: set on the flutter development data.
    drift_window_s: float = 0.41
    # Larger slopes are clipped, so that one spike cannot decide. Origin: set on the flutter development data.
    max_slope_sd: float = 3.0
    # The trace must repeat after one period, two, and so on up to this many.
    # Origin: set on the flutter development data.
    cycles: int = 3
    # How far the result may lie above the worst cycle's correlation. Origin: set on the flutter development data.
    max_above_worst_cycle: float = 0.1
    # A cycle with fewer pairs of visible samples cannot be the worst. Origin: set on the flutter development data.
    min_overlap_s: float = 0.4
    # So many uncorrelated pairs are added to the mean, so that little evidence counts for less.
    # Origin: set on the flutter development data.
    prior_overlap_s: float = 0.3


WAVE_CORRELATION = WaveCorrelationParameters()

_MIN_DIVISOR = 1e-3  # for a window with next to no visible sample
_MIN_SD = 1e-30  # for a flat window


def compute_wave_correlation(traces: Floats, visible: Mask, periods_s: Floats, fs: float) -> Floats:
    """Return, by lead, window and period, how well the slope of the visible trace repeats over several periods.

    `traces` goes by lead, window and sample, and `visible` by window and sample. `periods_s` must rise.
    """
    slope, weights = _standardise_slope(traces, visible, fs)
    cycles = WAVE_CORRELATION.cycles
    fft_size = fft.next_fast_len(traces.shape[-1] + round(cycles * periods_s[-1] * fs) + 2, real=True)
    slope_spectrum = fft.rfft(slope, fft_size)
    energy_spectrum = fft.rfft(slope**2, fft_size)
    weight_spectrum = fft.rfft(weights, fft_size)
    # The first row of lags is half a period, and the others are whole periods.
    lags = np.array([0.5, *range(1, cycles + 1)])[:, None] * periods_s * fs
    whole_lags, lag_fractions = lags.astype(int), (lags % 1).astype(np.float32)

    def sum_lagged_products(spectrum: Floats, other_spectrum: Floats) -> Floats:
        sums = fft.irfft((spectrum * other_spectrum.conj()).real, fft_size)
        return sums[..., whole_lags] * (1 - lag_fractions) + sums[..., whole_lags + 1] * lag_fractions

    energy = np.maximum(sum_lagged_products(energy_spectrum, weight_spectrum), _MIN_DIVISOR)
    correlation = sum_lagged_products(slope_spectrum, slope_spectrum) / energy
    at_half_period, by_cycle = correlation[..., 0, :], correlation[..., 1:, :]
    pair_counts = sum_lagged_products(weight_spectrum, weight_spectrum)[..., 1:, :]

    mean = (by_cycle * pair_counts).sum(axis=-2) / (pair_counts.sum(axis=-2) + WAVE_CORRELATION.prior_overlap_s * fs)
    worst = np.where(pair_counts > WAVE_CORRELATION.min_overlap_s * fs, by_cycle, 1).min(axis=-2)
    # What repeats after half the period too is twice as fast: fibrillation, or a tremor.
    return np.minimum(mean, worst + WAVE_CORRELATION.max_above_worst_cycle) - np.maximum(at_half_period, 0)


def _standardise_slope(traces: Floats, visible: Mask, fs: float) -> tuple[Floats, Floats]:
    """Return the smoothed slope without its drift, in standard deviations; and weights of 1 where it is known.

    Elsewhere both are 0.
    """
    slope = np.gradient(traces, axis=-1)
    weights = (visible & np.isfinite(slope)).astype(np.float32)
    slope = ndimage.uniform_filter1d(np.nan_to_num(slope) * weights, round(WAVE_CORRELATION.smoothing_s * fs)) * weights

    drift_samples = round(WAVE_CORRELATION.drift_window_s * fs)
    visible_fraction = np.maximum(ndimage.uniform_filter1d(weights, drift_samples), _MIN_DIVISOR)
    slope = (slope - ndimage.uniform_filter1d(slope, drift_samples) / visible_fraction) * weights

    sd = np.sqrt((slope**2).sum(axis=-1, keepdims=True) / np.maximum(weights.sum(axis=-1, keepdims=True), 1))
    max_slope = WAVE_CORRELATION.max_slope_sd
    return np.clip(slope / np.maximum(sd, _MIN_SD), -max_slope, max_slope), weights
