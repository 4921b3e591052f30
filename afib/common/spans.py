"""Stretches of time, as rows of start and end in seconds."""

import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from afib.common.arrays import Floats, Mask, runs

Spans: TypeAlias = Floats
Span: TypeAlias = tuple[float, float]


def of(pairs: Iterable[Sequence[float]] = ()) -> Spans:
    """Return spans from pairs of start and end; none by default."""
    return np.array(list(pairs), float).reshape(-1, 2)


def from_mask(mask: Mask, fs: float) -> Spans:
    """Return the spans in which a sampled mask is True."""
    return runs(mask) / fs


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
        return of()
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


def total(spans: Spans) -> float:
    """Return the seconds covered, counting overlaps once."""
    return float(np.diff(merge(spans)).sum())


def covered(spans: Spans, windows: Spans) -> Floats:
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


def clock(seconds: float) -> str:
    """Write a length of time as people say it: 45 s, 3 min 20 s, 9 h 5 min."""
    minutes, remaining_s = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours} h {minutes} min" if minutes else f"{hours} h"
    if minutes:
        return f"{minutes} min {remaining_s} s" if remaining_s else f"{minutes} min"
    return f"{remaining_s} s"


def timestamp(seconds: float, decimals: int = 0) -> str:
    """Write a time from the start of a recording as 1:05:09. Every page, plot and report writes it so."""
    minutes, remaining_s = divmod(round(max(float(seconds), 0), decimals), 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{remaining_s:0{decimals + 3 if decimals else 2}.{decimals}f}"


def period(start_s: float, end_s: float) -> str:
    return f"{timestamp(start_s)} to {timestamp(end_s)}"


def from_timestamp(text: str) -> float | None:
    """Read 1:05:09, 5:09 or 309, each with any decimals, as seconds. None if it is no time."""
    if not re.fullmatch(r"(\d{1,6}:){0,2}\d{1,9}([.,]\d*)?", text := text.strip()):
        return None
    return sum(float(part.replace(",", ".")) * 60**power for power, part in enumerate(reversed(text.split(":"))))
