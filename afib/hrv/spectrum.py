"""The spectrum of the intervals, averaged over windows that cover every stretch to its end."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, signal

from afib.common.arrays import Floats, Ints
from afib.hrv.resampling import resample_intervals
from afib.hrv.series import IntervalSeries
from afib.hrv.settings import RESAMPLING_HZ, VLF_FROM_HZ, HrvSettings

_WINDOW_S = 256.0
_WINDOW_SAMPLES = round(_WINDOW_S * RESAMPLING_HZ)
_FREQUENCIES_HZ = np.fft.rfftfreq(_WINDOW_SAMPLES, 1 / RESAMPLING_HZ)
_MIN_PLOTTED_RANGE_HZ = 0.5  # spectra go up to here, or to the end of a higher HF band
_MIN_STRETCH_INTERVALS = 20
_ROUNDING_MARGIN_S = 1e-6  # keeps a stretch's last beat inside its last window
_LONG_TERM_STEP_S = 30.0  # the spectrum of a whole recording is of the mean interval in steps of this length


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Power density in ms²/Hz, and the length of time that it comes from."""

    hz: Floats
    density: Floats
    duration_s: float

    def integrate(self, low_hz: float, high_hz: float) -> float:
        in_band = (self.hz >= low_hz) & (self.hz < high_hz)
        return float(self.density[in_band].sum() * (self.hz[1] - self.hz[0]))

    def find_peak_hz(self, low_hz: float, high_hz: float) -> float:
        in_band = (self.hz >= low_hz) & (self.hz < high_hz)
        return float(self.hz[in_band][self.density[in_band].argmax()]) if self.density[in_band].any() else np.nan


def estimate_stretch_spectra(series: IntervalSeries, settings: HrvSettings) -> list[Spectrum]:
    """Return the spectrum of each stretch that has enough intervals."""
    estimate_density = _estimate_by_welch if settings.spectrum == "welch" else _estimate_by_lomb_scargle
    max_hz = max(settings.hf_to_hz, _MIN_PLOTTED_RANGE_HZ)
    hz = _FREQUENCIES_HZ[: np.searchsorted(_FREQUENCIES_HZ, max_hz, side="right")]
    return [
        Spectrum(hz, estimate_density(times_s, rr_ms, hz), times_s[-1] - times_s[0] + rr_ms[0] / 1000)
        for times_s, rr_ms in series.split_at_long_gaps()
        if len(rr_ms) >= _MIN_STRETCH_INTERVALS
    ]


def average_spectra(spectra: list[Spectrum], min_duration_s: float) -> Spectrum | None:
    """Average the spectra of the stretches that are long enough, weighted by their lengths."""
    long_spectra = [spectrum for spectrum in spectra if spectrum.duration_s >= min_duration_s]
    if not long_spectra:
        return None
    durations_s = [spectrum.duration_s for spectrum in long_spectra]
    density = np.average([spectrum.density for spectrum in long_spectra], axis=0, weights=durations_s)
    return Spectrum(long_spectra[0].hz, density, sum(durations_s))


def _find_window_starts(length: float, window: float) -> Floats:
    """Spread windows from the very start to the very end, overlapping by half or more."""
    return np.linspace(0, length - window, int(np.ceil(2 * (length - window) / window)) + 1)


def _estimate_by_welch(times_s: Floats, rr_ms: Floats, hz: Floats) -> Floats:
    _, resampled_ms = resample_intervals(times_s, rr_ms)
    window_samples = min(_WINDOW_SAMPLES, len(resampled_ms))
    starts = _find_window_starts(len(resampled_ms), window_samples).astype(int)
    segments = resampled_ms[starts[:, None] + np.arange(window_samples)]
    _, densities = signal.periodogram(segments, RESAMPLING_HZ, "hann", nfft=_WINDOW_SAMPLES, detrend="linear")
    return np.asarray(densities.mean(axis=0)[: len(hz)])


def _estimate_by_lomb_scargle(times_s: Floats, rr_ms: Floats, hz: Floats) -> Floats:
    duration_s = times_s[-1] - times_s[0]
    window_s = min(_WINDOW_S, duration_s)
    densities = []
    for start_s in times_s[0] + _find_window_starts(duration_s, window_s):
        first, end = np.searchsorted(times_s, (start_s, start_s + window_s + _ROUNDING_MARGIN_S))
        window_times_s, window_rr_ms = times_s[first:end] - start_s, rr_ms[first:end]
        detrended_ms = window_rr_ms - np.polyval(np.polyfit(window_times_s, window_rr_ms, 1), window_times_s)
        power = signal.lombscargle(window_times_s, detrended_ms, 2 * np.pi * hz[1:])
        densities.append(2 * window_s / len(window_times_s) * power)
    return np.insert(np.mean(densities, axis=0), 0, 0)  # detrending leaves no power at 0 Hz


def estimate_long_term_spectrum(series: IntervalSeries) -> Spectrum:
    """Return one spectrum of the whole recording, for the slowest changes."""
    means_ms, _ = _average_in_steps(series)
    hz, density = signal.periodogram(means_ms, 1 / _LONG_TERM_STEP_S)
    return Spectrum(hz, density, len(means_ms) * _LONG_TERM_STEP_S)


def estimate_slowest_power(series: IntervalSeries) -> float:
    """Return the power under 0.003 Hz in ms², which is too slow for the windows of the other spectra.

    It is the variance of those slow changes over the measured intervals, so a long gap adds nothing to it.
    """
    if np.ptp(series.measured_times_s) < 1 / VLF_FROM_HZ:  # too short for a wave that slow
        return _estimate_drift_power(series.measured_rr_ms)
    means_ms, counts = _average_in_steps(series)
    # Unlike Fourier's, the cosine transform does not join the end to the start, so it keeps a steady drift.
    coefficients = fft.dct(means_ms)
    hz = np.arange(len(means_ms)) / (2 * len(means_ms) * _LONG_TERM_STEP_S)
    slow_ms = fft.idct(np.where(hz < VLF_FROM_HZ, coefficients, 0))
    return float(np.repeat(slow_ms, counts).var())


def _estimate_drift_power(rr_ms: Floats) -> float:
    """Return the power of the straight line through the intervals, seen through one Hann window as in Kubios."""
    drift_ms = rr_ms - rr_ms.mean() - signal.detrend(rr_ms)
    return float(np.average(drift_ms**2, weights=signal.get_window("hann", len(rr_ms)) ** 2))


def _average_in_steps(series: IntervalSeries) -> tuple[Floats, Ints]:
    """Return the mean interval and the number of intervals in each step. Gaps are bridged by straight lines."""
    times_s = series.measured_times_s
    steps = ((times_s - times_s[0]) // _LONG_TERM_STEP_S).astype(int)
    counts = np.bincount(steps)
    measured_steps = np.flatnonzero(counts)
    means_ms = np.bincount(steps, series.measured_rr_ms)[measured_steps] / counts[measured_steps]
    return np.interp(np.arange(len(counts)), measured_steps, means_ms), counts
