"""A fast or slow pulse."""

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats, ratio
from afib.common.spans import Spans
from afib.findings.finding import Finding, Kind
from afib.recording import Beats

FAST_BPM, SLOW_BPM = 120.0, 45.0
LASTING_S = 30.0
_AROUND_S = 6.0  # the local rate's window: long enough to even out AF, short enough to place the ends
_BRIDGE_S = 8.0  # a run carries on across a dip or a lost stretch this long
_MOSTLY = 0.6  # of a run must be beats that are themselves out of range
_FEWEST_INTERVALS = 3


def find(beats: Beats) -> list[Finding]:
    """Return each stretch of 30 s, or the whole of a shorter recording, whose mean rate is out of range."""
    trusted = beats.intervals[beats.trusted]
    if len(trusted) < _FEWEST_INTERVALS:
        return []
    whole = spans.of([(trusted[0, 0], trusted[-1, 1])])
    local_bpm = mean_bpm(trusted, trusted.mean(axis=1, keepdims=True) + np.array([-0.5, 0.5]) * _AROUND_S)
    found: list[Finding] = []
    limits: tuple[tuple[Kind, int, float], ...] = (("fast", 1, FAST_BPM), ("slow", -1, SLOW_BPM))
    for kind, side, limit_bpm in limits:
        beyond = trusted[side * (local_bpm - limit_bpm) > 0]
        lasting = spans.merge(beyond, bridge_s=_BRIDGE_S)
        lasting = lasting[np.diff(lasting)[:, 0] >= LASTING_S]
        runs = lasting if len(lasting) else whole
        rates_bpm, read_s = mean_bpm(trusted, runs), spans.covered(trusted, runs)
        sure = (spans.covered(beyond, runs) >= _MOSTLY * read_s) & (read_s >= np.diff(runs)[:, 0] / 2)
        sure &= side * (rates_bpm - limit_bpm) > 0
        found += [
            Finding(kind, start_s, end_s, f"A {kind} pulse: about {bpm:.0f} bpm for {spans.clock(end_s - start_s)}.")
            for (start_s, end_s), bpm in zip(runs[sure].tolist(), rates_bpm[sure], strict=True)
        ]
    return found


def mean_bpm(intervals: Spans, windows: Spans) -> Floats:
    """Return the rate of the intervals whose middles lie in each window."""
    first, last = np.searchsorted(intervals.mean(axis=1), windows).T
    elapsed_s = np.r_[0, np.cumsum(np.diff(intervals))]
    return ratio(60 * (last - first), elapsed_s[last] - elapsed_s[first], np.nan)
