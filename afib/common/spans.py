"""Stretches of time, as rows of start and end in seconds."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from afib.common.arrays import Floats, Mask, find_runs

Spans: TypeAlias = Floats
Span: TypeAlias = tuple[float, float]


def from_pairs(pairs: Iterable[Sequence[float]] = ()) -> Spans:
    """Return spans from pairs of start and end; none by default."""
    return np.array(list(pairs), float).reshape(-1, 2)


def from_mask(mask: Mask, fs: float) -> Spans:
    """Return the spans in which a sampled mask is True."""
    return find_runs(mask) / fs


def to_mask(spans: Spans, samples: int, fs: float) -> Mask:
    """Return a sampled mask that is True inside the spans."""
    mask = np.zeros(samples, bool)
    starts, ends = np.round(np.clip(spans * fs, 0, samples)).astype(int).reshape(-1, 2).T
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):  # Python's integers slice much faster
        mask[start:end] = True
    return mask


def merge(spans: Spans, *, bridge_s: float = 1e-6) -> Spans:
    """Sort the spans, and join those that overlap or lie within `bridge_s` of each other."""
    if not len(spans):
        return from_pairs()
    spans = spans[np.argsort(spans[:, 0], kind="stable")]
    latest_end_s = np.maximum.accumulate(spans[:, 1])
    is_separate = spans[1:, 0] > latest_end_s[:-1] + bridge_s
    return np.column_stack((spans[np.r_[True, is_separate], 0], latest_end_s[np.r_[is_separate, True]]))


def complement(spans: Spans, start_s: float, end_s: float) -> Spans:
    """Return what the spans leave of the time from `start_s` to `end_s`."""
    edges = np.clip(np.r_[start_s, merge(spans).ravel(), end_s], start_s, end_s).reshape(-1, 2)
    return edges[edges[:, 1] > edges[:, 0]]


def intersect(a: Spans, b: Spans) -> Spans:
    """Return the time that lies in both."""
    outside = np.vstack([complement(spans, -np.inf, np.inf) for spans in (a, b)])
    return complement(outside, -np.inf, np.inf)


def subtract(a: Spans, b: Spans) -> Spans:
    """Return the time that lies in the first, and not in the second."""
    return intersect(a, complement(b, -np.inf, np.inf))


def total_duration_s(spans: Spans) -> float:
    """Return the seconds covered, counting overlaps once."""
    return float(np.diff(merge(spans)).sum())


def overlap_s(spans: Spans, windows: Spans) -> Floats:
    """Return the seconds of each window that lie inside the spans."""
    spans = merge(spans)
    if not len(spans):
        return np.zeros(len(windows))
    # The seconds covered up to each edge: they rise inside a span, and stay level between two.
    covered_so_far_s = np.repeat(np.r_[0, np.cumsum(np.diff(spans))], 2)[1:-1]
    return np.diff(np.interp(windows, spans.ravel(), covered_so_far_s)).ravel()


def contain(spans: Spans, times_s: Floats) -> Mask:
    """Tell, for each time, whether it lies inside a span."""
    # A time is inside if an odd number of edges come before it.
    return np.searchsorted(merge(spans).ravel(), times_s, side="right") % 2 == 1
