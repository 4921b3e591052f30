"""Tell a heart from things that recur as clearly: taps, motors, a coarse sensor's last digit, a signal generator."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from afib.beats.ecg import TYPICAL_BEAT_CORRELATION, EcgBeats
from afib.beats.motion import MotionBeats
from afib.common import spans
from afib.common.arrays import Floats, reduce_ranges
from afib.dsp.filters import moving_mean
from afib.dsp.movement import get_main_sensor
from afib.dsp.windows import correlate_rows, cut_windows
from afib.recording import Beats

_SPREAD_PERCENTILES = (10, 90)
_EPSILON = 1e-60  # keeps a flat beat's measures at 0


@dataclass(frozen=True)
class TapParameters:
    """When pulses in chest motion are taps or clicks."""

    # The length of a click. Origin: set by hand on simulated signals, `devices`, `vhd` and `mscardio`.
    click_s: float = 0.05
    # The fraction of the mean beat's energy that may lie within `click_s`.
    # Origin: set by hand on simulated signals, `devices`, `vhd` and `mscardio`.
    max_click_energy_fraction: float = 0.9
    # Within this time of a beat, its own ripples match the template upside down.
    # Origin: set by hand on simulated signals, `devices`, `vhd` and `mscardio`.
    ripple_reach_s: float = 0.115
    # A negative match over this fraction of the median contrast is an inverted pulse.
    # Origin: set by hand on simulated signals, `devices`, `vhd` and `mscardio`.
    min_inverted_match: float = 0.85
    # The fraction of the intervals that may hold an inverted pulse.
    # Origin: set by hand on simulated signals, `devices`, `vhd` and `mscardio`.
    max_inverted_fraction: float = 0.2
    # The 90th over the 10th percentile of the pulses' slopes; real beats stay under 3.
    # Origin: set by hand on simulated signals, `devices`, `vhd` and `mscardio`.
    max_slope_ratio: float = 5.0
    # The 90th over the 10th percentile of the intervals; AF stays under 3.
    # Origin: set by hand on simulated signals, `devices`, `vhd` and `mscardio`.
    max_rr_ratio: float = 3.6


TAP = TapParameters()


@dataclass(frozen=True)
class RigidBodyParameters:
    """When the mean beat in chest motion is a motor's tone, or a knock that rings and fades."""

    # The width of the band that counts as one tone.
    # Origin: set by hand on simulated signals, `devices`, `vhd` and `mscardio`.
    tone_band_hz: float = 5.0
    # The spacing of the spectrum's frequencies. Origin: numerical.
    frequency_step_hz: float = 0.5
    # The fraction of the power that may lie in that band. Real chests reach 0.82 on three axes, which is close, so
    # there the tone must also stay in a plane.
    # Origin: set by hand on simulated signals, `devices`, `vhd` and `mscardio`.
    max_tone_fraction: float = 0.88
    # The fraction of a motor's tone that may lie outside its plane. 124 simulated motors reach 0.0014; the 30 chest
    # recordings with over 0.7 of their power in one tone have 0.012 or more.
    # Origin: set between these, on simulated motors and the development people of `vhd` and `mscardio`.
    max_out_of_plane_fraction: float = 0.004
    # The fraction of the energy that may lie along one direction; real chests stay under 0.85.
    # Origin: set by hand on simulated signals, `devices`, `vhd` and `mscardio`.
    max_direction_fraction: float = 0.92
    # The window that smooths the energy. Origin: physiology (the length of a heart sound).
    sound_s: float = 0.08
    # The latest that a second sound comes after the first. Origin: physiology.
    max_second_sound_delay_s: float = 0.48
    # A second sound lifts the fading energy by more than this fraction of its peak.
    # Origin: set by hand on simulated signals, `devices`, `vhd` and `mscardio`.
    min_rebound_fraction: float = 0.025


RIGID_BODY = RigidBodyParameters()


