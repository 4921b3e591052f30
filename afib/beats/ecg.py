"""Filter one ECG lead, find its R peaks, and measure how clear each is.

Both steps work on one gap-free piece at a time, so that nothing leaks across a gap and the memory is bounded.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import signal

from afib.beats import pan_tompkins, qrs
from afib.beats.qrs import QRS, TINY_SLOPE
from afib.beats.standstill import drop_invented_peaks
from afib.beats.wide_beats import find_wide_beats
from afib.common import progress, spans
from afib.common.arrays import MAD_TO_SD, Floats, Ints, find_runs
from afib.common.edits import Edits, reindex_after_edits
from afib.dsp import artefacts, filters, rank_filters
from afib.dsp.windows import compute_row_medians, cut_windows

# A beat whose correlation with the median beat reaches this is typical.
# Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
TYPICAL_BEAT_CORRELATION = 0.9
# A beat whose correlation with the median beat is below this is atypical.
# Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
ATYPICAL_BEAT_CORRELATION = 0.85


@dataclass(frozen=True)
class EcgFilterParameters:
    """How a lead is resampled, cut into pieces and filtered."""

    # The sampling rate of all later steps. Origin: chosen by hand, not tuned.
    rate_hz: float = 200.0
    # The order of the Butterworth filter against drift. Origin: chosen by hand, not tuned.
    high_pass_order: int = 2
    # The order of the Butterworth filter against muscle noise. Origin: chosen by hand, not tuned.
    low_pass_order: int = 4
    # The frequencies that are notched out. Origin: the two mains frequencies in use.
    mains_hz: tuple[float, ...] = (50, 60)
    # A notch's frequency over its width. Origin: chosen by hand, not tuned.
    notch_quality: float = 15
    # A gap-free stretch shorter than this becomes part of the gap. Origin: chosen by hand, not tuned.
    min_piece_s: float = 3.0
    # A longer stretch than this is cut into equal pieces, each with its median beat. Origin: chosen by hand, not tuned.
    max_piece_s: float = 300.0
    # A piece is processed with this much of its neighbours, in which the filters settle. Origin: numerical.
    piece_margin_s: float = 5.0
    # The polarity is judged on at most this many pieces. Origin: numerical, for speed.
    max_polarity_pieces: int = 8


ECG_FILTER = EcgFilterParameters()


@dataclass(frozen=True)
class BeatClarityParameters:
    """How a beat's contrast and disturbance are measured."""

    # The background is the signal within this time to each side of a beat.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    background_s: float = 0.6
    # Its median is taken on one sample in this many. Origin: numerical, for speed.
    background_step_samples: int = 3
    # A disturbance is looked for within this time to each side of a beat.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    disturbance_s: float = 0.4
    # The part around each R peak that is the beat itself, and no disturbance.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    complex_s: tuple[float, float] = (-0.11, 0.15)


BEAT_CLARITY = BeatClarityParameters()


@dataclass(frozen=True, eq=False)
class EcgBeats:
    """R peaks of one filtered lead.

    Attributes
    ----------
    contrast
        Each QRS complex's slope over that of the signal around it. Noise reaches about 3.
    template_correlation
        Each beat's correlation with the median beat of its five minutes.
    disturbance
        The largest slope near each beat that belongs to no beat, over the slope of the complexes nearby.
    """

    filtered: filters.Filtered
    times_s: Floats
    contrast: Floats
    template_correlation: Floats
    disturbance: Floats

    def drop_within(self, beatless_spans: spans.Spans) -> "EcgBeats":
        """Return the peaks outside some stretches. The trace stays whole."""
        if not len(beatless_spans):
            return self
        is_kept = ~spans.contain(beatless_spans, self.times_s)
        measures = (self.times_s, self.contrast, self.template_correlation, self.disturbance)
        return EcgBeats(self.filtered, *(values[is_kept] for values in measures))

    def apply_edits(self, edits: Edits) -> "EcgBeats":
        """Apply excluded stretches, and beats added or removed by hand. An added beat counts as typical and clear."""
        times_s, source_indices = edits.apply(self.times_s)
        filtered = self.filtered
        excluded_spans = np.sort(spans.from_pairs(edits.excluded_s))
        if len(excluded_spans):
            is_excluded = spans.to_mask(excluded_spans, filtered.data.shape[1], filtered.fs)
            filtered = replace(filtered, data=np.where(is_excluded, np.nan, filtered.data))
            is_included_beat = ~spans.contain(excluded_spans, times_s)
            times_s, source_indices = times_s[is_included_beat], source_indices[is_included_beat]
        return EcgBeats(
            filtered,
            times_s,
            reindex_after_edits(self.contrast, source_indices, self.contrast.max(initial=0)),
            reindex_after_edits(self.template_correlation, source_indices, 1.0),
            reindex_after_edits(self.disturbance, source_indices, 0.0),
        )


