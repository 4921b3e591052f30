"""The median beat of the dominant shape, in every lead and each stretch of an ECG."""

from dataclasses import dataclass

import numpy as np

from afib.beats.leads import Leads
from afib.beats.qrs import TEMPLATE_WINDOW_S
from afib.common.arrays import Floats, Ints, Mask, safe_divide
from afib.common.spans import Spans
from afib.dsp.windows import cut_windows


@dataclass(frozen=True)
class MedianBeatParameters:
    """Which beats make a median beat."""

    # About how long a stretch is. Origin: chosen by hand, the length of a watch's ECG.
    stretch_s: float = 30.0
    # The part of each beat that is kept, from its R peak. Origin: physiology; it holds the widest complex.
    window_s: tuple[float, float] = (-0.3, 0.35)
    # At most this many beats are taken, from the middle of a stretch. Origin: numerical, for speed.
    max_beats: int = 24
    # Fewer beats of one shape give no median. Origin: chosen by hand, not tuned.
    min_beats: int = 3
    # Two complexes with a higher correlation have one shape. Origin: chosen by hand, not tuned.
    min_correlation: float = 0.8
    # A beat's vote for its shape is the interval before it, up to this long. So in bigeminy the early beats lose.
    # Origin: chosen by hand, not tuned.
    max_vote_s: float = 1.5
    # A shape with a smaller share of the votes is not dominant, as in noise. Origin: chosen by hand, not tuned.
    min_vote_fraction: float = 0.3
    # A lead is left out of a stretch if most of its complexes correlate less with their median: it shows only noise.
    # Origin: chosen by hand; ten complexes of noise reach about 0.3.
    min_lead_correlation: float = 0.5


MEDIAN_BEAT = MedianBeatParameters()

_STRETCHES_PER_BLOCK = 256  # bounds the memory


@dataclass(frozen=True, eq=False)
class MedianBeats:
    """`samples` goes by lead, stretch and sample. It is zero where a lead is noise, or has too few usual beats."""

    spans: Spans
    samples: Floats
    fs: float


def compute_median_beats(leads: Leads, times_s: Floats) -> MedianBeats:
    """Return the median beats of the stretches that hold any of the beats, which do not move the stretches."""
    fs = leads.traces[0].fs
    duration_s = leads.traces[0].data.shape[1] / fs
    edges_s = np.linspace(0, duration_s, max(round(duration_s / MEDIAN_BEAT.stretch_s), 1) + 1)
    stretches = np.column_stack((edges_s[:-1], edges_s[1:]))[np.diff(np.searchsorted(times_s, edges_s)) > 0]
    first_beat, end_beat = np.searchsorted(times_s, stretches).T
    first_beat += np.maximum(end_beat - first_beat - MEDIAN_BEAT.max_beats, 0) // 2
    indices = first_beat[:, None] + np.arange(MEDIAN_BEAT.max_beats)
    peaks = np.round(times_s.take(indices, mode="clip") * fs).astype(int)
    preceding_rr_s = np.minimum(np.diff(times_s, prepend=0), MEDIAN_BEAT.max_vote_s)
    votes = np.where(indices < end_beat[:, None], preceding_rr_s.take(indices, mode="clip"), 0)

    start, end = (round(lag_s * fs) for lag_s in MEDIAN_BEAT.window_s)
    samples = np.empty((len(leads.traces), len(stretches), end - start + 1))
    for first in range(0, len(stretches), _STRETCHES_PER_BLOCK):
        block = slice(first, first + _STRETCHES_PER_BLOCK)
        is_dominant = _mark_dominant_shape(leads.beats.filtered.data[0], peaks[block], votes[block], fs)
        for row, lead in enumerate(leads.traces):
            beats = _cut_centred(lead.data[0], peaks[block], MEDIAN_BEAT.window_s, fs)
            medians = _compute_medians(beats, is_dominant)
            samples[row, block] = np.where(_is_repeated(beats, medians, is_dominant, fs)[:, None], medians, 0)
    return MedianBeats(stretches, samples, fs)


def _cut_centred(x: Floats, peaks: Ints, window_s: tuple[float, float], fs: float) -> Floats:
    """Return the beats less their means, by stretch, beat and sample. One that touches a gap is all NaN."""
    beats = cut_windows(x, peaks.ravel(), *window_s, fs).reshape(*peaks.shape, -1)
    return beats - beats.mean(axis=-1, keepdims=True)


def _mark_dominant_shape(x: Floats, peaks: Ints, votes: Floats, fs: float) -> Mask:
    """Mark, in each stretch, the beats like the one whose shape has the most votes."""
    complexes = np.nan_to_num(_cut_centred(x, peaks, TEMPLATE_WINDOW_S, fs)).astype(float)
    complexes = safe_divide(complexes, np.linalg.norm(complexes, axis=-1, keepdims=True))
    is_alike = (complexes @ complexes.transpose(0, 2, 1) > MEDIAN_BEAT.min_correlation) & (votes[:, None] > 0)
    totals = (is_alike * votes[:, None]).sum(axis=-1)
    is_dominant = totals.max(axis=1) >= MEDIAN_BEAT.min_vote_fraction * votes.sum(axis=1)
    return is_alike[np.arange(len(peaks)), totals.argmax(axis=1)] & is_dominant[:, None]


def _compute_medians(beats: Floats, is_included: Mask) -> Floats:
    """Return each stretch's median over its included beats that are whole."""
    is_included = is_included & np.isfinite(beats[..., 0])
    ordered = np.sort(np.where(is_included[..., None], beats, np.inf), axis=1)
    counts, stretches = is_included.sum(axis=1), np.arange(len(beats))
    medians = (ordered[stretches, (counts - 1) // 2] + ordered[stretches, counts // 2]) / 2
    return np.where(counts[:, None] >= MEDIAN_BEAT.min_beats, medians, 0)


def _is_repeated(beats: Floats, medians: Floats, is_included: Mask, fs: float) -> Mask:
    """Tell, for each stretch, whether most of the included beats that are whole have the complex of their median."""
    start, end = (round((lag_s - MEDIAN_BEAT.window_s[0]) * fs) for lag_s in TEMPLATE_WINDOW_S)
    complexes, median_complexes = (
        waves[..., start:end] - waves[..., start:end].mean(axis=-1, keepdims=True)
        for waves in (beats.astype(float), medians[:, None].astype(float))
    )
    norms = np.linalg.norm(complexes, axis=-1) * np.linalg.norm(median_complexes, axis=-1)
    is_alike = (complexes * median_complexes).sum(axis=-1) > MEDIAN_BEAT.min_lead_correlation * norms
    is_whole = is_included & np.isfinite(beats[..., 0])
    return np.asarray(2 * (is_alike & is_whole).sum(axis=1) > is_whole.sum(axis=1))
