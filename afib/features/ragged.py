"""Statistics of many rows of unequal length at once. They run along the last axis, and NaN is an empty place."""

import numpy as np

from afib.common.arrays import Floats, Ints, Mask


def only(values: Floats, kept: Mask) -> Floats:
    """Empty the places that are not kept."""
    return np.where(kept, values, np.nan)


def packed(values: Floats) -> Floats:
    """Move each row's empty places to its end."""
    return np.take_along_axis(values, np.argsort(np.isnan(values), kind="stable"), axis=1)


def count(values: Floats) -> Ints:
    return values.shape[-1] - np.isnan(values).sum(axis=-1)


def total(values: Floats) -> Floats:
    return np.add.reduce(values, axis=-1, where=values == values, dtype=float)


def mean(values: Floats, fewest: int = 1) -> Floats:
    """Return each row's mean; NaN where it has under `fewest` values."""
    known = count(values)
    return total(values) / np.where(known >= fewest, known, np.nan)


def median(values: Floats) -> Floats:
    return Sorted(values).median


def highest(values: Floats) -> Floats:
    return np.fmax.reduce(values, axis=-1)


def lowest(values: Floats) -> Floats:
    return np.fmin.reduce(values, axis=-1)


def place_of_highest(values: Floats) -> Ints:
    return np.nan_to_num(values, nan=-np.inf).argmax(axis=-1)


def at(values: Floats, places: Ints) -> Floats:
    """Return one value of each row."""
    rows = np.arange(places.size).reshape(places.shape)
    return values.take(rows * values.shape[-1] + places)


def mirrored(places: Ints, length: Ints | int) -> Ints:
    """Fold places that lie past either end back in, as often as needed."""
    last = np.maximum(np.subtract(length, 1), 1)
    return np.minimum(last - np.abs(last - places % (2 * last)), np.subtract(length, 1))


def moving_median(values: Floats, size: int) -> Floats:
    """Filter rows whose empty places are at the end, mirroring each at its own ends."""
    around = np.arange(values.shape[1])[:, None] + np.arange(size) - size // 2
    places = mirrored(around, count(values)[:, None, None])
    return np.sort(values[np.arange(len(values))[:, None, None], places])[..., size // 2] + 0 * values


class Sorted:
    """Rows in rising order, for their quantiles."""

    def __init__(self, values: Floats) -> None:
        self.values = np.array(values, order="C")
        self.values.sort()
        self.count = count(self.values)

    def at(self, places: Ints) -> Floats:
        """Return the value of each row at a rank."""
        return at(self.values, np.clip(places, 0, self.values.shape[-1] - 1))

    def quantile(self, share: float) -> Floats:
        last = np.maximum(self.count - 1, 0)
        low = (share * last).astype(int)
        below = at(self.values, low)
        return below + (share * last - low) * (at(self.values, np.minimum(low + 1, last)) - below)

    @property
    def median(self) -> Floats:
        return self.quantile(0.5)
