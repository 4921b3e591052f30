"""Filters. Each works on one gap-free stretch at a time, so nothing leaks across a gap."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import fft, ndimage, signal

from afib.common.arrays import Floats, complete, runs

_SHORTEST_STRETCH_S = 1.0
_HIGHEST = 0.47  # of the sampling rate, for a band's upper edge
_NARROWEST = 0.8  # a band's lower edge over its upper


@dataclass(frozen=True, eq=False)
class Filtered:
    """Channels after a filter, one a row, NaN in gaps."""

    data: Floats
    fs: float
    channels: tuple[str, ...]
    inverted: bool = False


def by_stretch(x: Floats, fs: float, apply: Callable[[Floats], Floats]) -> Floats:
    """Apply a filter to each stretch without NaN. Scraps under a second become gaps."""
    whole = complete(x)
    if whole.all() and len(whole) >= _SHORTEST_STRETCH_S * fs:
        return np.ascontiguousarray(apply(np.asarray(x, float)))
    result = np.full(x.shape, np.nan)
    for start, end in runs(whole):
        if end - start >= _SHORTEST_STRETCH_S * fs:
            result[..., start:end] = apply(x[..., start:end].astype(float))
    return result


def brick_wall(x: Floats, fs: float, low_hz: float, high_hz: float) -> Floats:
    """Band-pass by zeroing every Fourier coefficient outside the band."""

    def apply(piece: Floats) -> Floats:
        length = piece.shape[-1]
        # The transform joins the two ends; without the line between them, drift would ring as a step.
        level = piece - np.linspace(piece[..., 0], piece[..., -1], length, axis=-1)
        size = fft.next_fast_len(length, real=True)
        hz = fft.rfftfreq(size, 1 / fs)
        return fft.irfft(fft.rfft(level, size) * ((hz >= low_hz) & (hz <= high_hz)), size)[..., :length]

    return by_stretch(x, fs, apply)


class ZeroPhase:
    """A filter run both ways, as `scipy.signal.sosfiltfilt` does, but with its resting state worked out only once."""

    def __init__(self, sections: Floats, padding: int | None = None) -> None:
        self._sections, self._rest = sections, signal.sosfilt_zi(sections)
        self._padding = 3 * (2 * len(sections) + 1) if padding is None else padding

    def __call__(self, x: Floats) -> Floats:
        """Filter along the last axis, counting from the first sample so that no offset rings."""
        x, pad = x - x[..., :1], self._padding
        x = np.concatenate((-x[..., pad:0:-1], x, 2 * x[..., -1:] - x[..., -2 : -pad - 2 : -1]), axis=-1)
        rest = self._rest.reshape(len(self._rest), *[1] * (x.ndim - 1), 2)
        for _ in range(2):
            x = signal.sosfilt(self._sections, x, zi=rest * x[..., :1])[0][..., ::-1]
        return x[..., pad:-pad]


@lru_cache(maxsize=64)
def butterworth(fs: float, low_hz: float, high_hz: float, order: int = 2) -> ZeroPhase:
    """Return a band-pass without delay. The band is kept below half the rate."""
    high_hz = min(high_hz, _HIGHEST * fs)
    band_hz = min(low_hz, _NARROWEST * high_hz), high_hz
    return ZeroPhase(signal.butter(order, band_hz, "bandpass", fs=fs, output="sos"))


def band_pass(x: Floats, fs: float, low_hz: float, high_hz: float, order: int = 2) -> Floats:
    """Apply a Butterworth band-pass to a signal that may have gaps."""
    return by_stretch(x, fs, butterworth(fs, low_hz, high_hz, order))


def resample(x: Floats, fs: float, target_hz: float) -> tuple[Floats, float]:
    """Resample to within about 1% of `target_hz`, keeping gaps. Returns the samples and their exact rate."""
    factor = max(Fraction(target_hz / fs).limit_denominator(max(48, round(fs / target_hz))), Fraction(1, 1000))
    if abs(target_hz / fs - 1) < 0.01 or x.shape[-1] < 2:
        return x, fs
    missing = ~complete(x)
    filled = fill_gaps(x) if missing.any() else x
    result = signal.resample_poly(filled - filled[..., :1], factor.numerator, factor.denominator, -1, padtype="edge")
    result += filled[..., :1]
    for start, end in runs(missing) * float(factor):
        result[..., int(start) : int(np.ceil(end))] = np.nan
    return result, fs * float(factor)


def fill_gaps(x: Floats) -> Floats:
    """Draw straight lines across NaNs. A channel with no samples becomes zero."""
    filled = np.array(x)
    for row in np.atleast_2d(filled):
        known = np.isfinite(row)
        if not known.all():
            row[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), row[known]) if known.any() else 0
    return filled


def odd_samples(seconds: float, fs: float) -> int:
    """Return the odd number of samples nearest to a length of time, so that a window has a middle."""
    return 2 * int(seconds * fs / 2) + 1


def moving_mean(x: Floats, fs: float, window_s: float) -> Floats:
    """Average over a centred window."""
    return ndimage.uniform_filter1d(x, odd_samples(window_s, fs), mode="reflect")


def moving_rms(x: Floats, fs: float, window_s: float) -> Floats:
    """Root mean square over a centred window."""
    return by_stretch(x, fs, lambda piece: np.sqrt(np.maximum(moving_mean(piece**2, fs, window_s), 0)))


def remove_median(x: Floats, fs: float, window_s: float) -> Floats:
    """Subtract a running median, which follows breathing but not the brief heart sounds."""
    size = odd_samples(window_s, fs)

    def apply(piece: Floats) -> Floats:
        rows = [ndimage.median_filter(row, size, mode="reflect") for row in np.atleast_2d(piece)]
        return piece - np.reshape(rows, piece.shape)

    return by_stretch(x, fs, apply)


def upright(x: Floats, clean: Floats) -> Floats:
    """Turn each channel so that its largest swings, judged on its `clean` samples, point up.

    Rectifying and peak picking then give the same result whichever way the sensor was mounted.
    """
    cubes = (clean**2 * clean).reshape(len(x), -1).sum(axis=1)
    return np.where(cubes < 0, -1.0, 1.0)[:, None] * x


def triangle_mean(x: Floats, samples: int) -> Floats:
    """Average over a centred, triangular window."""
    window = signal.windows.triang(samples)
    padded = np.pad(x, [(0, 0)] * (x.ndim - 1) + [(samples // 2, (samples - 1) // 2)], "symmetric")
    return signal.oaconvolve(padded, (window / window.sum()).reshape((1,) * (x.ndim - 1) + (-1,)), "valid", axes=-1)


def envelope(x: Floats, fs: float, window_s: float) -> Floats:
    """Rectify, then smooth by a box of 20 ms and triangles of 40 ms and `window_s` (Jafari Tadi 2019)."""

    def apply(piece: Floats) -> Floats:
        boxed = ndimage.uniform_filter1d(np.abs(piece), round(0.02 * fs))
        return triangle_mean(triangle_mean(boxed, round(0.04 * fs)), odd_samples(window_s, fs))

    return by_stretch(x, fs, apply)
