"""Drop the peaks that a detector invents while the ventricles stand still.

A detector follows the size of what it sees, so after some seconds without a complex it takes noise and P waves for
beats. Here they are measured against the complexes that repeat elsewhere in the trace, however few those are.
"""

from dataclasses import dataclass

import numpy as np

from afib.beats import qrs
from afib.beats.pan_tompkins import split_into_blocks
from afib.beats.qrs import QRS
from afib.common.arrays import MAD_TO_SD, Floats, Ints
from afib.dsp.filters import moving_mean
from afib.dsp.windows import compute_row_medians, correlate_rows, cut_windows


@dataclass(frozen=True)
class StandstillParameters:
    """When a stretch of faint peaks holds no complexes."""

    # A peak is faint under this fraction of the slope of the complexes that repeat.
    # Origin: chosen by hand, above the P waves of most leads.
    max_faint_slope_fraction: float = 0.33
    # Waves over this fraction of those complexes' amplitude may be broad beats, however faint their slope.
    # Origin: set on the development strips of `wards` and `cinc2017`, and on `mitdb`.
    max_faint_amplitude_fraction: float = 0.2
    # A moving mean that removes noise from those waves, and keeps a broad beat. Origin: chosen by hand, not tuned.
    smoothing_s: float = 0.04
    # The part of a beat by which a small one is told from a P wave. Origin: physiology (it holds the T wave).
    beat_s: tuple[float, float] = (-0.1, 0.4)
    # The fewest complexes that count as repeating. Origin: chosen by hand; two artefacts are often alike.
    min_complexes: int = 3
    # A complex repeats if one like it comes within this time. Origin: physiology, an escape rhythm of 12 bpm.
    max_repeat_s: float = 5.0
    # The shortest time between two other peaks in which faint ones are examined. Origin: clinical convention, a pause.
    min_duration_s: float = 3.0
    # The correlation at which two waves are alike. Origin: chosen by hand, that of a typical beat.
    min_alike_correlation: float = 0.9
    # The same for a small wave and a large beat; a P wave alone comes close to a plain complex.
    # Origin: set on simulated pauses laid into the development strips of `wards`.
    min_same_beat_correlation: float = 0.95
    # Waves stand out with this slope over that of the signal around them. Noise reaches about 3.
    # Origin: chosen by hand, a little over the default of the setting `least_contrast`.
    min_contrast: float = 4.5
    # The mean frequency of a complex in the QRS band is over this, and that of a P wave under it.
    # Origin: set on simulated pauses laid into the development strips of `wards`.
    min_complex_frequency_hz: float = 13.0


STANDSTILL = StandstillParameters()


def drop_invented_peaks(x: Floats, qrs_band: Floats, peaks: Ints, fs: float) -> Ints:
    """Return the peaks of a gap-free signal without those in long stretches that hold only noise or P waves."""
    slope = np.abs(qrs_band)
    complexes = _find_repeating_complexes(x, slope, fs)
    if len(complexes) < STANDSTILL.min_complexes:
        return peaks
    max_faint_slope = STANDSTILL.max_faint_slope_fraction * np.median(slope[complexes])
    is_faint = qrs.compute_qrs_maxima(slope, peaks, fs) < max_faint_slope
    bounds = np.concatenate(([0], peaks[~is_faint], [len(x)]))
    is_invented = np.zeros(len(peaks), bool)
    large_beat = _compute_median_wave(x, complexes, STANDSTILL.beat_s, fs)
    clearance_samples = round(QRS.refractory_s * fs)
    for index in np.flatnonzero(np.diff(bounds) >= STANDSTILL.min_duration_s * fs):
        stretch = slice(bounds[index] + clearance_samples, bounds[index + 1] - clearance_samples)
        if not _may_hold_beats(x[stretch], qrs_band[stretch], large_beat, fs):
            is_invented |= is_faint & (peaks >= bounds[index]) & (peaks < bounds[index + 1])
    return peaks[~is_invented]


def _find_repeating_complexes(x: Floats, slope: Floats, fs: float) -> Ints:
    """Return the steepest point of each block, if one nearby is like it and the quietest block is faint beside it."""
    steepest = _find_steepest_in_blocks(slope, fs)
    steepest = steepest[STANDSTILL.max_faint_slope_fraction * slope[steepest] > slope[steepest].min()]
    if len(steepest) < STANDSTILL.min_complexes:
        return np.empty(0, int)
    correlations = np.corrcoef(cut_windows(x, steepest, *qrs.TEMPLATE_WINDOW_S, fs))
    np.fill_diagonal(correlations, 0)
    is_near = np.abs(steepest - steepest[:, None]) < STANDSTILL.max_repeat_s * fs
    return steepest[(is_near & (correlations > STANDSTILL.min_alike_correlation)).any(axis=1)]


def _may_hold_beats(x: Floats, qrs_band: Floats, large_beat: Floats, fs: float) -> bool:
    """Tell whether most blocks hold a tall wave, or one that stands out and is sharp or like the large complexes."""
    slope = np.abs(qrs_band)
    steepest = _find_steepest_in_blocks(slope, fs)
    smoothed = moving_mean(x, fs, STANDSTILL.smoothing_s)
    amplitudes = np.ptp(cut_windows(smoothed, steepest, *qrs.TEMPLATE_WINDOW_S, fs), axis=1)
    if np.median(amplitudes) > STANDSTILL.max_faint_amplitude_fraction * np.ptp(large_beat):
        return True
    if not has_outstanding_waves(slope, fs):
        return False
    wave = _compute_median_wave(qrs_band, steepest, qrs.TEMPLATE_WINDOW_S, fs)
    # A signal's mean angular frequency is the standard deviation of its derivative over its own.
    is_sharp = np.diff(wave).std() * fs > 2 * np.pi * STANDSTILL.min_complex_frequency_hz * wave.std()
    correlation = correlate_rows(_compute_median_wave(x, steepest, STANDSTILL.beat_s, fs), large_beat)
    return bool(is_sharp or correlation > STANDSTILL.min_same_beat_correlation)


def has_outstanding_waves(slope: Floats, fs: float) -> bool:
    """Tell whether a wave stands out of the noise in most blocks of a signal's slope."""
    blocks = split_into_blocks(slope, fs)
    contrast = blocks.max(axis=1) / np.maximum(MAD_TO_SD * compute_row_medians(blocks), qrs.TINY_SLOPE)
    return bool(np.median(contrast) >= STANDSTILL.min_contrast)


def _find_steepest_in_blocks(slope: Floats, fs: float) -> Ints:
    blocks = split_into_blocks(slope, fs)
    return blocks.argmax(axis=1) + blocks.shape[1] * np.arange(len(blocks))


def _compute_median_wave(x: Floats, peaks: Ints, window_s: tuple[float, float], fs: float) -> Floats:
    """Return the median of the waves at the peaks, each turned so that its peak points up."""
    waves = cut_windows(x, peaks, *window_s, fs)
    return compute_row_medians((waves * np.sign(x[peaks] - waves.mean(axis=1))[:, None]).T)
