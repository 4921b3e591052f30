"""Correct a detector's peaks: align them with the median complex, and drop those that are no QRS complex."""

from dataclasses import dataclass

import numpy as np

from afib.common.arrays import Floats, Ints, reduce_ranges
from afib.dsp import filters, rank_filters
from afib.dsp.windows import compute_row_medians, correlate_rows, cut_windows

# The band in which the QRS complex outweighs the P and T waves. A signal's magnitude in it is called its slope.
# Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
QRS_BAND_HZ = (7, 30)
# The part of a beat, from its R peak, that is correlated with the median beat.
# Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
TEMPLATE_WINDOW_S = (-0.1, 0.14)
# These keep a divisor from being zero. Origin: numerical.
TINY_SLOPE = 1e-30
_TINY_CURVATURE = 1e-60


@dataclass(frozen=True)
class QrsParameters:
    """The extent of a QRS complex, and how a peak is aligned with the median one."""

    # No beat follows another sooner than this. Origin: physiology, the refractory period of the ventricles.
    refractory_s: float = 0.2
    # A complex lies within this time to each side of its peak. Origin: physiology; a wide one lasts about 160 ms.
    half_width_s: float = 0.08
    # The local slope of the complexes is taken over this many beats.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    local_beats: int = 15
    # The local RR interval is the median of this many. Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    local_intervals: int = 11
    # How far alignment may move a peak. Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    max_shift_s: float = 0.1
    # The template correlation above which the median complex places a peak.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    min_alignment_correlation: float = 0.5


QRS = QrsParameters()


@dataclass(frozen=True)
class FalsePeakParameters:
    """When a peak is a P wave, a T wave or an artefact."""

    # Sharpness is the second difference over this step. Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    sharpness_step_s: float = 0.01
    # The longest time from a complex to a peak that may be its T wave.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    max_t_wave_delay_s: float = 0.38
    # A peak with less than this fraction of that complex's sharpness is its T wave.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    min_sharpness_fraction: float = 0.3
    # The percentile of nearby peaks' slopes that stands for the QRS slope. Most peaks above it are complexes, even if
    # some T waves were detected too. Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    qrs_slope_percentile: int = 65
    # The slope that a peak must exceed, as a fraction of the QRS slope.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    min_slope_fraction: float = 0.3
    # The same for a peak that is shaped like the median beat.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    min_slope_fraction_if_similar: float = 0.15
    # The template correlation above which a peak has that shape.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    min_similar_correlation: float = 0.8
    # A P or T wave lies closer than this to its complex.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    max_wave_distance_s: float = 0.36
    # A peak that close, with less than this fraction of its neighbour's score, is such a wave.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    min_score_fraction: float = 0.45
    # A spike's template correlation lies more than this below both its neighbours'.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    min_spike_correlation_drop: float = 0.2
    # The two intervals around a spike add up to less than this many local RR intervals.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    max_spike_span_intervals: float = 1.15


FALSE_PEAK = FalsePeakParameters()


def filter_qrs_band(x: Floats, fs: float) -> Floats:
    """Filter a signal to the band of the QRS complex."""
    return filters.band_pass(x, fs, *QRS_BAND_HZ)


def compute_qrs_maxima(x: Floats, peaks: Ints, fs: float) -> Floats:
    """Return the largest value within the complex at each peak."""
    return cut_windows(x, peaks, -QRS.half_width_s, QRS.half_width_s, fs).max(axis=1)


def drop_t_waves(x: Floats, peaks: Ints, fs: float) -> Ints:
    """Drop a round peak that closely follows a sharp one. A T wave can be as steep as a QRS, but not as sharp."""
    step = round(FALSE_PEAK.sharpness_step_s * fs)
    complexes = cut_windows(x, peaks, -QRS.half_width_s, QRS.half_width_s, fs)
    second_difference = complexes[:, 2 * step :] - 2 * complexes[:, step:-step] + complexes[:, : -2 * step]
    sharpness = np.abs(second_difference).max(axis=1)
    first_recent_peak = np.searchsorted(peaks, peaks - FALSE_PEAK.max_t_wave_delay_s * fs)
    max_recent_sharpness = reduce_ranges(np.maximum, sharpness, first_recent_peak, np.arange(len(peaks)) + 1)
    return peaks[sharpness >= FALSE_PEAK.min_sharpness_fraction * max_recent_sharpness]


