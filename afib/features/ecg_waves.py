"""Measures of a few seconds of one ECG lead that need no beats, as defibrillators use them.

Ordinary beats are brief and steep, with rest between them. Ventricular waves fill the time, and most of their power
lies near one frequency. No measure depends on the unit, the gain or the polarity.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

from afib.common.arrays import Floats, Mask
from afib.dsp import filters
from afib.dsp.windows import compute_row_medians


@dataclass(frozen=True)
class WaveParameters:
    """How a lead is cut into windows, and what is measured in each."""

    # The length of a window. Origin: chosen by hand, so that three fit into a run of 5 s.
    window_s: float = 3.0
    # The step from one window to the next. Origin: chosen by hand, not tuned.
    step_s: float = 1.0
    # The moving mean that is subtracted as the baseline. Origin: set on `mitdb`.
    baseline_window_s: float = 0.7
    # The edges of the bands whose shares of the power are measured. Origin: chosen by hand, not tuned.
    band_edges_hz: tuple[float, ...] = (0, 1.7, 3, 5, 8, 12, 18, 30)
    # The power within this distance of the strongest frequency belongs to it. Origin: chosen by hand, not tuned.
    peak_half_width_hz: float = 0.7
    # The periods of fast ventricular waves. Origin: physiology, 600 to 120 a minute.
    fast_period_s: tuple[float, float] = (0.1, 0.5)
    # The longest period of slower beats that is looked for. Origin: chosen by hand, half a window.
    max_period_s: float = 1.5
    # The parts of a window whose amplitudes are compared. Origin: chosen by hand; each holds a wave from 120 bpm up.
    part_count: int = 6
    # A sample is at rest under this fraction of the window's largest. Origin: chosen by hand, not tuned.
    rest_fraction: float = 0.2
    # A restless window's mean magnitude is over this fraction of its RMS. A sine has 0.9, and sinus rhythm about 0.6.
    # Origin: set on the development people of `wards`; 98% of their ventricular windows reach it.
    min_restless_magnitude: float = 0.7


WAVE = WaveParameters()

_DECIMATION = 2  # every second sample is enough under 40 Hz
_TINY = 1e-12  # keeps a divisor from being zero; the windows are scaled to a power of 1
_SHAPE_MEASURES = ("kurtosis", "skewness", "mean_magnitude", "median_magnitude", "rest", "weakest_part", "median_part")
FEATURES = (
    *(f"{series}_{measure}" for series in ("wave", "slope", "curvature") for measure in _SHAPE_MEASURES),
    *(f"power_{low:g}_to_{high:g}_hz" for low, high in pairwise(WAVE.band_edges_hz)),
    *("peak_hz", "peak_power", "mean_hz", "spread_hz", "spectral_entropy"),
    *("fast_period_s", "fast_autocorrelation", "slow_autocorrelation", "lowest_autocorrelation"),
    *("fast_slope_autocorrelation", "slow_slope_autocorrelation", "crossings_hz"),
)


def cut_into_windows(lead: filters.Filtered) -> tuple[Floats, float]:
    """Return a view of a lead's overlapping windows, a row each, and their sampling rate."""
    trace, fs = lead.data[0, ::_DECIMATION], lead.fs / _DECIMATION
    window_samples = round(WAVE.window_s * fs)
    if len(trace) < window_samples:
        return np.empty((0, window_samples)), fs
    return sliding_window_view(trace, window_samples)[:: round(WAVE.step_s * fs)], fs


def compute_window_spans(windows: Floats, fs: float) -> Floats:
    """Return the start and end of each window of `cut_into_windows`."""
    starts = np.arange(len(windows)) * round(WAVE.step_s * fs)
    return np.column_stack((starts, starts + windows.shape[1])) / fs


def is_restless(lead: filters.Filtered) -> Mask:
    """Tell, for each window, whether the trace seldom rests. This is far quicker than the features."""
    windows, fs = cut_into_windows(lead)
    if not len(windows):
        return np.zeros(0, bool)
    waves = remove_baseline(np.nan_to_num(lead.data[0, ::_DECIMATION]), fs)
    magnitudes = sliding_window_view(np.abs(waves), windows.shape[1])[:: round(WAVE.step_s * fs)]
    rms = np.sqrt(np.einsum("wt,wt->w", magnitudes, magnitudes) / windows.shape[1])
    return magnitudes.mean(axis=1) > WAVE.min_restless_magnitude * rms


