"""Strips of one lead with their beats, side by side, so that all are measured at once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afib.beats.ecg import USUAL_LIKENESS, EcgBeats
from afib.beats.qrs import COMPARED_S
from afib.common.arrays import Floats, Ints, Mask
from afib.common.spans import Spans
from afib.dsp.filters import Filtered
from afib.features import ragged
from afib.recording import Beats

FEWEST_BEATS = 5
BEFORE_S, AFTER_S = 0.4, 0.5
_SHORTEST_S = 3.0
_LEVEL_S = (0.11, 0.06)  # before the R peak, between the P wave and the complex
_AT_ONCE = 32  # strips, so that their beats stay in the processor's cache


@dataclass(frozen=True, eq=False)
class MedianBeat:
    """The median of a strip's usual beats and their quartiles, from `BEFORE_S` before the R peak; or a row a strip."""

    fs: float
    median: Floats
    low: Floats
    high: Floats

    @property
    def lags_s(self) -> Floats:
        return (np.arange(self.median.shape[-1]) - round(BEFORE_S * self.fs)) / self.fs

    def between(self, start_s: float, end_s: float) -> slice:
        zero = round(BEFORE_S * self.fs)
        return slice(zero + round(start_s * self.fs), zero + round(end_s * self.fs) + 1)

    @cached_property
    def size(self) -> Floats:
        """The QRS complex from top to bottom, which every amplitude is measured against."""
        return np.ptp(self.median[..., self.between(-0.08, 0.1)], axis=-1) + 1e-30

    def each(self) -> list["MedianBeat"]:
        return [MedianBeat(self.fs, *rows) for rows in zip(self.median, self.low, self.high, strict=True)]


class Strips:
    """Strips of the same number of samples. Arrays go by strip, then beat or interval, then time.

    Strips with fewer beats than the rest are filled up with NaN.
    """

    def __init__(self, found: EcgBeats, beats: Beats, spans: Spans) -> None:
        self.fs, self.spans, self._found, self._beats = found.filtered.fs, spans, found, beats
        samples = np.round(spans * self.fs).astype(int)
        x = np.array([found.filtered.data[0, start:end] for start, end in samples])
        self.missing: Floats = np.isnan(x).mean(axis=1)
        self.x = np.nan_to_num(x, copy=False).astype(float)
        first, last = np.searchsorted(beats.times_s, spans).T
        index = first[:, None] + np.arange((last - first).max())
        self.present: Mask = index < last[:, None]
        index = np.minimum(index, last[:, None] - 1)
        self.peaks: Ints = np.round(beats.times_s[index] * self.fs).astype(int) - samples[:, :1]
        self.peaks = np.clip(self.peaks, 0, self.x.shape[1] - 1)
        times_s, self.contrast, self.likeness, self.disturbance = (
            ragged.only(values[index], self.present)
            for values in (beats.times_s, found.contrast, found.likeness, found.disturbance)
        )
        self.rr_s = np.diff(times_s)
        self.trusted = np.r_[beats.trusted, False][index[:, :-1]] & self.present[:, 1:]
        self.usual = self.likeness >= np.minimum(USUAL_LIKENESS, ragged.median(self.likeness))[:, None]

    def in_lead(self, lead: Filtered) -> "Strips":
        """Return the same strips and beats in another lead."""
        return Strips(replace(self._found, filtered=lead), self._beats, self.spans)

    def around(self, x: Floats, start_s: float, end_s: float) -> Floats:
        """Return a trace of each strip around each of its beats, mirrored past the strip's ends."""
        start, end = round(start_s * self.fs), round(end_s * self.fs)
        padded = np.pad(x, ((0, 0), (-start, max(end, 0))), "reflect")
        windows = sliding_window_view(padded, end - start + 1, axis=1)[np.arange(len(x))[:, None], self.peaks]
        windows[~self.present] = np.nan
        return windows

    @cached_property
    def beats(self) -> Floats:
        """Each beat from `BEFORE_S` to `AFTER_S`, with the level just before the complex at zero."""
        beats, zero = self.around(self.x, -BEFORE_S, AFTER_S), round(BEFORE_S * self.fs)
        level = slice(*(zero - round(before_s * self.fs) for before_s in _LEVEL_S))
        beats -= beats[..., level].mean(axis=-1, keepdims=True)
        return beats

    @cached_property
    def before_s(self) -> Floats:
        """The interval before each usual beat."""
        return ragged.only(np.column_stack((ragged.median(self.rr_s), self.rr_s)), self.usual)

    @cached_property
    def template(self) -> MedianBeat:
        ordered = ragged.Sorted(ragged.only(self.beats.astype(np.float32), self.usual[..., None]).swapaxes(1, 2))
        last = ordered.count - 1
        return MedianBeat(self.fs, ordered.median, ordered.at(last // 4), ordered.at(last - last // 4))

    @cached_property
    def qrs_likeness(self) -> Floats:
        """Each complex's correlation with the strip's own median one."""
        qrs = self.template.between(*COMPARED_S)
        beats, usual = (
            x - x.mean(axis=-1, keepdims=True) for x in (self.beats[..., qrs], self.template.median[:, qrs])
        )
        sizes = np.einsum("sbt,sbt->sb", beats, beats) * (usual**2).sum(axis=1, keepdims=True)
        return np.einsum("sbt,st->sb", beats, usual) / np.sqrt(sizes + 1e-60)

    @cached_property
    def relative(self) -> Floats:
        """The logarithm of each interval, less the median of the nine around it."""
        return np.log(self.rr_s) - ragged.moving_median(np.log(self.rr_s), 9)


def batches(found: EcgBeats, spans: Spans) -> list[Spans]:
    """Return the strips that have enough beats, in groups of equal length, and so out of order."""
    edges = np.minimum(np.round(spans * found.filtered.fs), found.filtered.data.shape[1])
    samples, counts = np.diff(edges)[:, 0], np.diff(np.searchsorted(found.times_s, spans))[:, 0]
    samples[(counts < FEWEST_BEATS) | (samples < _SHORTEST_S * found.filtered.fs)] = 0
    groups = [spans[samples == size] for size in np.unique(samples[samples > 0])]
    return [group[start : start + _AT_ONCE] for group in groups for start in range(0, len(group), _AT_ONCE)]
