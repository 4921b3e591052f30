"""R peaks by Pan and Tompkins's detector (from sleepecg), made safe for real files.

The bare detector looks only for upward peaks, sets its thresholds from the first two seconds, and must be given
finite samples. Here it gets an upright, levelled signal, one gap-free piece at a time, after a typical lead-in.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from afib.common import progress
from afib.common.arrays import Floats, Ints, runs
from afib.common.edits import Edits, carried
from afib.dsp import artefacts, filters

RATE_HZ = 200.0
USUAL_LIKENESS, ODD_LIKENESS = 0.9, 0.85  # a beat's correlation with the median one
_PIECE_S, _MARGIN_S = 300.0, 5.0
_SHORTEST_S = 3.0
_BLOCK_S = 2.0  # long enough to hold a beat
_REFRACTORY_S = 0.2
_HALF_QRS_S = 0.08
_CORNER_S = 0.01
_LATEST_T_S = 0.38
_ROUND = 0.3  # of the complex's sharpness
_ROOMY_S = 1.4  # an interval this long may hide a beat, even where all are as long
_FAINTEST = 0.13  # of the steepest thing in a usual two seconds


@dataclass(frozen=True, eq=False)
class EcgBeats:
    """R peaks of one filtered lead.

    Attributes
    ----------
    contrast
        Each QRS complex's steepness over that of the signal around it. Noise reaches about 3.
    likeness
        Each beat's correlation with the median beat of its five minutes.
    disturbance
        The steepest thing near each beat that is no beat, relative to a typical QRS complex.
    """

    filtered: filters.Filtered
    times_s: Floats
    contrast: Floats
    likeness: Floats
    disturbance: Floats

    def edited(self, edits: Edits) -> "EcgBeats":
        """Apply beats added or removed by hand. An added one is taken to be a usual, clear beat."""
        times_s, source = edits.apply(self.times_s)
        measures = ((self.contrast, self.contrast.max(initial=0)), (self.likeness, 1.0), (self.disturbance, 0.0))
        return EcgBeats(self.filtered, times_s, *(carried(values, source, added) for values, added in measures))


@lru_cache(maxsize=16)
def _sections(fs: float, low_hz: float, high_hz: float) -> Floats:
    hum = [np.concatenate(signal.iirnotch(hz, 15, fs)) for hz in (50, 60)]
    high, low = signal.butter(2, low_hz, "high", fs=fs, output="sos"), signal.butter(4, high_hz, fs=fs, output="sos")
    return np.vstack((high, low, *hum))


def _pieces(x: Floats, fs: float) -> Iterator[tuple[slice, slice]]:
    """Cut the gap-free stretches into pieces. Yields each piece with margins, and without."""
    margin = round(_MARGIN_S * fs)
    for start, end in runs(np.isfinite(x)):
        if end - start >= _SHORTEST_S * fs:
            edges = np.linspace(start, end, int(np.ceil((end - start) / fs / _PIECE_S)) + 1).astype(int)
            for first, last in pairwise(edges):
                yield slice(max(first - margin, start), min(last + margin, end)), slice(first, last)


def clean(raw: Floats, fs: float, name: str, low_hz: float = 0.5, high_hz: float = 40.0) -> filters.Filtered:
    """Resample a lead, remove drift, hum and hiss, and turn it so that the QRS complexes point up."""
    x, fs = filters.resample(artefacts.without_flat(raw, fs), fs, RATE_HZ)
    result = np.full(len(x), np.nan, np.float32)
    pieces = list(_pieces(x, fs))
    for wide, own in progress.track(pieces, "Filtering", len(pieces)):
        piece = x[wide].astype(float)
        filtered = signal.sosfiltfilt(_sections(fs, low_hz, high_hz), piece - piece[0], padlen=round(fs))
        result[own] = filtered[own.start - wide.start : own.stop - wide.start]
    sampled = [_blocks(_steep(result[own], fs), fs) for _, own in pieces[:: len(pieces) // 8 + 1]]
    inverted = bool(sampled and np.median(np.concatenate([b.max(axis=1) + b.min(axis=1) for b in sampled])) < 0)
    if inverted:
        np.negative(result, out=result)
    return filters.Filtered(result[None], fs, (name,), inverted)


def _steep(x: Floats, fs: float) -> Floats:
    """Keep the band in which the QRS complex outweighs the P and T waves."""
    return filters.band_pass(x, fs, 7, 30)


def _blocks(x: Floats, fs: float) -> Floats:
    size = round(_BLOCK_S * fs)
    return x[: len(x) // size * size].reshape(-1, size)


def find_beats(filtered: filters.Filtered) -> EcgBeats:
    """Find the R peaks of a lead that `clean` has prepared."""
    x, fs = filtered.data[0], filtered.fs
    pieces = list(_pieces(x, fs))
    found: list[Floats] = [np.empty((4, 0))]
    for wide, own in progress.track(pieces, "Finding beats", len(pieces)):
        beats = _find_in_piece(x[wide].astype(float), fs)
        beats[0] += wide.start
        found.append(beats[:, (beats[0] >= own.start) & (beats[0] < own.stop)])
    places, *measures = np.hstack(found)
    apart = np.diff(places, prepend=-np.inf) > 0.5 * _REFRACTORY_S * fs  # a beat on a seam is found from both sides
    return EcgBeats(filtered, places[apart] / fs, *(measure[apart] for measure in measures))


def _find_in_piece(x: Floats, fs: float) -> Floats:
    """Return rows of the beats' places in samples, their contrast, likeness and disturbance."""
    steep = _steep(x, fs)
    size = np.abs(steep)
    peaks = _without_t_waves(x, _pan_tompkins(x, size, fs), fs)
    if len(peaks) < 2:
        return np.empty((4, 0))
    peaks, shift, likeness = _aligned(x, steep, peaks, fs)
    peaks, first = np.unique(peaks, return_index=True)
    shift, likeness = shift[first], likeness[first]
    height = windows(size, peaks, -_HALF_QRS_S, _HALF_QRS_S, fs).max(axis=1)
    kept = _plausible(peaks / fs, height, likeness)
    wide = _wide_beats(x, peaks[kept], fs)
    places = np.searchsorted(peaks[kept], wide)
    peaks = np.insert(peaks[kept], places, wide)
    shift, likeness = np.insert(shift[kept], places, 0), np.insert(likeness[kept], places, 0)
    height = windows(size, peaks, -_HALF_QRS_S, _HALF_QRS_S, fs).max(axis=1)
    background = 1.4826 * np.median(windows(size, peaks, -0.6, 0.6, fs)[:, ::3], axis=1)
    contrast = height / np.maximum(background, 1e-3 * height + 1e-30)
    size[windows(np.arange(len(x)), peaks, -0.11, 0.15, fs)] = 0
    usual = np.maximum(ndimage.median_filter(height, 15, mode="mirror"), 1e-30)
    disturbance = windows(size, peaks, -0.4, 0.4, fs).max(axis=1) / usual
    return np.array([peaks + shift, contrast, likeness, disturbance])


