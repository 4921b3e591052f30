"""Sample entropy and approximate entropy: how often a pattern that repeats goes on repeating."""

import numpy as np
from numba import njit

from afib.common.arrays import Floats, Ints


@njit(cache=True, nogil=True)
def _matches(x: Floats, order: int, tolerance: float) -> tuple[Ints, Ints, Ints]:
    """Count the other patterns near each pattern: of `order` values, of those that can be extended, extended."""
    count = len(x) - order + 1
    short, extendable, long = np.zeros(count, np.int32), np.zeros(count, np.int32), np.zeros(count, np.int32)
    near = np.empty(len(x), np.int32)
    both = np.empty(len(x), np.int32)
    # One lag at a time, the comparisons are plain loops that the compiler can vectorise.
    for lag in range(1, count):
        later, pairs = x[lag:], count - lag
        for i in range(len(later)):
            near[i] = abs(x[i] - later[i]) <= tolerance
        both[:pairs] = near[:pairs]
        for offset in range(1, order):
            shifted = near[offset:]
            for i in range(pairs):
                both[i] &= shifted[i]
        _add(short, both, lag, pairs)
        _add(extendable, both, lag, pairs - 1)
        shifted = near[order:]
        for i in range(pairs - 1):
            both[i] &= shifted[i]
        _add(long, both, lag, pairs - 1)
    return short, extendable, long


@njit(cache=True, nogil=True)
def _add(counts: Ints, found: Ints, lag: int, pairs: int) -> None:
    later = counts[lag:]
    for i in range(pairs):
        counts[i] += found[i]
    for i in range(pairs):
        later[i] += found[i]


def entropies(x: Floats, order: int = 2, tolerance: float = 0.2) -> tuple[Floats, Floats]:
    """Return the approximate and the sample entropy along the last axis.

    The definitions are those of Pincus (1991) and of Richman and Moorman (2000). `tolerance` is in standard
    deviations. The sample entropy is NaN where no pattern repeats.
    """
    approximate, sample = np.empty(x.shape[:-1]), np.empty(x.shape[:-1])
    for index in np.ndindex(x.shape[:-1]):
        row = np.ascontiguousarray(x[index], float)
        short, extendable, long = _matches(row, order, tolerance * float(row.std()))
        count = len(short)
        approximate[index] = np.log((short + 1) / count).mean() - np.log((long[:-1] + 1) / (count - 1)).mean()
        sample[index] = np.log(extendable.sum() / long.sum()) if long.any() else np.nan
    return approximate, sample
