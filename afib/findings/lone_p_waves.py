"""Ventricular standstill that fills a recording: the atria go on, and with no complex to compare, pass for beats."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal

from afib.beats import qrs
from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.dsp.filters import Filtered, moving_mean
from afib.dsp.windows import compute_row_medians, cut_windows
from afib.findings.still_trace import STILL_TRACE, UNITS_PER_MILLIVOLT


@dataclass(frozen=True)
class LonePWaveParameters:
    """When the detected peaks are P waves: steady, small and blunt, with no P or T wave beside them."""

    # The fewest peaks whose median wave is judged. Origin: chosen by hand, not tuned.
    min_peak_count: int = 5
    # The sinus node is steady: successive intervals typically differ by less than this fraction, unlike those of AF.
    # Origin: chosen by hand, not tuned.
    max_relative_change: float = 0.08
    # The shortest interval between P waves. Origin: physiology, a sinus rate of 150 a minute.
    min_interval_s: float = 0.4
    # A lead with under this fraction of the tallest lead's wave has no say: P waves may be lost in its noise.
    # Origin: chosen by hand, not tuned.
    min_relative_amplitude: float = 0.5
    # The median wave is made of at most this many peaks. Origin: numerical.
    max_peak_count: int = 200
    # The wave itself reaches this far to each side of its peak. Origin: physiology.
    half_wave_s: float = 0.1
    # Where a heartbeat has its P wave and its T wave, from the peak. Origin: physiology.
    side_spans_s: tuple[tuple[float, float], ...] = ((-0.3, -0.09), (0.1, 0.48))
    # A moving mean that removes noise and keeps those waves. Origin: chosen by hand.
    smoothing_s: float = 0.04
    # The amplitudes of a P wave that a detector can find. Under them, the unit is taken to be wrong.
    # Origin: physiology; a normal P wave stays under 0.25 mV, and that of an enlarged atrium seldom passes 0.5 mV.
    amplitude_mv: tuple[float, float] = (0.02, 0.5)
    # The waves beside it, as a fraction of its amplitude. Origin: set on the development people of `wards` and
    # `cinc2017`, and on healthy strips with their complexes and T waves cut out.
    max_side_fraction: float = 0.07
    # Its mean frequency in the QRS band. Origin: set on the same strips.
    max_frequency_hz: float = 14.5
    # The same fraction where the amplitude is unknown. Origin: set on the same strips.
    max_side_fraction_without_unit: float = 0.035
    # The same frequency where the amplitude is unknown. Origin: set on the same strips.
    max_frequency_without_unit_hz: float = 12.5
    # Where the amplitude is unknown, a wave that correlates better with its own reverse is taken for a signal
    # generator's. Origin: chosen by hand; the two atria fire in turn, so a P wave is never quite symmetric.
    max_symmetry_without_unit: float = 0.998
    # A wave this many times as tall may be a beat. Origin: chosen by hand, not tuned.
    min_beat_ratio: float = 2.0


LONE_P_WAVES = LonePWaveParameters()

_HALF_WINDOW_S = 0.5  # holds the side spans


def find_lone_p_spans(leads: Sequence[Filtered], units: Mapping[str, str], peaks_s: Floats) -> Spans:
    """If the peaks are P waves in every lead that shows them well, return the long stretches with nothing taller."""
    if len(peaks_s) < LONE_P_WAVES.min_peak_count:
        return spans.from_pairs()
    fs, intervals_s = leads[0].fs, np.diff(peaks_s)
    interval_s = float(np.median(intervals_s))
    is_steady = np.median(np.abs(np.diff(intervals_s))) <= LONE_P_WAVES.max_relative_change * interval_s
    if not is_steady or interval_s < LONE_P_WAVES.min_interval_s:
        return spans.from_pairs()
    peaks = np.round(peaks_s[:: len(peaks_s) // LONE_P_WAVES.max_peak_count + 1] * fs).astype(int)
    waves = []
    for lead in leads:
        windows = cut_windows(lead.data[0], peaks, -_HALF_WINDOW_S, _HALF_WINDOW_S, fs)
        waves.append(compute_row_medians(np.nan_to_num(windows).astype(float).T))
    amplitudes = np.ptp(waves, axis=1)
    rows = np.flatnonzero(amplitudes >= LONE_P_WAVES.min_relative_amplitude * amplitudes.max()).tolist()
    if not all(_is_p_wave(waves[row], fs, units.get(leads[row].channels[0], ""), interval_s) for row in rows):
        return spans.from_pairs()
    max_height = LONE_P_WAVES.min_beat_ratio * amplitudes.max()
    is_low = np.all([np.abs(leads[row].data[0]) < max_height for row in rows], axis=0)
    stretches = spans.from_mask(np.asarray(is_low), fs)
    return stretches[np.diff(stretches)[:, 0] >= STILL_TRACE.min_duration_s]


def _is_p_wave(wave: Floats, fs: float, unit: str, interval_s: float) -> bool:
    limits = LONE_P_WAVES
    lags_s = np.linspace(-_HALF_WINDOW_S, _HALF_WINDOW_S, len(wave))
    is_central = np.abs(lags_s) <= limits.half_wave_s
    amplitude = np.ptp(wave[is_central])
    amplitude_mv = amplitude / UNITS_PER_MILLIVOLT.get(unit, np.inf)
    if amplitude_mv > limits.amplitude_mv[1]:
        return False
    has_unit = amplitude_mv >= limits.amplitude_mv[0]
    if not has_unit and _measure_symmetry(wave, fs) > limits.max_symmetry_without_unit:
        return False
    max_fraction = limits.max_side_fraction if has_unit else limits.max_side_fraction_without_unit
    max_hz = limits.max_frequency_hz if has_unit else limits.max_frequency_without_unit_hz
    smoothed = moving_mean(wave, fs, limits.smoothing_s)
    # The detector may have marked the wave's flank.
    lags_s -= lags_s[is_central][np.abs(smoothed[is_central] - np.median(smoothed)).argmax()]
    is_own = np.abs(lags_s) < interval_s - limits.half_wave_s
    side_amplitude = max(
        np.ptp(signal.detrend(smoothed[is_own & (lags_s > start_s) & (lags_s < end_s)]))
        for start_s, end_s in limits.side_spans_s
    )
    in_band = qrs.filter_qrs_band(wave, fs)[is_central]
    # A signal's mean angular frequency is the standard deviation of its derivative over its own.
    is_blunt = np.diff(in_band).std() * fs < 2 * np.pi * max_hz * in_band.std()
    return bool(is_blunt and side_amplitude < max_fraction * amplitude)


def _measure_symmetry(wave: Floats, fs: float) -> float:
    """Return the correlation of a wave with its own reverse, around its peak."""
    peak, reach = np.abs(wave - np.median(wave)).argmax(), round(LONE_P_WAVES.half_wave_s * fs)
    central = wave.take(np.arange(peak - reach, peak + reach + 1), mode="clip")
    return float(np.corrcoef(central, central[::-1])[0, 1])