class _Piece(NamedTuple):
    """The samples of a gap-free piece, with its margins and without."""

    padded: slice
    core: slice


class _Peaks(NamedTuple):
    """R peaks at fractional sample positions, with the measures of `EcgBeats`."""

    positions: Floats
    contrast: Floats
    template_correlation: Floats
    disturbance: Floats


_NO_PEAKS = _Peaks(np.empty(0), np.empty(0), np.empty(0), np.empty(0))


def _split_into_pieces(x: Floats, fs: float) -> Iterator[_Piece]:
    margin_samples = round(ECG_FILTER.piece_margin_s * fs)
    for run_start, run_end in find_runs(np.isfinite(x)):
        if run_end - run_start < ECG_FILTER.min_piece_s * fs:
            continue
        piece_count = int(np.ceil((run_end - run_start) / fs / ECG_FILTER.max_piece_s))
        for start, end in pairwise(np.linspace(run_start, run_end, piece_count + 1).astype(int)):
            padded = slice(max(start - margin_samples, run_start), min(end + margin_samples, run_end))
            yield _Piece(padded, slice(start, end))


@lru_cache(maxsize=16)
def _design_filter(fs: float, low_hz: float, high_hz: float) -> filters.ZeroPhaseFilter:
    high_pass = signal.butter(ECG_FILTER.high_pass_order, low_hz, "high", fs=fs, output="sos")
    low_pass = signal.butter(ECG_FILTER.low_pass_order, high_hz, fs=fs, output="sos")
    notches = [np.concatenate(signal.iirnotch(hz, ECG_FILTER.notch_quality, fs)) for hz in ECG_FILTER.mains_hz]
    return filters.ZeroPhaseFilter(np.vstack((high_pass, low_pass, *notches)), padding=round(fs))


