"""Correct a detector's peaks: line them up, drop those that are no QRS complex, and add missed wide ones."""

import numpy as np
from scipy import ndimage

from afib.common.arrays import Floats, Ints
from afib.dsp import filters
from afib.dsp.windows import correlation, row_medians, windows

REFRACTORY_S = 0.2
HALF_QRS_S = 0.08
STEEP_HZ = (7, 30)  # the band in which the QRS complex outweighs the P and T waves
COMPARED_S = (-0.1, 0.14)  # the part of a beat whose likeness counts
NEIGHBOURS = 15  # beats that give the usual size
_GAPS_AROUND = 11  # intervals that give the usual length

_CORNER_S = 0.01
_LATEST_T_S = 0.38
_ROUND = 0.3  # of the complex's sharpness

_REACH_S = 0.1  # how far a peak may move
_SAME_SHAPE = 0.5  # the likeness from which the median complex is a guide

_TALL_PERCENTILE = 65  # most peaks above it are complexes, even if some T waves were taken too
_FAINT, _FAINT_IF_ALIKE, _ALIKE = 0.3, 0.15, 0.8
_BESIDE_S, _LOPSIDED = 0.36, 0.45
_UNNOTICED = 1.15  # usual intervals that the two around an artefact make
_LESS_ALIKE = 0.2

_WIDE_HZ = (2.5, 12)
_T_WAVE_S = (0.2, 0.4)
_CLEARANCE_S = 0.28  # from the beats on either side
_OVERDUE = 1.4  # usual intervals
_ROOMY_S = 1.4  # an interval this long may hide a beat, even where all are as long
_OF_COMPLEX, _OF_T_WAVE, _OF_BASELINE = 0.5, 2, 3  # the least size of a wide beat


def steep(x: Floats, fs: float) -> Floats:
    return filters.band_pass(x, fs, *STEEP_HZ)


def heights(size: Floats, peaks: Ints, fs: float) -> Floats:
    """Return the largest value within the complex at each peak."""
    return windows(size, peaks, -HALF_QRS_S, HALF_QRS_S, fs).max(axis=1)


def without_t_waves(x: Floats, peaks: Ints, fs: float) -> Ints:
    """Drop a round peak that closely follows a sharp one. A T wave can be as steep as a QRS, but not as sharp."""
    step = round(_CORNER_S * fs)
    around = windows(x, peaks, -HALF_QRS_S, HALF_QRS_S, fs)
    sharpness = np.abs(around[:, 2 * step :] - 2 * around[:, step:-step] + around[:, : -2 * step]).max(axis=1)
    since = np.searchsorted(peaks, peaks - _LATEST_T_S * fs)
    sharpest = np.maximum.reduceat(np.r_[sharpness, 0], np.column_stack((since, np.arange(len(peaks)) + 1)).ravel())
    return peaks[sharpness >= _ROUND * sharpest[::2]]


def aligned(x: Floats, band: Floats, peaks: Ints, fs: float) -> tuple[Ints, Floats, Floats]:
    """Move each peak to where the median complex fits best; one of another shape goes to its steepest point.

    `band` is the `steep` signal. Returns the peaks, the fractions of a sample that are left over, and each likeness.
    """
    reach = round(_REACH_S * fs)
    nearby = windows(band, peaks, -_REACH_S, _REACH_S, fs)
    tops = np.clip(peaks + nearby.argmax(axis=1) - reach, 0, len(x) - 1)
    template = row_medians(windows(band, tops, -HALF_QRS_S, HALF_QRS_S, fs).T)
    fit = np.correlate(np.pad(band, len(template) // 2, "symmetric"), template)
    fit = windows(fit, peaks, -_REACH_S, _REACH_S, fs)
    best = fit[:, 1:-1].argmax(axis=1) + 1
    before, at, after = np.take_along_axis(fit, best[:, None] + np.array([-1, 0, 1]), axis=1).T
    shift = np.clip(0.5 * (before - after) / np.minimum(before - 2 * at + after, -1e-60), -0.5, 0.5)
    fitted = np.clip(peaks + best - reach, 0, len(x) - 1)
    complexes = windows(x, fitted, *COMPARED_S, fs)
    likeness = correlation(complexes, row_medians(complexes.T))
    steepest = np.clip(peaks + np.abs(nearby).argmax(axis=1) - reach, 0, len(x) - 1)
    return np.where(likeness > _SAME_SHAPE, fitted, steepest), shift, likeness


def plausible(times_s: Floats, height: Floats, likeness: Floats) -> Ints:
    """Return the peaks to keep. Those dropped are faint and unlike the rest, or too close to a better one."""
    tall = ndimage.percentile_filter(height, _TALL_PERCENTILE, NEIGHBOURS, mode="mirror")
    relative = height / np.maximum(tall, 1e-30)
    merit = np.minimum(relative, 1) * (1 + np.maximum(likeness, 0))
    kept = np.flatnonzero(relative > np.where(likeness > _ALIKE, _FAINT_IF_ALIKE, _FAINT))
    while len(kept) > 2:
        gaps_s = np.diff(times_s[kept])
        weaker = np.where(merit[kept[1:]] <= merit[kept[:-1]], kept[1:], kept[:-1])
        # A P or T wave lies close beside its complex, and is far less steep.
        lopsided = merit[weaker] < _LOPSIDED * np.maximum(merit[kept[1:]], merit[kept[:-1]])
        dropped = weaker[(gaps_s < REFRACTORY_S) | ((gaps_s < _BESIDE_S) & lopsided)]
        if not len(dropped):
            # An odd spike that the rhythm takes no notice of, between two usual beats, is an artefact.
            usual_s = ndimage.median_filter(gaps_s, _GAPS_AROUND, mode="mirror")[1:]
            like = likeness[kept]
            odd = like[1:-1] < np.minimum(like[:-2], like[2:]) - _LESS_ALIKE
            return np.setdiff1d(kept, kept[1:-1][odd & (gaps_s[:-1] + gaps_s[1:] < _UNNOTICED * usual_s)])
        kept = np.setdiff1d(kept, dropped)
    return kept


def wide_beats(x: Floats, peaks: Ints, fs: float) -> Ints:
    """Look in each long interval for a ventricular beat: as large as the others, but too slow for the detector."""
    gaps, margin = np.diff(peaks), round(_CLEARANCE_S * fs)
    if len(gaps) < 4:
        return np.empty(0, int)
    overdue = gaps > _OVERDUE * ndimage.median_filter(gaps, _GAPS_AROUND, mode="mirror")
    searched = np.flatnonzero((overdue | (gaps > _ROOMY_S * fs)) & (gaps > 2 * margin + 2))
    if not len(searched):
        return np.empty(0, int)
    size, delays = np.abs(filters.band_pass(x, fs, *_WIDE_HZ)), np.full(len(gaps), np.nan)
    t_size = np.median(windows(size, peaks, *_T_WAVE_S, fs).max(axis=1))
    least = max(_OF_COMPLEX * float(np.median(heights(size, peaks, fs))), _OF_T_WAVE * t_size)
    for index in searched:
        inside = size[peaks[index] + margin : peaks[index + 1] - margin]
        top = int(inside.argmax())
        if 0 < top < len(inside) - 1 and inside[top] > least and inside[top] > _OF_BASELINE * np.median(inside):
            delays[index] = margin + top
    # In bigeminy no interval is longer than the rest, but the hidden beat comes after the same delay each time.
    again = np.abs(np.diff(delays)) < HALF_QRS_S * fs
    found = np.isfinite(delays) & (overdue | np.r_[again, False] | np.r_[False, again])
    return peaks[:-1][found] + delays[found].astype(int)
