"""Measure the heartbeats that numbers would show as samples at a given rate."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import fft, ndimage

from afib.common.arrays import Floats, Ints

STRETCH_S = 16
_MIN_STRETCH_S = 3
_RATE_HZ = 100  # every stretch is brought to this rate; the lengths below are in its samples
_EDGE_SAMPLES = 15
_BURST_SAMPLES = 9
_MIN_SPACING_SAMPLES = 22
_BEAT_OFFSETS = np.arange(-20, 36)
_IS_IN_COMPLEX = np.abs(_BEAT_OFFSETS) <= 8
_MIN_BEATS = 3
# The corners of each band. The fast band holds a QRS complex or a heart sound, and ends below mains hum.
_SLOW_BAND_HZ = (0.4, 0.8, 6, 10)
_FAST_BAND_HZ = (6, 10, 28, 36)
_TINY = 1e-30


@dataclass(frozen=True)
class BeatMeasures:
    """What the bursts of fast change in a stretch are like.

    Attributes
    ----------
    contrast
        The power of a typical burst over the power between bursts.
    unevenness
        A long spacing of bursts over a short one.
    likeness
        The correlation of a typical burst with those most like it.
    sharpness
        The bursts' share of all power, without the steady noise between them.
    slow_share
        The share of slow waves, such as P and T, in the average beat.
    ringing
        The share of the average beat's fast power that lies outside the width of a QRS complex.
    spacing_s
        The median time from one burst to the next.
    echo
        The power of what follows a burst before the next, as the second heart sound does, over the burst's own.
    """

    contrast: float = 1.0
    unevenness: float = 99.0
    likeness: float = 0.0
    sharpness: float = 0.0
    slow_share: float = 0.0
    ringing: float = 1.0
    spacing_s: float = 0.0
    echo: float = 1.0


def measure_beats(samples: Floats, fs: float) -> BeatMeasures | None:
    """Measure a stretch without gaps. None if it is too short or flat."""
    if len(samples) < max(_MIN_STRETCH_S * fs, 10) or not np.ptp(samples):
        return None
    slow, fast = _split_bands(samples, fs)
    power = ndimage.uniform_filter1d(fast**2, _BURST_SAMPLES)
    burst_power = np.median([part.max() for part in np.array_split(power, max(len(power) // 180, 1))])
    floor = max(np.percentile(power, 30), _TINY)
    contrast = float(burst_power / floor)
    sharpness = float(max(power.mean() - 1.5 * floor, 0) / (np.mean((slow + fast) ** 2) + _TINY))
    peaks = _find_bursts(power, fast, burst_power)
    if len(peaks) < _MIN_BEATS:
        return BeatMeasures(contrast, sharpness=sharpness)
    spacings = np.diff(peaks)
    longest_edge = max(peaks[0], len(power) - peaks[-1]) / 2
    unevenness = max(np.percentile(spacings, 90), longest_edge) / np.percentile(spacings, 25)
    slow_beats, fast_beats = (band[peaks[:, None] + _BEAT_OFFSETS] for band in (slow, fast))
    slow_power, fast_power = np.var(np.median(slow_beats, axis=0)), np.median(fast_beats, axis=0) ** 2
    return BeatMeasures(
        contrast,
        float(unevenness),
        _measure_likeness(fast_beats),
        sharpness,
        float(slow_power / (slow_power + fast_power.mean() + _TINY)),
        float(fast_power[~_IS_IN_COMPLEX].sum() / (fast_power.sum() + _TINY)),
        float(np.median(spacings) / _RATE_HZ),
        _measure_echo(power - 3 * floor, peaks),
    )


def _split_bands(samples: Floats, fs: float) -> tuple[Floats, Floats]:
    """Return the slow and the fast band, at `_RATE_HZ` and in units of the stretch's range."""
    duration_s = len(samples) / fs
    count = round(duration_s * _RATE_HZ)
    spectrum = fft.dct((samples - samples.mean()) / np.ptp(samples), norm="ortho")[:count]
    frequencies_hz = np.arange(len(spectrum)) / (2 * duration_s)
    slow, fast = (
        fft.idct(spectrum * np.interp(frequencies_hz, band, (0, 1, 1, 0)), n=count, norm="ortho")
        for band in (_SLOW_BAND_HZ, _FAST_BAND_HZ)
    )
    return slow[_EDGE_SAMPLES:-_EDGE_SAMPLES], fast[_EDGE_SAMPLES:-_EDGE_SAMPLES]


def _find_bursts(power: Floats, fast: Floats, burst_power: float) -> Ints:
    """Return the tallest point of each burst, on the side to which most of them point."""
    is_peak = (power == ndimage.maximum_filter1d(power, 2 * _MIN_SPACING_SAMPLES + 1)) & (power > 0.15 * burst_power)
    peaks, nearby = np.flatnonzero(is_peak), np.arange(-5, 6)
    peaks = peaks[(peaks + _BEAT_OFFSETS[0] + nearby[0] >= 0) & (peaks + _BEAT_OFFSETS[-1] + nearby[-1] < len(power))]
    bursts = fast[peaks[:, None] + nearby]
    side = 1 if np.sum(bursts**3) >= 0 else -1
    return np.unique(peaks + nearby[np.argmax(side * bursts, axis=1)])


def _measure_echo(power: Floats, peaks: Ints) -> float:
    echoes = [power[peak + 16 : following - 22].max(initial=0) for peak, following in pairwise(peaks)]
    return float(np.median(echoes) / max(np.median(power[peaks]), _TINY))


def _measure_likeness(beats: Floats) -> float:
    """Compare each beat with the closest third of the others, so that beats of two shapes still count as alike."""
    unit_beats = beats / (np.linalg.norm(beats, axis=1, keepdims=True) + _TINY)
    correlations = np.sort(unit_beats @ unit_beats.T, axis=1)[:, :-1]
    return float(np.median(correlations[:, 2 * correlations.shape[1] // 3]))
