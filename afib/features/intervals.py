"""Statistics of beat intervals. Intervals run along the last axis, so windows are done all at once."""

from typing import NamedTuple

import numpy as np

from afib.common.arrays import Floats


class Poincare(NamedTuple):
    sd1: Floats
    sd2: Floats


class FetalIndices(NamedTuple):
    yeh: Floats
    zugaib: Floats
    huey: Floats
    de_haan: Floats


def median_change(rr: Floats, order: int = 1) -> Floats:
    """Return the median absolute difference between neighbours, or between their differences."""
    return np.median(np.abs(np.diff(rr, order)), axis=-1)


def rmssd(changes: Floats) -> Floats:
    """Return the root mean square of successive differences."""
    return np.sqrt((changes**2).mean(axis=-1))


def pnn50(changes_ms: Floats) -> Floats:
    """Return the percentage of successive differences over 50 ms."""
    return 100 * (np.abs(changes_ms) > 50 + 1e-6).mean(axis=-1)


def poincare(before: Floats, after: Floats) -> Poincare:
    """Return SD1 and SD2: the spread of pairs of neighbours across and along the line of identity."""
    across, along = after - before, after + before
    return Poincare(sd1=across.std(axis=-1, ddof=1) / 2**0.5, sd2=along.std(axis=-1, ddof=1) / 2**0.5)


def turning_point_ratio(x: Floats) -> Floats:
    """Return the share of inner points that lie above both neighbours or below both; 2/3 for noise."""
    steps = np.diff(x)
    return (steps[..., :-1] * steps[..., 1:] < 0).mean(axis=-1)


def fetal_indices(rr_ms: Floats) -> FetalIndices:
    """Return the short-term variability indices of Yeh, Zugaib, Huey and de Haan (Czabanski 2020, 7 to 13)."""
    before, after = rr_ms[..., :-1], rr_ms[..., 1:]
    relative = (before - after) / (before + after)
    zugaib = np.abs(np.abs(relative) - np.median(np.abs(relative), axis=-1, keepdims=True)).mean(axis=-1)
    steps_bpm = np.diff(60000 / rr_ms)
    huey = (np.abs(steps_bpm[..., 1:]) * (steps_bpm[..., :-1] * steps_bpm[..., 1:] < 0)).sum(axis=-1)
    low, high = np.percentile(np.degrees(np.arctan2(after, before)), (25, 75), axis=-1)
    return FetalIndices(yeh=relative.std(axis=-1, ddof=1), zugaib=zugaib, huey=huey, de_haan=high - low)
