"""R peaks by Pan and Tompkins's detector (from sleepecg), made safe for real files.

The bare detector looks only for upward peaks, sets its thresholds from the first two seconds, and must be given
finite samples. Here it gets an upright, levelled signal, one gap-free piece at a time, after a typical lead-in.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy import ndimage, signal

from afib.beats import qrs
from afib.beats.qrs import HALF_QRS_S, REFRACTORY_S
from afib.common import progress, spans
from afib.common.arrays import SD_A_MEDIAN, Floats, Ints, runs
from afib.common.edits import Edits, carried
from afib.dsp import artefacts, filters
from afib.dsp.windows import row_medians, windows

RATE_HZ = 200.0
USUAL_LIKENESS, ODD_LIKENESS = 0.9, 0.85  # a beat's correlation with the median one
_PIECE_S, _MARGIN_S = 300.0, 5.0
_SHORTEST_S = 3.0
_MAINS_HZ, _NOTCH_QUALITY = (50, 60), 15
_POLARITY_PIECES = 8
_BLOCK_S, _BLOCKS_AROUND = 2.0, 9  # a block is long enough to hold a beat
_DETECTOR_HZ = (3, 45)
_QUIETEST = 0.2  # of the typical size: a quieter stretch is not lifted further, or its noise would become beats
_LOUDEST = 1.2  # of the usual size, above which an artefact is turned down
_LOUD_S, _LOUD_EDGE_S = 0.25, 0.12
_AFTER_LEAD_IN_S = 0.4
_FAINTEST = 0.13  # of the steepest thing in a usual block
_BACKGROUND_S, _NEARBY_S = 0.6, 0.4  # to each side of a beat
_COMPLEX_S = (-0.11, 0.15)
_MOST_CONTRAST = 1000.0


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
        """Apply excluded stretches, and beats added or removed by hand. An added one is taken to be usual and clear."""
        times_s, source = edits.apply(self.times_s)
        filtered, excluded = self.filtered, np.sort(spans.of(edits.excluded_s))
        if len(excluded):
            gone = spans.to_mask(excluded, filtered.data.shape[1], filtered.fs)
            filtered, kept = (
                replace(filtered, data=np.where(gone, np.nan, filtered.data)),
                ~spans.contain(excluded, times_s),
            )
            times_s, source = times_s[kept], source[kept]
        measures = ((self.contrast, self.contrast.max(initial=0)), (self.likeness, 1.0), (self.disturbance, 0.0))
        return EcgBeats(filtered, times_s, *(carried(values, source, added) for values, added in measures))


@lru_cache(maxsize=16)
def _cleaner(fs: float, low_hz: float, high_hz: float) -> filters.ZeroPhase:
    hum = [np.concatenate(signal.iirnotch(hz, _NOTCH_QUALITY, fs)) for hz in _MAINS_HZ]
    high, low = signal.butter(2, low_hz, "high", fs=fs, output="sos"), signal.butter(4, high_hz, fs=fs, output="sos")
    return filters.ZeroPhase(np.vstack((high, low, *hum)), padding=round(fs))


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
    sampled = [own for _, own in pieces[:: len(pieces) // _POLARITY_PIECES + 1]]

    def filtered(piece: tuple[slice, slice]) -> Floats:
        """Fill the piece in. If it is one of the sample, return how far each block leans upwards."""
        wide, own = piece
        whole = _cleaner(fs, low_hz, high_hz)(x[wide].astype(float))
        result[own] = whole[own.start - wide.start : own.stop - wide.start]
        blocks = _blocks(qrs.steep(result[own], fs), fs) if own in sampled else np.empty((0, 1))
        return blocks.max(axis=1) + blocks.min(axis=1)

    leans = progress.in_threads(filtered, pieces, "Filtering")
    inverted = bool(pieces and np.median(np.concatenate(leans)) < 0)
    if inverted:
        np.negative(result, out=result)
    return filters.Filtered(result[None], fs, (name,), inverted)


def missing(filtered: filters.Filtered) -> spans.Spans:
    """Return the gaps and flat stretches of a lead."""
    return spans.from_mask(np.isnan(filtered.data[0]), filtered.fs)


def _blocks(x: Floats, fs: float) -> Floats:
    size = round(_BLOCK_S * fs)
    return x[: len(x) // size * size].reshape(-1, size)


def find_beats(filtered: filters.Filtered) -> EcgBeats:
    """Find the R peaks of a lead that `clean` has prepared."""
    x, fs = filtered.data[0], filtered.fs

    def found(piece: tuple[slice, slice]) -> Floats:
        wide, own = piece
        beats = _find_in_piece(x[wide].astype(float), fs)
        beats[0] += wide.start
        return beats[:, (beats[0] >= own.start) & (beats[0] < own.stop)]

    places, *measures = np.hstack(
        [np.empty((4, 0)), *progress.in_threads(found, list(_pieces(x, fs)), "Finding beats")]
    )
    apart = np.diff(places, prepend=-np.inf) > REFRACTORY_S / 2 * fs  # a beat on a seam is found from both sides
    return EcgBeats(filtered, places[apart] / fs, *(measure[apart] for measure in measures))


def _find_in_piece(x: Floats, fs: float) -> Floats:
    """Return rows of the beats' places in samples, their contrast, likeness and disturbance."""
    steep = qrs.steep(x, fs)
    size = np.abs(steep)
    peaks = qrs.without_t_waves(x, _pan_tompkins(x, size, fs), fs)
    if len(peaks) < 2:
        return np.empty((4, 0))
    peaks, shift, likeness = qrs.aligned(x, steep, peaks, fs)
    peaks, first = np.unique(peaks, return_index=True)
    shift, likeness = shift[first], likeness[first]
    kept = qrs.plausible(peaks / fs, qrs.heights(size, peaks, fs), likeness)
    wide = qrs.wide_beats(x, peaks[kept], fs)
    places = np.searchsorted(peaks[kept], wide)
    peaks = np.insert(peaks[kept], places, wide)
    shift, likeness = np.insert(shift[kept], places, 0), np.insert(likeness[kept], places, 0)
    height = qrs.heights(size, peaks, fs)
    background = SD_A_MEDIAN * row_medians(windows(size, peaks, -_BACKGROUND_S, _BACKGROUND_S, fs)[:, ::3])
    contrast = height / np.maximum(background, height / _MOST_CONTRAST + 1e-30)
    size[windows(np.arange(len(x)), peaks, *_COMPLEX_S, fs)] = 0
    usual = np.maximum(ndimage.median_filter(height, qrs.NEIGHBOURS, mode="mirror"), 1e-30)
    disturbance = windows(size, peaks, -_NEARBY_S, _NEARBY_S, fs).max(axis=1) / usual
    return np.array([peaks + shift, contrast, likeness, disturbance])