def _pan_tompkins(x: Floats, size: Floats, fs: float) -> Ints:
    from sleepecg import detect_heartbeats

    heights = _blocks(size, fs).max(axis=1)
    typical = np.median(heights)
    if not typical > 0:
        return np.empty(0, int)
    # Follow slow changes of size, and turn artefacts down, so that neither throws the thresholds off.
    centres = (np.arange(len(heights)) + 0.5) * _BLOCK_S * fs
    usual = np.interp(
        np.arange(len(x)), centres, np.maximum(ndimage.median_filter(heights, 9, mode="mirror"), 0.2 * typical)
    )
    loud = filters.moving_mean(ndimage.maximum_filter1d(size, filters.odd_samples(0.25, fs)), fs, 0.12)
    levelled = filters.band_pass(x, fs, 3, 45) / np.maximum(usual, loud / 1.2)
    lead_in = _blocks(levelled, fs)[np.abs(heights - typical).argmin()]
    lead_in = np.r_[lead_in * signal.windows.tukey(len(lead_in), 0.1), np.zeros(round(0.4 * fs))]
    # A ventricular beat often points the other way, so both ways are searched.
    peaks = np.concatenate([detect_heartbeats(sign * np.r_[lead_in, levelled], fs) for sign in (1, -1)]) - len(lead_in)
    peaks = peaks[peaks >= 0]
    # The detector takes the first wave that is large enough, which can be a tall P wave: look ahead for the steepest.
    ahead = windows(size, peaks, -_HALF_QRS_S, _REFRACTORY_S, fs).argmax(axis=1) - round(_HALF_QRS_S * fs)
    peaks = np.unique(np.clip(peaks + ahead, 0, len(x) - 1))
    # When a beat is overdue the detector lowers its threshold, and at a slow rate it then takes every P and T wave.
    # They can outnumber the complexes, so they are measured against the seconds around them, not against each other.
    return peaks[size[peaks] > _FAINTEST * np.minimum(usual[peaks], typical)]


def _without_t_waves(x: Floats, peaks: Ints, fs: float) -> Ints:
    """Drop a round peak that closely follows a sharp one. A T wave can be as steep as a QRS, but not as sharp."""
    step = round(_CORNER_S * fs)
    around = windows(x, peaks, -_HALF_QRS_S, _HALF_QRS_S, fs)
    sharpness = np.abs(around[:, 2 * step :] - 2 * around[:, step:-step] + around[:, : -2 * step]).max(axis=1)
    since = np.searchsorted(peaks, peaks - _LATEST_T_S * fs)
    sharpest = np.maximum.reduceat(np.r_[sharpness, 0], np.column_stack((since, np.arange(len(peaks)) + 1)).ravel())
    return peaks[sharpness >= _ROUND * sharpest[::2]]