def compute_features(windows: Floats, fs: float) -> Floats:
    """Return a row of `FEATURES` for each gap-free window."""
    waves = _normalise(remove_baseline(windows, fs))
    slope = _normalise(np.diff(waves))
    wave_correlations, slope_correlations = autocorrelate(waves, fs), autocorrelate(slope, fs)
    fast = slice(*(round(period_s * fs) for period_s in WAVE.fast_period_s))
    return np.column_stack(
        (
            *_measure_shape(waves),
            *_measure_shape(slope),
            *_measure_shape(_normalise(np.diff(slope))),
            *_measure_spectrum(waves, fs),
            (fast.start + wave_correlations[:, fast].argmax(axis=1)) / fs,
            wave_correlations[:, fast].max(axis=1),
            wave_correlations[:, fast.stop :].max(axis=1),
            wave_correlations[:, : fast.stop].min(axis=1),
            slope_correlations[:, fast].max(axis=1),
            slope_correlations[:, fast.stop :].max(axis=1),
            np.diff(waves > 0).mean(axis=1) * fs / 2,
        )
    )


def remove_baseline(x: Floats, fs: float) -> Floats:
    return x - filters.moving_mean(x, fs, WAVE.baseline_window_s)


def autocorrelate(rows: Floats, fs: float) -> Floats:
    """Return each row's correlation with itself, at each lag from 0 to the longest period."""
    sample_count, lags = rows.shape[1], np.arange(round(WAVE.max_period_s * fs))
    fft_size = fft.next_fast_len(sample_count + len(lags), real=True)
    covariance = fft.irfft(np.abs(fft.rfft(rows, fft_size)) ** 2, fft_size)[:, : len(lags)] / (sample_count - lags)
    return covariance / (covariance[:, :1] + _TINY)


def _normalise(rows: Floats) -> Floats:
    sd = rows.std(axis=1, keepdims=True)
    return (rows - rows.mean(axis=1, keepdims=True)) / np.where(sd > 0, sd, 1)


def _measure_shape(rows: Floats) -> tuple[Floats, ...]:
    """Return the `_SHAPE_MEASURES` of rows with a power of 1."""
    magnitude, squares = np.abs(rows), rows * rows
    part_starts = np.arange(WAVE.part_count) * rows.shape[1] // WAVE.part_count
    part_maxima = np.maximum.reduceat(magnitude, part_starts, axis=1)
    maximum = part_maxima.max(axis=1) + _TINY
    return (
        (squares * squares).mean(axis=1),
        np.abs((squares * rows).mean(axis=1)),
        magnitude.mean(axis=1),
        compute_row_medians(magnitude),
        (magnitude < WAVE.rest_fraction * maximum[:, None]).mean(axis=1),
        part_maxima.min(axis=1) / maximum,
        compute_row_medians(part_maxima) / maximum,
    )


def _measure_spectrum(waves: Floats, fs: float) -> tuple[Floats, ...]:
    """Return each band's share of the power; the peak's frequency and share; and the mean, spread and entropy."""
    hz = fft.rfftfreq(waves.shape[1], 1 / fs)
    power = np.abs(fft.rfft(waves * signal.windows.tukey(waves.shape[1]))) ** 2 + _TINY
    power /= power.sum(axis=1, keepdims=True)
    peak_hz, mean_hz = hz[power.argmax(axis=1)], power @ hz
    return (
        *(power[:, (hz >= low) & (hz < high)].sum(axis=1) for low, high in pairwise(WAVE.band_edges_hz)),
        peak_hz,
        (power * (np.abs(hz - peak_hz[:, None]) <= WAVE.peak_half_width_hz)).sum(axis=1),
        mean_hz,
        np.sqrt(np.maximum(power @ hz**2 - mean_hz**2, 0)),
        -(power * np.log(power)).sum(axis=1),
    )
