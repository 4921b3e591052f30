"""The median beat of an ECG strip, and what the atria do: a P wave before each beat, or fibrillatory waves."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import fft

from afib.beats.ecg import windows
from afib.common.arrays import Floats, Ints
from afib.dsp.filters import moving_mean
from afib.features.spectral import shannon_entropy
from afib.features.table import Feature

BEFORE_S, AFTER_S = 0.4, 0.5
P_WINDOW_S = (-0.28, -0.07)
_P, _F, _SHAPE = "P wave", "Fibrillatory waves", "Beat shape"
_PROFILE_MS = (-360, -320, -280, -250, *range(-220, 0, 20), *range(20, 100, 20), 110, *range(150, 450, 50))
_SINUS_S = (0.5, 1.4)
_RESIDUAL_HZ = (0.5, 3, 5, 7, 10, 15, 25, 40)

FEATURES = (
    Feature("p_height", "P wave height", _P, "%"),
    Feature("p_depth", "P wave depth", _P, "%"),
    Feature("p_time", "P peak before R", _P, "ms"),
    Feature("p_onset", "P onset before R", _P, "ms"),
    Feature("p_width", "P wave width", _P, "ms"),
    Feature("p_likeness", "P wave likeness", _P, "%", "p_likeness"),
    Feature("p_likeness_low", "P wave likeness, lower quartile", _P, "%"),
    Feature("p_likeness_mean", "P wave likeness, mean", _P, "%"),
    Feature("p_clarity", "P wave over scatter", _P),
    Feature("p_slope_clarity", "P wave slope over scatter", _P),
    Feature("p_late_likeness", "P wave likeness after long intervals", _P, "%"),
    Feature("f_size", "Waves between beats", _F, "%"),
    Feature("f_hz", "Their main frequency", _F, "Hz"),
    Feature("f_peak", "Their peak's share", _F, "%"),
    Feature("f_entropy", "Their spectral entropy", _F, "nats"),
    Feature("f_against_p", "Their size against the P wave", _F),
    *(Feature(f"residual_{a:g}", f"Left over, {a:g}–{b:g} Hz", _F, "%") for a, b in pairwise(_RESIDUAL_HZ)),
    Feature("atrial_period", "Steadiness of waves between beats, at a sinus rate", _P, "%", "atrial_period"),
    Feature("atrial_peakedness", "Height of those waves over the quiet between them", _P),
    Feature("p_own_likeness", "P wave likeness, without the last T wave", _P, "%", "p_own_likeness"),
    Feature("qrs_width", "QRS width", _SHAPE, "ms"),
    Feature("qrs_energy_width", "QRS width by energy", _SHAPE, "ms"),
    Feature("qrs_half_width", "R wave width", _SHAPE, "ms"),
    Feature("qrs_slope", "Steepest slope", _SHAPE),
    Feature("qrs_fall", "Steepest fall", _SHAPE),
    Feature("qrs_path", "QRS path length", _SHAPE),
    Feature("s_depth", "S wave depth", _SHAPE, "%"),
    Feature("t_height", "T wave height", _SHAPE, "%"),
    Feature("t_time", "T peak after R, at 60 bpm", _SHAPE, "ms"),
    *(Feature(f"beat_{ms}", f"Median beat at {ms} ms", _P if ms < -70 else _SHAPE, "%") for ms in _PROFILE_MS),
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class MedianBeat:
    """The median of a strip's usual beats and their quartiles, from `BEFORE_S` before the R peak."""

    fs: float
    median: Floats
    low: Floats
    high: Floats

    @property
    def lags_s(self) -> Floats:
        return (np.arange(len(self.median)) - round(BEFORE_S * self.fs)) / self.fs

    def between(self, start_s: float, end_s: float) -> slice:
        zero = round(BEFORE_S * self.fs)
        return slice(zero + round(start_s * self.fs), zero + round(end_s * self.fs) + 1)

    @property
    def size(self) -> float:
        """The QRS complex from top to bottom, which every amplitude is measured against."""
        return float(np.ptp(self.median[self.between(-0.08, 0.1)])) + 1e-30