@dataclass(frozen=True)
class SyntheticEcgParameters:
    """When an ECG's median beat is a spike or a signal generator's wave.

    A lead with flat P and T waves has nearly the median beat of a spike, and ventricular flutter nearly that of a sine.
    So either sign alone must go beyond any real lead; only both together may be milder.
    """

    # The median beat is made of at most this many beats. Origin: numerical.
    max_beat_count: int = 200
    # The median beat reaches this far to each side of the R peak. Origin: physiology (it holds the P and T waves).
    half_beat_s: float = 0.55
    # The QRS complex reaches this far to each side of the R peak. Origin: physiology.
    half_qrs_s: float = 0.1
    # Where the P wave lies, from the R peak. Origin: physiology.
    p_wave_span_s: tuple[float, float] = (-0.3, -0.09)
    # Where the T wave lies, from the R peak. Origin: physiology.
    t_wave_span_s: tuple[float, float] = (0.12, 0.45)
    # A moving mean that removes noise and keeps those waves. Origin: chosen by hand.
    wave_smoothing_s: float = 0.04
    # The larger of P and T, as a fraction of the QRS complex.
    # Origin: set under the lowest of 12,810 real development leads, which has 0.010.
    min_wave_fraction: float = 0.008
    # The same for a beat that is nearly symmetric. Origin: set by hand on simulated signals and real ECGs.
    min_wave_fraction_if_symmetric: float = 0.017
    # The length of the part of the beat that is compared with its reverse. Origin: chosen by hand.
    symmetry_window_s: float = 0.8
    # The absolute correlation of the beat with its reverse.
    # Origin: set over the highest of the same leads, a ventricular tachycardia of `vfdb` with 0.997.
    max_symmetry: float = 0.9985
    # A beat is nearly symmetric over this correlation. Origin: chosen by hand, under the 0.99 of simulated spikes.
    min_near_symmetry: float = 0.97
    # A trace is tested for alternation if this fraction of its beats correlate negatively with the median beat.
    # Origin: set by hand on simulated signals and real ECGs.
    min_inverted_fraction: float = 0.3
    # The length of trace that is tested for alternation. Origin: numerical.
    alternation_window_s: float = 60.0
    # The correlation of a trace with itself one beat later, below which it alternates.
    # Origin: set by hand on simulated signals and real ECGs.
    min_beat_lag_correlation: float = -0.9


SYNTHETIC_ECG = SyntheticEcgParameters()


def has_scattered_intervals(beats: Beats, max_rr_ratio: float) -> bool:
    """Tell whether the 90th percentile of the trusted intervals is over `max_rr_ratio` times the 10th."""
    return _is_spread_wider(beats.rr_ms[beats.trusted], max_rr_ratio)


def _is_spread_wider(values: Floats, max_ratio: float) -> bool:
    low, high = np.percentile(values, _SPREAD_PERCENTILES)
    return bool(high > max_ratio * low)


def is_non_cardiac_motion(detection: MotionBeats, beats: Beats) -> bool:
    """Tell whether the pulses are taps, a motor or a coarse sensor's last digit, which match a template as well."""
    fs = detection.filtered.fs
    _, rows = get_main_sensor(detection.filtered.channels)
    return (
        _is_click(detection.mean_beat, fs)
        or _has_inverted_pulses(detection, beats)
        or _has_uneven_slopes(detection, beats)
        or has_scattered_intervals(beats, TAP.max_rr_ratio)
        or _is_motor(detection.mean_beat[rows], fs)
        or _is_knock(detection.mean_beat[rows], detection.lags_s, fs)
    )


def _is_click(mean_beat: Floats, fs: float) -> bool:
    energy = (mean_beat**2).sum(axis=0)
    click_energy = np.convolve(energy, np.ones(round(TAP.click_s * fs))).max()
    return bool(click_energy > TAP.max_click_energy_fraction * energy.sum())


def _has_inverted_pulses(detection: MotionBeats, beats: Beats) -> bool:
    """Tell whether many intervals hold a match as good as a beat's, but of the opposite sign."""
    between_beats_s = beats.interval_spans[beats.trusted] + np.array([TAP.ripple_reach_s, -TAP.ripple_reach_s])
    bounds = np.clip(np.round(between_beats_s * detection.filtered.fs).astype(int), 0, len(detection.match) - 1)
    lowest_match = reduce_ranges(np.minimum, detection.match, bounds[:, 0], bounds[:, 1])
    has_inverted_pulse = -lowest_match > TAP.min_inverted_match * np.median(detection.contrast)
    return bool(has_inverted_pulse.mean() > TAP.max_inverted_fraction)


def _has_uneven_slopes(detection: MotionBeats, beats: Beats) -> bool:
    fs = detection.filtered.fs
    first_three_axes = np.nan_to_num(detection.filtered.data[:3])
    slope = np.sqrt((np.diff(first_three_axes) ** 2).sum(axis=0))
    peaks = np.round(beats.times_s * fs).astype(int)
    return _is_spread_wider(cut_windows(slope, peaks, -TAP.click_s, TAP.click_s, fs).max(axis=1), TAP.max_slope_ratio)


def _is_motor(mean_beat: Floats, fs: float) -> bool:
    """Tell whether one sensor's mean beat is a single tone that stays in a plane.

    A rigid body that vibrates at one frequency traces an ellipse. A chest may also swing at mostly one frequency, but
    its parts do not move as one, so it leaves that plane. Fewer than three axes cannot show this.
    """
    spectrum = np.fft.rfft(mean_beat, round(fs / RIGID_BODY.frequency_step_hz))
    power = (np.abs(spectrum) ** 2).sum(axis=0)
    band_length = round(RIGID_BODY.tone_band_hz / RIGID_BODY.frequency_step_hz)
    band_power = np.convolve(power, np.ones(band_length))  # of the band that ends at each frequency
    if band_power.max() <= RIGID_BODY.max_tone_fraction * power.sum():
        return False
    band_end = int(band_power.argmax()) + 1
    tone = spectrum[:, max(band_end - band_length, 0) : band_end]
    power_by_direction = _compute_energy_by_direction(np.hstack((tone.real, tone.imag)))
    return bool(power_by_direction[2:].sum() < RIGID_BODY.max_out_of_plane_fraction * power_by_direction.sum())


