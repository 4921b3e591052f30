"""A fast or slow pulse."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats, Mask, safe_divide
from afib.common.spans import Spans
from afib.common.time_format import format_duration
from afib.findings.finding import Finding, Kind
from afib.recording import Beats


@dataclass(frozen=True)
class RateParameters:
    """When the heart rate is out of range."""

    # A higher rate is fast. Origin: chosen by hand, not tuned.
    max_normal_bpm: float = 120.0
    # A lower rate is slow. Origin: chosen by hand, not tuned.
    min_normal_bpm: float = 45.0
    # The shortest run that counts. Origin: clinical convention for a sustained rhythm.
    min_duration_s: float = 30.0
    # The window of the local rate: long enough to even out AF, short enough to place the ends. Origin: set on `mitdb`.
    local_window_s: float = 6.0
    # A run carries on across a dip or a lost stretch this long. Origin: set on `mitdb`.
    max_gap_s: float = 8.0
    # The fraction of a run's trusted time whose local rate must be out of range. Origin: set on `mitdb`.
    min_out_of_range_fraction: float = 0.6
    # The fraction of a run that trusted intervals must cover. Origin: chosen by hand.
    min_trusted_fraction: float = 0.5
    # Fewer trusted intervals give no rate. Origin: chosen by hand, not tuned.
    min_intervals: int = 3


RATE = RateParameters()


def find_abnormal_rates(beats: Beats) -> list[Finding]:
    """Return each stretch of 30 s, or the whole of a shorter recording, whose mean rate is out of range."""
    intervals = beats.interval_spans[beats.trusted]
    if len(intervals) < RATE.min_intervals:
        return []
    local_windows = intervals.mean(axis=1, keepdims=True) + np.array([-0.5, 0.5]) * RATE.local_window_s
    local_bpm = compute_mean_bpm(intervals, local_windows)
    return [
        *_find_runs("fast", intervals, local_bpm, lambda bpm: bpm > RATE.max_normal_bpm),
        *_find_runs("slow", intervals, local_bpm, lambda bpm: bpm < RATE.min_normal_bpm),
    ]


def _find_runs(
    kind: Kind, intervals: Spans, local_bpm: Floats, is_out_of_range: Callable[[Floats], Mask]
) -> list[Finding]:
    out_of_range_intervals = intervals[is_out_of_range(local_bpm)]
    runs = spans.merge(out_of_range_intervals, bridge_s=RATE.max_gap_s)
    runs = runs[np.diff(runs)[:, 0] >= RATE.min_duration_s]
    if not len(runs):  # the recording as a whole may still be out of range
        runs = spans.from_pairs([(intervals[0, 0], intervals[-1, 1])])
    mean_bpm, trusted_s = compute_mean_bpm(intervals, runs), spans.overlap_s(intervals, runs)
    is_confirmed = (
        is_out_of_range(mean_bpm)
        & (spans.overlap_s(out_of_range_intervals, runs) >= RATE.min_out_of_range_fraction * trusted_s)
        & (trusted_s >= RATE.min_trusted_fraction * np.diff(runs)[:, 0])
    )
    return [
        Finding(kind, start_s, end_s, f"A {kind} pulse: about {bpm:.0f} bpm for {format_duration(end_s - start_s)}.")
        for (start_s, end_s), bpm in zip(runs[is_confirmed].tolist(), mean_bpm[is_confirmed], strict=True)
    ]


def compute_mean_bpm(intervals: Spans, windows: Spans) -> Floats:
    """Return the rate of the intervals whose middles lie in each window; NaN for a window without any."""
    first, end = np.searchsorted(intervals.mean(axis=1), windows).T
    elapsed_s = np.concatenate(([0], np.cumsum(np.diff(intervals))))
    return safe_divide(60 * (end - first), elapsed_s[end] - elapsed_s[first], np.nan)