def beat_windows(x: Floats, peaks: Ints, fs: float) -> Floats:
    """Return each beat from `BEFORE_S` to `AFTER_S`, with the level just before the complex at zero."""
    beats = windows(x, peaks, -BEFORE_S, AFTER_S, fs)
    zero = round(BEFORE_S * fs)
    return beats - beats[:, zero - round(0.11 * fs) : zero - round(0.06 * fs)].mean(axis=1, keepdims=True)


def median_beat(beats: Floats, fs: float) -> MedianBeat:
    ordered, last = np.sort(beats, axis=0), len(beats) - 1
    return MedianBeat(
        fs, (ordered[last // 2] + ordered[(last + 1) // 2]) / 2, ordered[last // 4], ordered[last - last // 4]
    )


def _detrended(rows: Floats) -> Floats:
    line = np.linspace(-1, 1, rows.shape[-1])
    return rows - rows.mean(axis=-1, keepdims=True) - (rows @ line / (line @ line))[..., None] * line


def describe(x: Floats, peaks: Ints, beats: Floats, before_s: Floats, template: MedianBeat) -> Floats:
    """Return `FEATURES` of a strip, given its usual beats and the interval before each."""
    p_wave = _p_wave(beats, before_s, template)
    profile = 100 * np.interp(_PROFILE_MS, 1000 * template.lags_s, template.median) / template.size
    waves = _residual(x, peaks, template, p_wave[0] + p_wave[1])
    return np.r_[p_wave, waves, _ventricles(template, float(np.median(before_s))), profile]


def _p_wave(beats: Floats, before_s: Floats, template: MedianBeat) -> list[float]:
    fs = template.fs
    # At a fast rate the window is cut short, to keep the last T wave out of it.
    start_s = -float(np.clip(0.42 * np.median(before_s), 0.19, -P_WINDOW_S[0]))
    window = template.between(start_s, P_WINDOW_S[1])
    smooth = (
        beats[:, window.start - 2 : window.stop - 2] + beats[:, window] + beats[:, window.start + 2 : window.stop + 2]
    ) / 3
    each = _detrended(smooth)
    wave = np.median(each, axis=0)
    likeness = _likeness(each)
    scatter = np.median((each - wave).std(axis=1)) + 1e-3 * template.size
    slopes = each[:, 4:] - each[:, :-4]
    slope = np.median(slopes, axis=0)
    slope_scatter = np.median((slopes - slope).std(axis=1)) + 1e-3 * template.size
    top, above = int(wave.argmax()), np.flatnonzero(wave >= 0.3 * wave.max())
    onset = above[0] if len(above) else top
    low, middle = np.percentile(likeness, (25, 50))
    return [
        100 * wave.max() / template.size,
        -100 * wave.min() / template.size,
        -1000 * (start_s + top / fs),
        -1000 * (start_s + onset / fs),
        1000 * len(above) / fs,
        middle,
        low,
        likeness.mean(),
        np.ptp(wave) / scatter,
        np.ptp(slope) / slope_scatter,
        likeness[before_s >= np.median(before_s)].mean(),
    ]


def _residual(x: Floats, peaks: Ints, template: MedianBeat, p_size: float) -> list[float]:
    """Take the median beat away from every beat, and measure what is left."""
    fs, span = template.fs, template.between(-0.06, 0.42)
    shape = template.median[span] - np.linspace(0, template.median[span][-1], span.stop - span.start)
    first = round(-0.06 * fs)
    places = windows(np.arange(len(x)), peaks, -0.06, -0.06 + (len(shape) - 1) / fs, fs)[:, : len(shape)]
    left = x - np.bincount(places.ravel(), np.tile(shape, len(peaks)), len(x))
    # Slopes ignore the drifting baseline; those inside the complexes never cancel, and are blanked.
    slopes = np.gradient(left) / template.size
    slopes[places[:, : round(0.08 * fs) - first]] = 0
    size = round(2 * fs)
    pieces = np.lib.stride_tricks.sliding_window_view(slopes, size)[:: size // 2]
    hz = fft.rfftfreq(size, 1 / fs)[1:]
    power = np.median(np.abs(fft.rfft(pieces * np.hanning(size))[:, 1:]) ** 2, axis=0) + 1e-30
    amplitude = power / (2 * np.pi * hz / fs) ** 2 * 2 / (0.375 * size**2)
    band = (hz >= 3.5) & (hz <= 10)
    f_size = 100 * np.sqrt(amplitude[band].sum())
    shares = np.add.reduceat(power, np.searchsorted(hz, _RESIDUAL_HZ))[:-1]
    return [
        f_size,
        hz[band][power[band].argmax()],
        100 * power[band].max() / power[band].sum(),
        float(shannon_entropy(power[band])),
        f_size / (p_size + 0.1),
        *(100 * shares / shares.sum()),
        *_stray_p_waves(slopes, peaks, fs),
    ]


def _stray_p_waves(slopes: Floats, peaks: Ints, fs: float) -> list[float]:
    """Look for P waves in what is left, where the median beat misleads.

    In heart block they keep their own time, and average out of it. At a fast rate a tall T wave takes their place.
    """
    smooth = moving_mean(moving_mean(slopes, fs, 0.045), fs, 0.045)
    smooth -= moving_mean(smooth, fs, 0.25)
    quiet, tall = np.percentile(np.abs(smooth), (50, 95)) + 1e-12
    clipped = np.clip(smooth, -2 * tall, 2 * tall)
    size = fft.next_fast_len(len(clipped) + round(_SINUS_S[1] * fs), real=True)
    echo = fft.irfft(np.abs(fft.rfft(clipped, size)) ** 2, size)
    period = echo[round(_SINUS_S[0] * fs) : round(_SINUS_S[1] * fs)].max() / (echo[0] + 1e-30)
    return [100 * period, tall / quiet, float(np.median(_likeness(windows(clipped, peaks, -0.25, -0.09, fs))))]


def _likeness(waves: Floats) -> Floats:
    """Correlate each wave, in percent, with the mean of the others, so that chance gives zero."""
    unit = waves / np.maximum(np.linalg.norm(waves, axis=1, keepdims=True), 1e-30)
    others = unit.sum(axis=0) - unit
    return 100 * (unit * others).sum(axis=1) / np.maximum(np.linalg.norm(others, axis=1), 1e-30)


def _ventricles(template: MedianBeat, rr_s: float) -> list[float]:
    fs, qrs = template.fs, template.median[template.between(-0.11, 0.15)] / template.size
    slope = np.diff(qrs)
    steep = np.flatnonzero(np.abs(slope) >= 0.12 * np.abs(slope).max())
    energy = np.cumsum(slope**2) + 1e-12 * np.arange(len(slope))
    early, late = np.interp([0.02 * energy[-1], 0.98 * energy[-1]], energy, np.arange(len(slope)))
    t_wave = template.median[template.between(0.14, float(np.clip(0.6 * rr_s, 0.22, 0.45)))]
    t_top = int(np.abs(t_wave).argmax())
    return [
        1000 * (steep[-1] - steep[0] + 1) / fs,
        1000 * (late - early) / fs,
        1000 * np.clip(2 * qrs / (qrs.max() + 1e-9) - 0.5, 0, 1).sum() / fs,
        slope.max(),
        slope.min(),
        np.abs(slope).sum(),
        -100 * qrs.min(),
        100 * t_wave[t_top] / template.size,
        1000 * (0.14 + t_top / fs) / rr_s**0.5,
    ]
