"""Beats that come early, outside AF."""

import numpy as np
from scipy import ndimage

from afib.common import spans
from afib.common.spans import Spans
from afib.findings.finding import Finding
from afib.recording import Beats

LEAST_SHARE = 0.1
_EARLY = 0.85  # of the interval before
_REBOUND = 1.2  # the next interval against the early one; breathing does not turn so sharply
_SHORTER, _NEIGHBOURS = 0.93, 15


def find(beats: Beats, af: Spans) -> list[Finding]:
    """Return one finding, from the first early beat to the last, if they are a tenth of the beats outside AF."""
    rr_ms = np.where(spans.contain(af, beats.intervals.mean(axis=1)), np.nan, beats.rr_ms)
    before, own, after = rr_ms[:-2], rr_ms[1:-1], rr_ms[2:]
    dips = (own < _EARLY * before) & (after > _REBOUND * own)
    others = np.flatnonzero(~dips & np.isfinite(own))
    if not len(others):
        return []
    # Between two dropped beats an interval also dips, but only to the length that the undisturbed ones have.
    short_ms = ndimage.percentile_filter(own[others], 30, _NEIGHBOURS, mode="mirror")
    early = np.flatnonzero(dips & (own < _SHORTER * np.interp(np.arange(len(own)), others, short_ms)))
    share = len(early) / max(np.isfinite(before + own + after).sum(), 1)
    if share < LEAST_SHARE:
        return []
    text = f"Early beats: {share:.0%} of the beats{' outside AF' if len(af) else ''} come before their time."
    return [Finding("premature", float(beats.times_s[early[0] + 1]), float(beats.times_s[early[-1] + 2]), text)]