def align_peaks(x: Floats, qrs_band: Floats, peaks: Ints, fs: float) -> tuple[Ints, Floats, Floats]:
    """Move each peak to where the median complex fits best; one of another shape goes to its steepest point.

    Returns the peaks, their offsets in fractions of a sample, and their correlations with the median beat.
    """
    max_shift_s = QRS.max_shift_s

    def move_peaks_to(columns: Ints) -> Ints:
        return np.clip(peaks + columns - round(max_shift_s * fs), 0, len(x) - 1)

    searched = cut_windows(qrs_band, peaks, -max_shift_s, max_shift_s, fs)
    maxima = move_peaks_to(searched.argmax(axis=1))
    template = compute_row_medians(cut_windows(qrs_band, maxima, -QRS.half_width_s, QRS.half_width_s, fs).T)
    matched_filter = np.correlate(np.pad(qrs_band, len(template) // 2, "symmetric"), template)
    best_columns, offsets = _locate_maxima(cut_windows(matched_filter, peaks, -max_shift_s, max_shift_s, fs))
    best_fits = move_peaks_to(best_columns)
    complexes = cut_windows(x, best_fits, *TEMPLATE_WINDOW_S, fs)
    template_correlation = correlate_rows(complexes, compute_row_medians(complexes.T))
    steepest_points = move_peaks_to(np.abs(searched).argmax(axis=1))
    aligned_peaks = np.where(template_correlation > QRS.min_alignment_correlation, best_fits, steepest_points)
    return aligned_peaks, offsets, template_correlation


def _locate_maxima(rows: Floats) -> tuple[Ints, Floats]:
    """Return the column of each row's maximum, the ends left out, and the offset of a parabola's vertex from it."""
    columns = rows[:, 1:-1].argmax(axis=1) + 1
    before, maximum, after = np.take_along_axis(rows, columns[:, None] + np.array([-1, 0, 1]), axis=1).T
    curvature = np.minimum(before - 2 * maximum + after, -_TINY_CURVATURE)
    return columns, np.clip(0.5 * (before - after) / curvature, -0.5, 0.5)


def select_plausible_peaks(times_s: Floats, slopes: Floats, template_correlation: Floats) -> Ints:
    """Return the indices of the peaks to keep. The others are faint, too close to a better one, or lone spikes."""
    qrs_slopes = rank_filters.percentile_filter(slopes, FALSE_PEAK.qrs_slope_percentile, QRS.local_beats, mode="mirror")
    relative_slopes = slopes / np.maximum(qrs_slopes, TINY_SLOPE)
    scores = np.minimum(relative_slopes, 1) * (1 + np.maximum(template_correlation, 0))
    is_similar = template_correlation > FALSE_PEAK.min_similar_correlation
    min_slopes = np.where(is_similar, FALSE_PEAK.min_slope_fraction_if_similar, FALSE_PEAK.min_slope_fraction)
    indices = np.flatnonzero(relative_slopes > min_slopes)
    while len(indices) > 2:
        crowded = _find_crowded_peaks(times_s[indices], scores[indices])
        if not len(crowded):
            return np.delete(indices, _find_spikes(times_s[indices], template_correlation[indices]))
        indices = np.delete(indices, crowded)
    return indices


def find_weaker_of_pairs(scores: Floats) -> Ints:
    """Return, for each pair of neighbours, the index of the one with the lower score. The later one loses a tie."""
    earlier = np.arange(len(scores) - 1)
    return np.where(scores[1:] <= scores[:-1], earlier + 1, earlier)


def _find_crowded_peaks(times_s: Floats, scores: Floats) -> Ints:
    """Find the weaker of two peaks in one refractory period, and the P and T waves close beside a complex."""
    rr_s = np.diff(times_s)
    weaker = find_weaker_of_pairs(scores)
    is_much_weaker = scores[weaker] < FALSE_PEAK.min_score_fraction * np.maximum(scores[1:], scores[:-1])
    is_p_or_t_wave = (rr_s < FALSE_PEAK.max_wave_distance_s) & is_much_weaker
    return weaker[(rr_s < QRS.refractory_s) | is_p_or_t_wave]


def _find_spikes(times_s: Floats, template_correlation: Floats) -> Ints:
    """Find the artefacts: peaks of another shape than both neighbours, which leave the rhythm as it was."""
    rr_s = np.diff(times_s)
    local_rr_s = rank_filters.median_filter(rr_s, QRS.local_intervals, mode="mirror")[1:]
    neighbour_correlation = np.minimum(template_correlation[:-2], template_correlation[2:])
    is_atypical = template_correlation[1:-1] < neighbour_correlation - FALSE_PEAK.min_spike_correlation_drop
    splits_one_interval = rr_s[:-1] + rr_s[1:] < FALSE_PEAK.max_spike_span_intervals * local_rr_s
    return np.flatnonzero(is_atypical & splits_one_interval) + 1