def filter_lead(raw: Floats, fs: float, name: str, low_hz: float = 0.5, high_hz: float = 40.0) -> filters.Filtered:
    """Resample a lead, remove drift, mains hum and muscle noise, and turn it so that the QRS complexes point up."""
    x, fs = filters.resample(artefacts.blank_flat_stretches(raw, fs), fs, ECG_FILTER.rate_hz)
    filtered = np.full(len(x), np.nan, np.float32)
    pieces = list(_split_into_pieces(x, fs))
    polarity_pieces = pieces[:: len(pieces) // ECG_FILTER.max_polarity_pieces + 1]

    def filter_piece(piece: _Piece) -> Floats:
        """Fill the piece in. If it has a say in the polarity, return how much further each block goes up than down."""
        padded, core = piece
        with_margins = _design_filter(fs, low_hz, high_hz)(x[padded].astype(float))
        filtered[core] = with_margins[core.start - padded.start : core.stop - padded.start]
        if piece not in polarity_pieces:
            return np.empty(0)
        blocks = pan_tompkins.split_into_blocks(qrs.filter_qrs_band(filtered[core], fs), fs)
        return blocks.max(axis=1) + blocks.min(axis=1)

    asymmetries = progress.map_in_threads(filter_piece, pieces, "Filtering")
    is_inverted = bool(pieces and np.median(np.concatenate(asymmetries)) < 0)
    if is_inverted:
        np.negative(filtered, out=filtered)
    return filters.Filtered(filtered[None], fs, (name,), is_inverted)


def find_gaps(filtered: filters.Filtered) -> spans.Spans:
    """Return the gaps and flat stretches of a lead."""
    return spans.from_mask(np.isnan(filtered.data[0]), filtered.fs)


def find_beats(filtered: filters.Filtered) -> EcgBeats:
    """Find the R peaks of a lead that `filter_lead` has prepared."""
    x, fs = filtered.data[0], filtered.fs
    reach = QRS.refractory_s / 2 * fs

    def find_in_piece(piece: _Piece) -> _Peaks:
        peaks = _find_peaks(x[piece.padded].astype(float), fs)
        peaks = peaks._replace(positions=peaks.positions + piece.padded.start)
        # Two pieces may each place a beat on the other's side of their seam, so each reaches a little past it.
        is_near_core = (peaks.positions >= piece.core.start - reach) & (peaks.positions < piece.core.stop + reach)
        return _Peaks(*(values[is_near_core] for values in peaks))

    peaks_by_piece = progress.map_in_threads(find_in_piece, list(_split_into_pieces(x, fs)), "Finding beats")
    positions, *measures = map(np.concatenate, zip(_NO_PEAKS, *peaks_by_piece, strict=True))
    # A beat on a seam can be found in both pieces.
    is_distinct = np.diff(np.maximum.accumulate(positions), prepend=-np.inf) > reach
    return EcgBeats(filtered, positions[is_distinct] / fs, *(values[is_distinct] for values in measures))


def _find_peaks(x: Floats, fs: float) -> _Peaks:
    """Detect, correct and measure the R peaks of a gap-free signal."""
    qrs_band = qrs.filter_qrs_band(x, fs)
    slope = np.abs(qrs_band)
    peaks = qrs.drop_t_waves(x, pan_tompkins.find_candidate_peaks(x, slope, fs), fs)
    peaks = drop_invented_peaks(x, qrs_band, peaks, fs)
    if len(peaks) < 2:
        return _NO_PEAKS
    peaks, offsets, template_correlation = qrs.align_peaks(x, qrs_band, peaks, fs)
    peaks, distinct = np.unique(peaks, return_index=True)
    offsets, template_correlation = offsets[distinct], template_correlation[distinct]
    plausible = qrs.select_plausible_peaks(peaks / fs, qrs.compute_qrs_maxima(slope, peaks, fs), template_correlation)
    peaks, offsets, template_correlation = peaks[plausible], offsets[plausible], template_correlation[plausible]

    wide_peaks = find_wide_beats(x, peaks, fs)
    insert_at = np.searchsorted(peaks, wide_peaks)
    peaks = np.insert(peaks, insert_at, wide_peaks)
    offsets = np.insert(offsets, insert_at, 0)
    template_correlation = np.insert(template_correlation, insert_at, 0)

    qrs_slopes = qrs.compute_qrs_maxima(slope, peaks, fs)
    contrast = _measure_contrast(slope, peaks, qrs_slopes, fs)
    disturbance = _measure_disturbance(slope, peaks, qrs_slopes, fs)
    return _Peaks(peaks + offsets, contrast, template_correlation, disturbance)


def _measure_contrast(slope: Floats, peaks: Ints, qrs_slopes: Floats, fs: float) -> Floats:
    background = cut_windows(slope, peaks, -BEAT_CLARITY.background_s, BEAT_CLARITY.background_s, fs)
    background_sd = MAD_TO_SD * compute_row_medians(background[:, :: BEAT_CLARITY.background_step_samples])
    return qrs_slopes / np.maximum(background_sd, TINY_SLOPE)


def _measure_disturbance(slope: Floats, peaks: Ints, qrs_slopes: Floats, fs: float) -> Floats:
    local_qrs_slopes = rank_filters.median_filter(qrs_slopes, QRS.local_beats, mode="mirror")
    between_beats = slope.copy()
    between_beats[cut_windows(np.arange(len(slope)), peaks, *BEAT_CLARITY.complex_s, fs)] = 0
    nearby = cut_windows(between_beats, peaks, -BEAT_CLARITY.disturbance_s, BEAT_CLARITY.disturbance_s, fs)
    return nearby.max(axis=1) / np.maximum(local_qrs_slopes, TINY_SLOPE)
