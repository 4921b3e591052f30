"""Tell a real pause from an interval in which a beat was missed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from afib.beats.ecg import ATYPICAL_BEAT_CORRELATION, EcgBeats
from afib.common.arrays import Floats, Mask
from afib.dsp import rank_filters
from afib.dsp.filters import Filtered


@dataclass(frozen=True)
class QuietIntervalParameters:
    """When the trace between two beats holds no more than their T and P waves."""

    # The time on each side of an R peak that belongs to its complex. Origin: physiology.
    complex_s: float = 0.14
    # An interval is compared with the median of so many around it. Origin: chosen by hand, not tuned.
    local_intervals: int = 21
    # In no lead may its height, or its steepest slope, exceed this multiple of theirs.
    # Origin: set on the DS1 records of `mitdb`.
    max_ratio: float = 2.0
    # Both complexes have this fraction of the height of those nearby, or the signal may have faded.
    # Origin: chosen by hand, not tuned.
    min_complex_fraction: float = 0.5
    # And no more disturbance than this, a fraction of the QRS slope. Origin: set on the DS1 records of `mitdb`.
    max_disturbance: float = 0.3


QUIET_INTERVAL = QuietIntervalParameters()


def _compare_ranges(values: Floats, fs: float, starts_s: Floats, ends_s: Floats) -> Floats:
    """Return the range of the values in each stretch, over the median of those around it. It is 1 in a gap."""
    edges = np.clip(np.round(np.column_stack((starts_s, ends_s)).ravel() * fs).astype(int), 0, len(values) - 1)
    ranges = (np.maximum.reduceat(values, edges) - np.minimum.reduceat(values, edges))[::2]
    ratios, is_seen = np.ones(len(ranges)), ranges > 0
    ratios[is_seen] = ranges[is_seen] / rank_filters.median_filter(
        ranges[is_seen], QUIET_INTERVAL.local_intervals, mode="mirror"
    )
    return ratios


def mark_quiet_intervals(traces: Sequence[Filtered], r_peaks: EcgBeats, is_normal: Mask) -> Mask:
    """Mark the intervals between two clear, normal beats in which no lead shows a further complex."""
    if not is_normal.any():
        return np.zeros_like(is_normal[1:])
    starts_s, ends_s = r_peaks.times_s - QUIET_INTERVAL.complex_s, r_peaks.times_s + QUIET_INTERVAL.complex_s
    heights = _compare_ranges(r_peaks.filtered.data[0], r_peaks.filtered.fs, starts_s, ends_s)
    is_clear = (
        is_normal
        & (heights >= QUIET_INTERVAL.min_complex_fraction)
        & (r_peaks.template_correlation >= ATYPICAL_BEAT_CORRELATION)
        & (r_peaks.disturbance <= QUIET_INTERVAL.max_disturbance)
    )
    is_quiet = is_clear[:-1] & is_clear[1:] & (ends_s[:-1] < starts_s[1:])
    compared = np.flatnonzero(is_quiet)
    for trace in traces:
        for values in (trace.data[0], np.diff(trace.data[0])):
            ratios = _compare_ranges(values, trace.fs, ends_s[compared], starts_s[compared + 1])
            is_quiet[compared] &= ratios <= QUIET_INTERVAL.max_ratio
    return is_quiet