def _is_knock(mean_beat: Floats, lags_s: Floats, fs: float) -> bool:
    """Tell whether one sensor's mean beat rings along one line and fades.

    A heart makes two sounds, and the soft chest answers in more than one direction.
    """
    if len(mean_beat) == 1:  # on a single axis a real chest can fade like a knock, and there are no directions to tell
        return False
    energy = moving_mean((mean_beat**2).sum(axis=0), fs, RIGID_BODY.sound_s)
    energy = energy[lags_s < RIGID_BODY.max_second_sound_delay_s]
    decay = energy[energy.argmax() :]
    if (decay > np.minimum.accumulate(decay) + RIGID_BODY.min_rebound_fraction * energy.max()).any():
        return False
    energy_by_direction = _compute_energy_by_direction(mean_beat)
    return bool(energy_by_direction[0] > RIGID_BODY.max_direction_fraction * energy_by_direction.sum())


def _compute_energy_by_direction(axes: Floats) -> Floats:
    """Return the energy along each principal direction, the strongest first."""
    return np.linalg.svd(axes, compute_uv=False) ** 2


def is_synthetic_ecg(detection: EcgBeats, beats: Beats) -> bool:
    """Tell spikes and a signal generator's waves from an ECG, by their median beat.

    A heart's has a P or T wave beside its complex, and reads the same neither backwards nor upside down.
    """
    x, fs = detection.filtered.data[0], detection.filtered.fs
    min_correlation = min(TYPICAL_BEAT_CORRELATION, float(np.median(detection.template_correlation)))
    is_typical = detection.template_correlation >= min_correlation
    times_s = detection.times_s[is_typical & spans.contain(beats.trusted_spans, detection.times_s)]
    if not len(times_s):
        return False
    peaks = np.round(times_s[:: len(times_s) // SYNTHETIC_ECG.max_beat_count + 1] * fs).astype(int)
    beat_windows = cut_windows(x, peaks, -SYNTHETIC_ECG.half_beat_s, SYNTHETIC_ECG.half_beat_s, fs)
    median_beat = np.median(np.nan_to_num(beat_windows), axis=0).astype(float)
    wave_fraction, symmetry = _measure_wave_fraction(median_beat, fs), _measure_symmetry(median_beat, fs)
    return (
        wave_fraction < SYNTHETIC_ECG.min_wave_fraction
        or symmetry > SYNTHETIC_ECG.max_symmetry
        or (wave_fraction < SYNTHETIC_ECG.min_wave_fraction_if_symmetric and symmetry > SYNTHETIC_ECG.min_near_symmetry)
        or _is_alternating(detection)
    )


def _measure_wave_fraction(median_beat: Floats, fs: float) -> float:
    """Return the amplitude of the larger of the P and T waves over that of the QRS complex."""
    lags_s = np.linspace(-SYNTHETIC_ECG.half_beat_s, SYNTHETIC_ECG.half_beat_s, len(median_beat))
    qrs_amplitude = np.ptp(median_beat[np.abs(lags_s) < SYNTHETIC_ECG.half_qrs_s])
    smoothed = moving_mean(median_beat, fs, SYNTHETIC_ECG.wave_smoothing_s)
    wave_amplitude = max(
        np.ptp(signal.detrend(smoothed[(lags_s > start_s) & (lags_s < end_s)]))
        for start_s, end_s in (SYNTHETIC_ECG.p_wave_span_s, SYNTHETIC_ECG.t_wave_span_s)
    )
    return float(wave_amplitude / (qrs_amplitude + _EPSILON))


def _measure_symmetry(median_beat: Floats, fs: float) -> float:
    """Return how well the beat matches its reverse, upright or upside down, about some point near the R peak."""
    upsampled = signal.resample_poly(median_beat, 2, 1)  # the point may lie between two samples
    parts = sliding_window_view(upsampled, round(2 * SYNTHETIC_ECG.symmetry_window_s * fs))
    parts = parts - parts.mean(axis=1, keepdims=True)
    symmetry = np.abs((parts * parts[:, ::-1]).sum(axis=1)) / ((parts**2).sum(axis=1) + _EPSILON)
    return float(symmetry.max())


def _is_alternating(detection: EcgBeats) -> bool:
    """Tell whether the whole trace repeats upside down from one beat to the next, as a filtered square wave does."""
    if np.mean(detection.template_correlation < 0) < SYNTHETIC_ECG.min_inverted_fraction:
        return False
    fs = detection.filtered.fs
    x = np.nan_to_num(detection.filtered.data[0, : round(SYNTHETIC_ECG.alternation_window_s * fs)])
    lag = round(float(np.median(np.diff(detection.times_s))) * fs)
    return bool(0 < lag < len(x) / 2 and correlate_rows(x[lag:], x[:-lag]) < SYNTHETIC_ECG.min_beat_lag_correlation)
