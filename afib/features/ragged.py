"""Statistics of many rows of unequal length at once. They run along the last axis, and NaN stands for no value.

The `nan…` functions do what NumPy's of the same name do, but do not warn of an empty row, and are faster on many
short rows.
"""

import numpy as np

from afib.common.arrays import Floats, Ints, Mask


def keep_where(values: Floats, mask: Mask) -> Floats:
    """Return the values where the mask is true, and NaN elsewhere."""
    return np.where(mask, values, np.nan)


def move_nans_last(values: Floats) -> Floats:
    return np.take_along_axis(values, np.argsort(np.isnan(values), kind="stable"), axis=1)


def count_values(values: Floats) -> Ints:
    return values.shape[-1] - np.isnan(values).sum(axis=-1)


def nansum(values: Floats) -> Floats:
    return np.add.reduce(values, axis=-1, where=~np.isnan(values), dtype=float)


def nanmean(values: Floats, min_count: int = 1) -> Floats:
    """Return each row's mean; NaN where it has fewer than `min_count` values."""
    counts = count_values(values)
    return nansum(values) / np.where(counts >= min_count, counts, np.nan)


def nanmedian(values: Floats) -> Floats:
    return SortedRows(values).median


def nanquantile(values: Floats, fraction: float) -> Floats:
    return SortedRows(values).quantile(fraction)


def nanmax(values: Floats) -> Floats:
    return np.fmax.reduce(values, axis=-1)


def nanmin(values: Floats) -> Floats:
    return np.fmin.reduce(values, axis=-1)


def nanargmax(values: Floats) -> Ints:
    return np.nan_to_num(values, nan=-np.inf).argmax(axis=-1)


def take_per_row(values: Floats, indices: Ints) -> Floats:
    """Return one value of each row, at that row's index."""
    rows = np.arange(indices.size).reshape(indices.shape)
    return values.take(rows * values.shape[-1] + indices)


def reflect_indices(indices: Ints, length: Ints | int) -> Ints:
    """Reflect indices that lie past either end of a row back into it, as often as needed."""
    last = np.subtract(length, 1)
    half_period = np.maximum(last, 1)
    return np.minimum(half_period - np.abs(half_period - indices % (2 * half_period)), last)


def moving_median(values: Floats, window: int) -> Floats:
    """Filter rows whose NaNs come last, reflecting each row at its own ends."""
    neighbours = np.arange(values.shape[1])[:, None] + np.arange(window) - window // 2
    neighbours = reflect_indices(neighbours, count_values(values)[:, None, None])
    rows = np.arange(len(values))[:, None, None]
    return keep_where(np.sort(values[rows, neighbours])[..., window // 2], ~np.isnan(values))


class SortedRows:
    """Rows in ascending order, with their NaNs last, for several quantiles at the price of one sort."""

    def __init__(self, values: Floats) -> None:
        self.values = np.array(values, order="C")
        self.values.sort()
        self.counts = count_values(self.values)

    def at_rank(self, ranks: Ints) -> Floats:
        return take_per_row(self.values, np.clip(ranks, 0, self.values.shape[-1] - 1))

    def quantile(self, fraction: float) -> Floats:
        last_rank = np.maximum(self.counts - 1, 0)
        exact_rank = fraction * last_rank
        rank_below = exact_rank.astype(int)
        value_below = take_per_row(self.values, rank_below)
        value_above = take_per_row(self.values, np.minimum(rank_below + 1, last_rank))
        return value_below + (exact_rank - rank_below) * (value_above - value_below)

    @property
    def median(self) -> Floats:
        return self.quantile(0.5)
