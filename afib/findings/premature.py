"""Beats that come early, outside AF."""

import numpy as np
from scipy import ndimage

from afib.common import spans
from afib.common.arrays import Floats, Mask
from afib.common.spans import Spans
from afib.findings.finding import Finding
from afib.recording import Beats

LEAST_SHARE = 0.1
_EARLY = 0.85  # of the interval before
_REBOUND = 1.2  # the next interval against the early one; breathing does not turn so sharply
_SHORTER = 0.93  # of the undisturbed intervals
_NEIGHBOURS, _SHORT_PERCENTILE = 15, 30


def early(beats: Beats, af: Spans) -> tuple[Mask, Mask]:
    """Tell, for each interval, whether an early beat ends it, and whether that can be told: trusted, outside AF."""
    own = np.where(spans.contain(af, beats.intervals.mean(axis=1)), np.nan, beats.rr_ms)
    before, after = np.r_[np.nan, own][:-1], np.r_[own, np.nan][1:]
    known = np.isfinite(before + own + after)
    dips = (own < _EARLY * before) & (after > _REBOUND * own)
    others = np.flatnonzero(~dips & known)
    if not len(others):
        return np.zeros(len(own), bool), known

    def nearby_ms(percentile: float) -> Floats:
        filtered = ndimage.percentile_filter(own[others], percentile, _NEIGHBOURS, mode="mirror")
        return np.interp(np.arange(len(own)), others, filtered)

    # Between two dropped beats an interval also dips, but only to the length that the undisturbed ones have.
    found = dips & (own < _SHORTER * nearby_ms(_SHORT_PERCENTILE))
    if beats.odd is not None:  # a beat of another shape need be only a little early, and may come in a run
        found |= beats.odd[1:] & (own < _SHORTER * np.fmax(nearby_ms(50), (own + after) / 2))
    return found & known, known


def find(beats: Beats, af: Spans) -> list[Finding]:
    """Return one finding, from the first early beat to the last, if they are a tenth of the beats outside AF."""
    found, known = early(beats, af)
    share = found.sum() / max(known.sum(), 1)
    if share < LEAST_SHARE:
        return []
    text = f"Early beats: {share:.0%} of the beats{' outside AF' if len(af) else ''} come before their time."
    return [Finding("premature", float(beats.intervals[found][0, 0]), float(beats.intervals[found][-1, 1]), text)]
