"""Filters. Each works on one gap-free stretch at a time, so nothing leaks across a gap."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import fft, ndimage, signal

from afib.common.arrays import Floats, find_runs, has_all_channels

# These limits are numerical: they keep the filters stable and fast.
_MIN_STRETCH_S = 1.0  # a shorter stretch between gaps is not filtered, and becomes a gap
_MAX_EDGE_FRACTION = 0.47  # a band's upper edge, as a fraction of the sampling rate
_MAX_EDGE_RATIO = 0.8  # a band's lower edge over its upper edge
_RATE_TOLERANCE = 0.01  # a rate within this fraction of the target is not resampled
_MAX_DENOMINATOR = 48  # of the resampling factor, unless the rate must fall by more than this
_MIN_RESAMPLING_FACTOR = Fraction(1, 1000)

# The envelope's two fixed smoothing windows. Origin: Jafari Tadi 2019.
_ENVELOPE_BOX_S = 0.02
_ENVELOPE_TRIANGLE_S = 0.04


@dataclass(frozen=True, eq=False)
class Filtered:
    """Channels after a filter, one a row, NaN in gaps."""

    data: Floats
    fs: float
    channels: tuple[str, ...]
    inverted: bool = False


def filter_between_gaps(x: Floats, fs: float, apply_filter: Callable[[Floats], Floats]) -> Floats:
    """Apply a filter to each stretch without NaN. Stretches under a second become gaps."""
    is_present = has_all_channels(x)
    if is_present.all() and len(is_present) >= _MIN_STRETCH_S * fs:
        return np.ascontiguousarray(apply_filter(np.asarray(x, float)))
    filtered = np.full(x.shape, np.nan)
    for start, end in find_runs(is_present):
        if end - start >= _MIN_STRETCH_S * fs:
            filtered[..., start:end] = apply_filter(x[..., start:end].astype(float))
    return filtered


def brick_wall_band_pass(x: Floats, fs: float, low_hz: float, high_hz: float) -> Floats:
    """Band-pass by zeroing every Fourier coefficient outside the band."""

    def filter_stretch(stretch: Floats) -> Floats:
        length = stretch.shape[-1]
        # The transform joins the two ends; without the line between them, drift would ring as a step.
        detrended = stretch - np.linspace(stretch[..., 0], stretch[..., -1], length, axis=-1)
        fft_length = fft.next_fast_len(length, real=True)
        frequencies_hz = fft.rfftfreq(fft_length, 1 / fs)
        spectrum = fft.rfft(detrended, fft_length)
        spectrum[..., (frequencies_hz < low_hz) | (frequencies_hz > high_hz)] = 0
        return fft.irfft(spectrum, fft_length)[..., :length]

    return filter_between_gaps(x, fs, filter_stretch)


class ZeroPhaseFilter:
    """A filter run both ways, as `scipy.signal.sosfiltfilt` does, but with its initial state computed only once."""

    def __init__(self, sections: Floats, padding: int | None = None) -> None:
        self._sections = sections
        self._initial_state = signal.sosfilt_zi(sections)
        self._padding = 3 * (2 * len(sections) + 1) if padding is None else padding

    def __call__(self, x: Floats) -> Floats:
        """Filter along the last axis. The first sample is subtracted, so that an offset does not ring."""
        padding = self._padding
        x = x - x[..., :1]
        # Each end is extended by its point reflection, which continues both its value and its slope.
        before = -x[..., padding:0:-1]
        after = 2 * x[..., -1:] - x[..., -2 : -padding - 2 : -1]
        x = np.concatenate((before, x, after), axis=-1)
        backwards = self._filter_and_reverse(x)
        return self._filter_and_reverse(backwards)[..., padding:-padding]

    def _filter_and_reverse(self, x: Floats) -> Floats:
        channel_axes = tuple(range(1, x.ndim))
        state = np.expand_dims(self._initial_state, channel_axes) * x[..., :1]
        filtered, _ = signal.sosfilt(self._sections, x, zi=state)
        return filtered[..., ::-1]


@lru_cache(maxsize=64)
def design_butterworth(fs: float, low_hz: float, high_hz: float, order: int = 2) -> ZeroPhaseFilter:
    """Return a band-pass without delay. The band is kept below half the rate."""
    high_hz = min(high_hz, _MAX_EDGE_FRACTION * fs)
    band_hz = min(low_hz, _MAX_EDGE_RATIO * high_hz), high_hz
    return ZeroPhaseFilter(signal.butter(order, band_hz, "bandpass", fs=fs, output="sos"))


def band_pass(x: Floats, fs: float, low_hz: float, high_hz: float, order: int = 2) -> Floats:
    """Apply a Butterworth band-pass to a signal that may have gaps."""
    return filter_between_gaps(x, fs, design_butterworth(fs, low_hz, high_hz, order))


def resample(x: Floats, fs: float, target_hz: float) -> tuple[Floats, float]:
    """Resample to within about 1% of `target_hz`, keeping gaps. Returns the samples and their exact rate."""
    if abs(target_hz / fs - 1) < _RATE_TOLERANCE or x.shape[-1] < 2:
        return x, fs
    max_denominator = max(_MAX_DENOMINATOR, round(fs / target_hz))
    factor = max(Fraction(target_hz / fs).limit_denominator(max_denominator), _MIN_RESAMPLING_FACTOR)
    is_missing = ~has_all_channels(x)
    filled = fill_gaps(x) if is_missing.any() else x
    resampled = signal.resample_poly(filled - filled[..., :1], factor.numerator, factor.denominator, -1, padtype="edge")
    resampled += filled[..., :1]
    for start, end in find_runs(is_missing) * float(factor):
        resampled[..., int(start) : int(np.ceil(end))] = np.nan
    return resampled, fs * float(factor)


def fill_gaps(x: Floats) -> Floats:
    """Draw straight lines across NaNs. A channel with no samples becomes zero."""
    filled = np.array(x)
    for row in np.atleast_2d(filled):
        is_known = np.isfinite(row)
        if not is_known.any():
            row[:] = 0
        elif not is_known.all():
            row[~is_known] = np.interp(np.flatnonzero(~is_known), np.flatnonzero(is_known), row[is_known])
    return filled


def count_odd_samples(duration_s: float, fs: float) -> int:
    """Return the odd number of samples nearest to a length of time, so that a window has a middle."""
    return 2 * int(duration_s * fs / 2) + 1


def moving_mean(x: Floats, fs: float, window_s: float) -> Floats:
    """Average over a centred window."""
    return ndimage.uniform_filter1d(x, count_odd_samples(window_s, fs), mode="reflect")


def moving_rms(x: Floats, fs: float, window_s: float) -> Floats:
    """Root mean square over a centred window."""
    return filter_between_gaps(x, fs, lambda stretch: np.sqrt(np.maximum(moving_mean(stretch**2, fs, window_s), 0)))


def subtract_moving_median(x: Floats, fs: float, window_s: float) -> Floats:
    """Subtract a running median, which follows breathing but not the brief heart sounds."""
    window_samples = count_odd_samples(window_s, fs)

    def filter_stretch(stretch: Floats) -> Floats:
        medians = [ndimage.median_filter(row, window_samples, mode="reflect") for row in np.atleast_2d(stretch)]
        return stretch - np.reshape(medians, stretch.shape)

    return filter_between_gaps(x, fs, filter_stretch)


def normalise_polarity(x: Floats, clean_samples: Floats) -> Floats:
    """Turn each channel so that its largest swings, judged on its `clean_samples`, point up.

    Rectifying and peak picking then give the same result whichever way the sensor was mounted.
    """
    cubes = clean_samples**2 * clean_samples  # many times faster than a third power
    third_moments = cubes.reshape(len(x), -1).sum(axis=1)
    return np.where(third_moments < 0, -1.0, 1.0)[:, None] * x


def triangular_moving_mean(x: Floats, window_samples: int) -> Floats:
    """Average over a centred, triangular window."""
    window = signal.windows.triang(window_samples)
    kernel = np.array(window / window.sum(), ndmin=x.ndim)
    padding = [(0, 0)] * x.ndim
    padding[-1] = (window_samples // 2, (window_samples - 1) // 2)
    return signal.oaconvolve(np.pad(x, padding, "symmetric"), kernel, "valid", axes=-1)


def compute_envelope(x: Floats, fs: float, window_s: float) -> Floats:
    """Rectify, then smooth by a box of 20 ms and triangles of 40 ms and `window_s` (Jafari Tadi 2019)."""

    def filter_stretch(stretch: Floats) -> Floats:
        smoothed = ndimage.uniform_filter1d(np.abs(stretch), round(_ENVELOPE_BOX_S * fs))
        smoothed = triangular_moving_mean(smoothed, round(_ENVELOPE_TRIANGLE_S * fs))
        return triangular_moving_mean(smoothed, count_odd_samples(window_s, fs))

    return filter_between_gaps(x, fs, filter_stretch)
