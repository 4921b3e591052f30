"""Tell a heart from things that recur as clearly: taps, motors, a coarse sensor's last digit, a signal generator."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from afib.beats.ecg import USUAL_LIKENESS, EcgBeats
from afib.beats.motion import MotionBeats
from afib.common import spans
from afib.dsp.filters import moving_mean
from afib.dsp.movement import sensor_rows
from afib.dsp.windows import correlation, windows
from afib.recording import Beats

_OWN_RIPPLES_S = 0.115  # around a beat, where its own ripples match upside down
_AS_GOOD = 0.85  # of a beat's match
_BRIEF = 0.9  # of a click's energy lies within `_CLICK_S`
_SOUND_S = 0.08
_BEAT_S, _COMPLEX_S = 0.55, 0.1  # to each side of an R peak
_P_S, _T_S, _WAVE_S = (-0.3, -0.09), (0.12, 0.45), 0.04  # where those waves lie, and smoothing that keeps them
_MOST_MIRRORED = 0.2  # of the intervals may hold a match as good as a beat's, but of the opposite sign
_WIDEST_SIZES = 5.0  # the 90th over the 10th percentile; real beats stay under 3
_CLICK_S = 0.05
_WIDEST_RATIO = 3.6  # of the 90th to the 10th percentile interval; AF stays under 3
_TONE_HZ, _TONE_STEPS_S = 5.0, 2.0
_ONE_TONE = 0.88  # of the power within `_TONE_HZ`; real chests stay under 0.84
_ONE_DIRECTION = 0.92  # of the energy; real chests stay under 0.85
_REBOUND = 0.025  # of the peak energy; a second sound lifts it by more
_MOST_BEATS = 200
_SMALLEST_WAVE = 0.017  # of the QRS complex; the larger of P and T is over 0.02 in real leads
_MIRRORED_S, _MIRROR_IMAGE = 0.8, 0.994  # real beats correlate with their reverse by 0.991 at most
_MANY_UPSIDE_DOWN, _FLIPPED, _FLIPPED_S = 0.3, 0.9, 60.0
_LATEST_SOUND_S = 0.48


def is_heart(found: MotionBeats, beats: Beats) -> bool:
    """Tell a heart from taps, clicks and a coarse sensor's last digit flipping, which match a template as well.

    Those last only an instant, or come upside down too, or in sizes or at times more scattered than a heart's.
    """
    fs, energy = found.filtered.fs, (found.template**2).sum(axis=0)
    brief = np.convolve(energy, np.ones(round(_CLICK_S * fs))).max() > _BRIEF * energy.sum()
    between = np.round((beats.intervals[beats.trusted] + np.array([_OWN_RIPPLES_S, -_OWN_RIPPLES_S])) * fs).astype(int)
    upside_down = -np.minimum.reduceat(found.match, np.clip(between, 0, len(found.match) - 1).ravel())[::2]
    mirrored = np.mean(upside_down > _AS_GOOD * np.median(found.contrast)) > _MOST_MIRRORED
    steepness = np.sqrt((np.diff(np.nan_to_num(found.filtered.data[:3])) ** 2).sum(axis=0))
    sizes = windows(steepness, np.round(beats.times_s * fs).astype(int), -_CLICK_S, _CLICK_S, fs).max(axis=1)
    uneven = np.percentile(sizes, 90) > _WIDEST_SIZES * np.percentile(sizes, 10)
    return not (brief or mirrored or uneven or is_scattered(beats, _WIDEST_RATIO) or _is_rigid(found))


def _is_rigid(found: MotionBeats) -> bool:
    """Tell whether the mean beat is that of a rigid thing: a motor's one tone, or a knock that rings and fades.

    A heart makes two sounds, and the soft chest answers in more than one direction.
    """
    fs, template = found.filtered.fs, found.template[next(iter(sensor_rows(found.filtered.channels).values()))]
    power = (np.abs(np.fft.rfft(template, round(fs * _TONE_STEPS_S))) ** 2).sum(axis=0)
    if np.convolve(power, np.ones(round(_TONE_HZ * _TONE_STEPS_S))).max() > _ONE_TONE * power.sum():
        return True
    directions = np.linalg.svd(template, compute_uv=False) ** 2
    energy = moving_mean((template**2).sum(axis=0), fs, _SOUND_S)[found.lags_s < _LATEST_SOUND_S]
    after = energy[energy.argmax() :]
    fades = (after <= np.minimum.accumulate(after) + _REBOUND * energy.max()).all()
    # On a single axis a real chest can fade like a knock, so there only directions would tell, and it has none.
    return bool(fades and len(template) > 1 and directions[0] > _ONE_DIRECTION * directions.sum())


def is_synthetic(found: EcgBeats, beats: Beats) -> bool:
    """Tell spikes and a signal generator's waves from an ECG, by their median beat.

    A heart's has a P or T wave beside its complex, and reads the same neither backwards nor upside down.
    """
    x, fs = found.filtered.data[0], found.filtered.fs
    usual = found.likeness >= min(USUAL_LIKENESS, float(np.median(found.likeness)))
    times_s = found.times_s[usual & spans.contain(beats.readable, found.times_s)]
    peaks = np.round(times_s[:: len(times_s) // _MOST_BEATS + 1] * fs).astype(int)
    if not len(peaks):
        return False
    beat = np.median(np.nan_to_num(windows(x, peaks, -_BEAT_S, _BEAT_S, fs)), axis=0).astype(float)
    lags_s = np.linspace(-_BEAT_S, _BEAT_S, len(beat))
    smooth, size = moving_mean(beat, fs, _WAVE_S), np.ptp(beat[np.abs(lags_s) < _COMPLEX_S])
    waves = [np.ptp(signal.detrend(smooth[(lags_s > a) & (lags_s < b)])) for a, b in (_P_S, _T_S)]
    fine = sliding_window_view(signal.resample_poly(beat, 2, 1), round(2 * _MIRRORED_S * fs))
    fine = fine - fine.mean(axis=1, keepdims=True)
    mirrored = np.abs((fine * fine[:, ::-1]).sum(axis=1)) / ((fine**2).sum(axis=1) + 1e-60)
    return bool(max(waves) < _SMALLEST_WAVE * size or mirrored.max() > _MIRROR_IMAGE or _flips(found))


def _flips(found: EcgBeats) -> bool:
    """Tell whether the whole trace repeats upside down from one beat to the next, as a filtered square wave does."""
    if np.mean(found.likeness < 0) < _MANY_UPSIDE_DOWN:
        return False
    x, fs = np.nan_to_num(found.filtered.data[0, : round(_FLIPPED_S * found.filtered.fs)]), found.filtered.fs
    lag = round(float(np.median(np.diff(found.times_s))) * fs)
    return bool(0 < lag < len(x) / 2 and correlation(x[lag:], x[:-lag]) < -_FLIPPED)


def is_scattered(beats: Beats, ratio: float) -> bool:
    """Tell whether the 90th percentile of the intervals is over `ratio` times the 10th."""
    short, long = np.percentile(beats.rr_ms[beats.trusted], (10, 90))
    return bool(long > ratio * short)
