"""Array type names, and the few array helpers that every layer uses."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Labels: TypeAlias = NDArray[np.str_]
MAD_TO_SD = 1.4826  # the standard deviation of Gaussian noise over its median absolute deviation


def find_runs(mask: Mask) -> Ints:
    """Return the start and the exclusive end of each run of True, as rows."""
    padded = np.concatenate(([False], mask, [False]))
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def has_all_channels(x: Floats) -> Mask:
    """Tell, for each sample, whether every channel has it."""
    return np.asarray(np.isfinite(np.atleast_2d(x)).all(axis=0))


def safe_divide(numerator: Any, denominator: Any, otherwise: float = 0.0) -> Floats:
    """Divide, giving `otherwise` where the divisor is zero."""
    numerator, denominator = np.broadcast_arrays(np.asarray(numerator, float), np.asarray(denominator, float))
    return np.divide(numerator, denominator, out=np.full(numerator.shape, otherwise, float), where=denominator != 0)


def nearest_index(sorted_values: Floats | Ints, targets: Floats | Ints) -> Ints:
    """Return, for each target, the index of the closest of the (non-empty) sorted values."""
    return np.searchsorted((sorted_values[1:] + sorted_values[:-1]) / 2, targets)


def reduce_ranges(operation: np.ufunc, values: Floats, starts: Ints, ends: Ints) -> Floats:
    """Reduce ``values[start:end]`` for each start and end, without a loop. `np.minimum` gives each one's minimum."""
    # reduceat reduces from each edge to the next, so every second result is wanted. The last end needs an element too.
    edges = np.column_stack((starts, ends)).ravel()
    return operation.reduceat(np.pad(values, (0, 1)), edges)[::2]
