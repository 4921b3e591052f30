"""Statistics of beat intervals. Intervals run along the last axis, so that many windows are measured at once."""

from typing import NamedTuple

import numpy as np

from afib.common.arrays import Floats, Mask

_ROUNDING_MARGIN_MS = 1e-6  # a change of exactly 50 ms must not count, however the beat times were rounded


class PoincareSpread(NamedTuple):
    sd1: Floats
    sd2: Floats


class FetalIndices(NamedTuple):
    yeh: Floats
    zugaib: Floats
    huey: Floats
    de_haan: Floats


def compute_median_change(rr: Floats, order: int = 1) -> Floats:
    """Return the median absolute difference between neighbours or, with `order` 2, between their differences."""
    return np.median(np.abs(np.diff(rr, order)), axis=-1)


def compute_rmssd(changes: Floats) -> Floats:
    """Return the root mean square of successive differences."""
    return np.sqrt((changes**2).mean(axis=-1))


def compute_pnn50(changes_ms: Floats) -> Floats:
    """Return the percentage of successive differences over 50 ms."""
    return 100 * (np.abs(changes_ms) > 50 + _ROUNDING_MARGIN_MS).mean(axis=-1)


def compute_poincare_spread(before: Floats, after: Floats) -> PoincareSpread:
    """Return SD1 and SD2: the spread of pairs of neighbours across and along the line of identity."""
    return PoincareSpread(
        sd1=(after - before).std(axis=-1, ddof=1) / 2**0.5, sd2=(after + before).std(axis=-1, ddof=1) / 2**0.5
    )


def _is_turning_point(changes: Floats) -> Mask:
    return changes[..., :-1] * changes[..., 1:] < 0


def compute_turning_point_ratio(x: Floats) -> Floats:
    """Return the fraction of inner points that lie above both neighbours or below both; 2/3 for noise."""
    return _is_turning_point(np.diff(x)).mean(axis=-1)


def compute_fetal_indices(rr_ms: Floats) -> FetalIndices:
    """Return the short-term variability indices of Yeh, Zugaib, Huey and de Haan (Czabanski 2020, 7 to 13)."""
    before, after = rr_ms[..., :-1], rr_ms[..., 1:]
    relative_changes = (before - after) / (before + after)
    absolute_changes = np.abs(relative_changes)
    changes_bpm = np.diff(60000 / rr_ms)
    lower_degrees, upper_degrees = np.percentile(np.degrees(np.arctan2(after, before)), (25, 75), axis=-1)
    return FetalIndices(
        yeh=relative_changes.std(axis=-1, ddof=1),
        zugaib=np.abs(absolute_changes - np.median(absolute_changes, axis=-1, keepdims=True)).mean(axis=-1),
        huey=np.where(_is_turning_point(changes_bpm), np.abs(changes_bpm[..., 1:]), 0).sum(axis=-1),
        de_haan=upper_degrees - lower_degrees,
    )