def _pan_tompkins(x: Floats, size: Floats, fs: float) -> Ints:
    from sleepecg import detect_heartbeats

    heights = _blocks(size, fs).max(axis=1)
    typical = np.median(heights)
    if not typical > 0:
        return np.empty(0, int)
    # Follow slow changes of size, and turn artefacts down, so that neither throws the thresholds off.
    centres = (np.arange(len(heights)) + 0.5) * _BLOCK_S * fs
    around = np.maximum(ndimage.median_filter(heights, _BLOCKS_AROUND, mode="mirror"), _QUIETEST * typical)
    usual = np.interp(np.arange(len(x)), centres, around)
    loud = filters.moving_mean(ndimage.maximum_filter1d(size, filters.odd_samples(_LOUD_S, fs)), fs, _LOUD_EDGE_S)
    levelled = filters.band_pass(x, fs, *_DETECTOR_HZ) / np.maximum(usual, loud / _LOUDEST)
    lead_in = _blocks(levelled, fs)[np.abs(heights - typical).argmin()]
    lead_in = np.r_[lead_in * signal.windows.tukey(len(lead_in), 0.1), np.zeros(round(_AFTER_LEAD_IN_S * fs))]
    # A ventricular beat often points the other way, so both ways are searched.
    peaks = np.concatenate([detect_heartbeats(sign * np.r_[lead_in, levelled], fs) for sign in (1, -1)]) - len(lead_in)
    peaks = np.unique(peaks[peaks >= 0])
    # The detector takes the first wave that is large enough, which can be a tall P wave: look ahead for the steepest.
    ahead = windows(size, peaks, -HALF_QRS_S, REFRACTORY_S, fs).argmax(axis=1) - round(HALF_QRS_S * fs)
    peaks = np.unique(np.clip(peaks + ahead, 0, len(x) - 1))
    # When a beat is overdue the detector lowers its threshold, and at a slow rate it then takes every P and T wave.
    # They can outnumber the complexes, so they are measured against the seconds around them, not against each other.
    return peaks[size[peaks] > _FAINTEST * np.minimum(usual[peaks], typical)]
