"""Statistics of beat intervals. Intervals run along the last axis, so windows are done all at once."""

import numpy as np

from afib.arrays import Floats


def median_change(rr: Floats, order: int = 1) -> Floats:
    """Return the median absolute difference between neighbours, or between their differences."""
    return np.median(np.abs(np.diff(rr, order)), axis=-1)


def rmssd(changes: Floats) -> Floats:
    """Return the root mean square of successive differences."""
    return np.sqrt((changes**2).mean(axis=-1))


def pnn50(changes_ms: Floats) -> Floats:
    """Return the percentage of successive differences over 50 ms."""
    return 100 * (np.abs(changes_ms) > 50 + 1e-6).mean(axis=-1)


def poincare(before: Floats, after: Floats) -> tuple[Floats, Floats]:
    """Return SD1 and SD2: the spread of pairs of neighbours across and along the line of identity."""
    return (after - before).std(axis=-1, ddof=1) / 2**0.5, (after + before).std(axis=-1, ddof=1) / 2**0.5