def windows(x: NDArray[Any], peaks: Ints, start_s: float, end_s: float, fs: float) -> NDArray[Any]:
    """Return the signal around each peak, a row each. Past either end, the signal is mirrored."""
    index = np.abs(peaks[:, None] + np.arange(round(start_s * fs), round(end_s * fs) + 1))
    return x[np.abs(len(x) - 1 - np.abs(len(x) - 1 - index))]


def correlation(rows: Floats, template: Floats) -> Floats:
    """Return Pearson's correlation of each row with a template."""
    rows, template = rows - rows.mean(axis=-1, keepdims=True), template - template.mean()
    return rows @ template / np.sqrt(np.einsum("...t,...t", rows, rows) * (template @ template) + 1e-60)


def _aligned(x: Floats, steep: Floats, peaks: Ints, fs: float) -> tuple[Ints, Floats, Floats]:
    """Move each peak to where the median complex fits best; one of another shape goes to its steepest point."""
    reach = round(0.1 * fs)
    nearby = windows(steep, peaks, -0.1, 0.1, fs)
    tops = np.clip(peaks + nearby.argmax(axis=1) - reach, 0, len(x) - 1)
    template = np.median(windows(steep, tops, -_HALF_QRS_S, _HALF_QRS_S, fs), axis=0)
    fit = windows(ndimage.correlate1d(steep, template), peaks, -0.1, 0.1, fs)
    best = fit[:, 1:-1].argmax(axis=1) + 1
    before, at, after = np.take_along_axis(fit, best[:, None] + np.array([-1, 0, 1]), axis=1).T
    shift = np.clip(0.5 * (before - after) / np.minimum(before - 2 * at + after, -1e-60), -0.5, 0.5)
    fitted = np.clip(peaks + best - reach, 0, len(x) - 1)
    complexes = windows(x, fitted, -0.1, 0.14, fs)
    likeness = correlation(complexes, np.median(complexes, axis=0))
    steepest = np.clip(peaks + np.abs(nearby).argmax(axis=1) - reach, 0, len(x) - 1)
    return np.where(likeness > 0.5, fitted, steepest), shift, likeness


def _plausible(times_s: Floats, height: Floats, likeness: Floats) -> Ints:
    """Return the peaks to keep. Those dropped are faint and unlike the rest, or too close to a better one."""
    relative = height / np.maximum(ndimage.percentile_filter(height, 65, 15, mode="mirror"), 1e-30)
    merit = np.minimum(relative, 1) * (1 + np.maximum(likeness, 0))
    kept = np.flatnonzero((relative > 0.3) | ((likeness > 0.8) & (relative > 0.15)))
    while len(kept) > 2:
        gaps_s = np.diff(times_s[kept])
        weaker = np.where(merit[kept[1:]] <= merit[kept[:-1]], kept[1:], kept[:-1])
        # A P or T wave lies close beside its complex, and is far less steep.
        lopsided = merit[weaker] < 0.45 * np.maximum(merit[kept[1:]], merit[kept[:-1]])
        dropped = weaker[(gaps_s < _REFRACTORY_S) | ((gaps_s < 0.36) & lopsided)]
        if not len(dropped):
            # An odd spike that the rhythm takes no notice of, between two usual beats, is an artefact.
            usual_s = ndimage.median_filter(gaps_s, 11, mode="mirror")[1:]
            like = likeness[kept]
            between = (gaps_s[:-1] + gaps_s[1:] < 1.15 * usual_s) & (like[1:-1] < np.minimum(like[:-2], like[2:]) - 0.2)
            return np.setdiff1d(kept, kept[1:-1][between])
        kept = np.setdiff1d(kept, dropped)
    return kept


def _wide_beats(x: Floats, peaks: Ints, fs: float) -> Ints:
    """Look in each long interval for a ventricular beat: as large as the others, but too slow for the detector."""
    gaps = np.diff(peaks)
    if len(gaps) < 4:
        return np.empty(0, int)
    size = np.abs(filters.band_pass(x, fs, 2.5, 12))
    complex_size = np.median(windows(size, peaks, -_HALF_QRS_S, _HALF_QRS_S, fs).max(axis=1))
    t_size = np.median(windows(size, peaks, 0.2, 0.4, fs).max(axis=1))
    delays, margin = np.full(len(gaps), np.nan), round(0.28 * fs)
    overdue = gaps > 1.4 * ndimage.median_filter(gaps, 11, mode="mirror")
    for index in np.flatnonzero((overdue | (gaps > _ROOMY_S * fs)) & (gaps > 2 * margin + 2)):
        inside = size[peaks[index] + margin : peaks[index + 1] - margin]
        top = int(inside.argmax())
        if 0 < top < len(inside) - 1 and inside[top] > max(0.5 * complex_size, 2 * t_size, 3 * np.median(inside)):
            delays[index] = margin + top
    # In bigeminy no interval is longer than the rest, but the hidden beat comes after the same delay each time.
    again = np.abs(np.diff(delays)) < _HALF_QRS_S * fs
    found = np.isfinite(delays) & (overdue | np.r_[again, False] | np.r_[False, again])
    return peaks[:-1][found] + delays[found].astype(int)
