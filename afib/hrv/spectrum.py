"""The spectrum of the intervals, averaged over windows that cover every stretch to its end."""

from dataclasses import dataclass

import numpy as np
from scipy import interpolate, signal

from afib.common.arrays import Floats
from afib.hrv.series import Series
from afib.hrv.settings import HrvSettings

WINDOW_S = 256.0
_GRID_HZ = 4.0
_FEWEST_INTERVALS = 20
_HZ = np.fft.rfftfreq(round(WINDOW_S * _GRID_HZ), 1 / _GRID_HZ)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Power in ms²/Hz, and the time that it is of."""

    hz: Floats
    density: Floats
    used_s: float

    def power(self, low_hz: float, high_hz: float) -> float:
        return float(self.density[(self.hz >= low_hz) & (self.hz < high_hz)].sum() * (self.hz[1] - self.hz[0]))

    def peak_hz(self, low_hz: float, high_hz: float) -> float:
        band = (self.hz >= low_hz) & (self.hz < high_hz)
        return float(self.hz[band][self.density[band].argmax()]) if self.density[band].any() else np.nan


def of_stretches(series: Series, settings: HrvSettings) -> list[Spectrum]:
    """Return the spectrum of each stretch that has enough intervals."""
    estimate = _welch if settings.spectrum == "welch" else _lomb
    hz = _HZ[: np.searchsorted(_HZ, max(settings.hf_to_hz, 0.5), side="right")]
    return [
        Spectrum(hz, estimate(times_s, rr_ms, hz), times_s[-1] - times_s[0] + rr_ms[0] / 1000)
        for times_s, rr_ms in series.stretches()
        if len(rr_ms) >= _FEWEST_INTERVALS
    ]


def averaged(spectra: list[Spectrum], shortest_s: float) -> Spectrum | None:
    """Join the spectra of the stretches that are long enough, each by its length."""
    kept = [spectrum for spectrum in spectra if spectrum.used_s >= shortest_s]
    if not kept:
        return None
    lengths_s = [spectrum.used_s for spectrum in kept]
    return Spectrum(kept[0].hz, np.average([s.density for s in kept], axis=0, weights=lengths_s), sum(lengths_s))


def _starts(length: float, window: float) -> Floats:
    """Spread windows from the very start to the very end, overlapping by half or more."""
    return np.linspace(0, length - window, int(np.ceil(2 * (length - window) / window)) + 1)


def _welch(times_s: Floats, rr_ms: Floats, hz: Floats) -> Floats:
    # Across a hole a spline would swing, so holes get points on a straight line first.
    holes = np.flatnonzero(np.diff(times_s) > 1.5 * rr_ms[1:] / 1000)
    added_s = (times_s[holes, None] + np.diff(times_s)[holes, None] * np.array([1, 2]) / 3).ravel()
    knots_s = np.union1d(times_s, added_s)
    spline = interpolate.CubicSpline(knots_s, np.interp(knots_s, times_s, rr_ms))
    even = spline(np.arange(times_s[0], times_s[-1], 1 / _GRID_HZ))
    size = min(round(WINDOW_S * _GRID_HZ), len(even))
    pieces = even[_starts(len(even), size).astype(int)[:, None] + np.arange(size)]
    density = signal.periodogram(pieces, _GRID_HZ, "hann", 2 * len(_HZ) - 2, "linear")[1]
    return np.asarray(density.mean(axis=0)[: len(hz)])


def _lomb(times_s: Floats, rr_ms: Floats, hz: Floats) -> Floats:
    length_s, densities = times_s[-1] - times_s[0], []
    window_s = min(WINDOW_S, length_s)
    for start_s in times_s[0] + _starts(length_s, window_s):
        inside = slice(*np.searchsorted(times_s, (start_s, start_s + window_s + 1e-6)))
        at_s, values = times_s[inside] - start_s, rr_ms[inside]
        values = values - np.polyval(np.polyfit(at_s, values, 1), at_s)
        densities.append(2 * window_s / len(at_s) * signal.lombscargle(at_s, values, 2 * np.pi * hz[1:]))
    return np.r_[0, np.mean(densities, axis=0)]


def of_whole(series: Series, step_s: float = 30.0) -> Spectrum:
    """Return one spectrum of the whole recording, for the slowest changes. Holes are bridged by straight lines."""
    times_s = series.times_s[series.known]
    bins = ((times_s - times_s[0]) // step_s).astype(int)
    counts = np.bincount(bins)
    filled = np.flatnonzero(counts)
    means = np.interp(np.arange(len(counts)), filled, np.bincount(bins, series.values)[filled] / counts[filled])
    hz, density = signal.periodogram(means, 1 / step_s)
    return Spectrum(hz, density, len(counts) * step_s)
