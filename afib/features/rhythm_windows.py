"""Windows of intervals, and the statistics that the formulas of `afib.features.rhythm` share.

Every window is a row, so all are measured at once. Intervals are 100 times their logarithm, which makes a difference
a percentage. NaN stands for what is missing: the end of a shorter window, or a pair that spans a break.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from afib.common.arrays import Floats, Ints, Mask
from afib.features.ragged import Sorted, mean

FLOOR = 0.7  # added to spreads before dividing: about the timing precision of a beat detector
_FEWEST_PAIRS, _FEWEST_LAGGED, _FEWEST_TRIPLES = 5, 4, 5
_NEAR = 0.3  # of the difference that chance gives
_ROW_APART = 1e4  # more than any log interval, so that sorted rows laid end to end stay sorted


def percent(hits: Mask, among: Mask) -> Floats:
    return 100 * hits.sum(axis=1) / np.maximum(among.sum(axis=1), 1)


def deviation(values: Floats) -> Floats:
    """Return the mean distance from the mean; NaN for under two values."""
    return mean(np.abs(values - mean(values, 2).astype(np.float32)[:, None]))


@dataclass(frozen=True)
class Repeats:
    """How closely runs of intervals recur in their window, and how much one interval tells of the next."""

    pair: Floats
    triple: Floats
    foresight: Floats


class Windows:
    """`x` holds the log intervals, and `index` their places in the recording, which show where a run is broken."""

    def __init__(self, x: Floats, index: Ints) -> None:
        self.x, self._index = x, index
        self.ordered = Sorted(x)
        self.steps = self.lagged(1)
        self.changes = Sorted(np.abs(self.steps))
        self.measurable = self.changes.count >= _FEWEST_PAIRS
        self.low, self.lower, self.middle, self.upper, self.high = map(
            self.ordered.quantile, (0.1, 0.25, 0.5, 0.75, 0.9)
        )
        self.reach = self.high - self.low + FLOOR
        # The two steps inside each three intervals in a row.
        self.triples = ~np.isnan(self.steps[:, :-1] + self.steps[:, 1:])
        self.first, self.second = self.steps[:, :-1], self.steps[:, 1:]

    def lagged(self, lag: int) -> Floats:
        """Return the step from each interval to the one `lag` later."""
        steps = self.x[:, lag:] - self.x[:, :-lag]
        steps[self._index[:, lag:] - self._index[:, :-lag] != lag] = np.nan
        return steps

    @cached_property
    def chance(self) -> Floats:
        """The mean difference between any two intervals: the step that a random order would give."""
        size, values = self.ordered.count, np.nan_to_num(self.ordered.values).astype(float)
        weighted = 2 * np.einsum("wi,i->w", values, np.arange(values.shape[1], dtype=float))
        return FLOOR + 2 * (weighted - (size - 1) * values.sum(axis=1)) / np.maximum(size * (size - 1), 1)

    @cached_property
    def against_chance(self) -> dict[int, Floats]:
        """The mean step at each lag up to eight, in percent of `chance`; NaN past half the window."""
        return {
            lag: np.where(
                lag < self.ordered.count // 2,
                100 * (mean(np.abs(self.lagged(lag)), _FEWEST_LAGGED) + FLOOR) / self.chance,
                np.nan,
            )
            for lag in range(1, 9)
        }

    @cached_property
    def pairs(self) -> tuple[Floats, Floats]:
        """The intervals that have an unbroken successor, and those successors."""
        missing = 0 * self.steps
        return self.x[:, :-1] + missing, self.x[:, 1:] + missing

    @cached_property
    def after_short(self) -> Floats:
        """The successors of the shortest quarter."""
        return np.where(self.pairs[0] <= self.lower[:, None], self.pairs[1], np.nan)

    @cached_property
    def after_long(self) -> Floats:
        return np.where(self.pairs[0] >= self.upper[:, None], self.pairs[1], np.nan)

    def most_within(self, width: float) -> Ints:
        """Return the most intervals that fit into a band of this width."""
        rows, size = self.x.shape
        line = np.nan_to_num(self.ordered.values, nan=_ROW_APART / 2) + _ROW_APART * np.arange(rows)[:, None]
        inside = np.arange(1, rows * size + 1) - np.searchsorted(line.ravel(), line.ravel() - width)
        return np.where(np.isnan(self.ordered.values), 0, inside.reshape(rows, size)).max(axis=1)

    @cached_property
    def repeats(self) -> Repeats:
        """Compare every three intervals in a row with every other three, one distance between them at a time."""
        x = np.ascontiguousarray(self.x.T)  # windows now run along the rows, which keeps each step one long loop
        starts = np.where(self.triples.T, x[:-2], np.nan)
        near = (_NEAR * self.chance).astype(np.float32)
        pair, triple = np.full((2, *starts.shape), np.nan, np.float32)
        singles, doubles = np.zeros((2, *starts.shape), np.uint16)
        for lag in range(1, len(starts)):
            apart = np.abs(x[lag + 1 :] - x[1:-lag])
            distance = np.abs(starts[lag:] - starts[:-lag])
            singles[lag:] += distance < near
            np.maximum(distance, apart[:-1], out=distance)
            doubles[lag:] += distance < near
            _keep_closest(pair, distance, lag)
            _keep_closest(triple, np.maximum(distance, apart[1:], out=distance), lag)
        size = np.where((size := self.triples.sum(axis=1)) >= _FEWEST_TRIPLES, size, np.nan)
        foresight = (doubles.sum(axis=0) + 0.5) * size * (size - 1) / 2 / (singles.sum(axis=0) + 1.0) ** 2
        pair, triple = (np.where(np.isnan(size), np.nan, Sorted(closest.T).median) for closest in (pair, triple))
        return Repeats(pair, triple, foresight)


def _keep_closest(closest: Floats, distance: Floats, lag: int) -> None:
    np.fmin(closest[lag:], distance, out=closest[lag:])
    np.fmin(closest[:-lag], distance, out=closest[:-lag])
