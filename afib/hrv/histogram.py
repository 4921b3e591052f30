"""The geometric measures of HRV, which come from the histogram of the intervals."""

import numpy as np

from afib.common.arrays import Floats, Ints

BIN_MS = 1000 / 128  # Task Force 1996
_ROUNDING_MARGIN_BINS = 1e-9  # an interval on a bin's edge belongs to the upper bin, however it was rounded


def _count_by_bin(rr_ms: Floats) -> Ints:
    bins = (rr_ms / BIN_MS + _ROUNDING_MARGIN_BINS).astype(int)
    return np.bincount(bins - bins.min())


def compute_triangular_index(rr_ms: Floats) -> float:
    """Return the number of intervals over the number in the highest bin."""
    return len(rr_ms) / _count_by_bin(rr_ms).max()


def compute_tinn(rr_ms: Floats) -> float:
    """Return the base of the triangle that fits the histogram best, with its top on the highest bin."""
    counts = np.pad(_count_by_bin(rr_ms), 1).astype(float)
    top = int(counts.argmax())
    return (_fit_triangle_side(counts[top::-1]) + _fit_triangle_side(counts[top:])) * BIN_MS


def _fit_triangle_side(counts: Floats) -> int:
    """Return the width in bins of the straight fall from the first count to zero that has the least squared error."""
    widths = np.arange(1, len(counts))
    lines = counts[0] * np.maximum(1 - np.arange(len(counts)) / widths[:, None], 0)
    return int(widths[((lines - counts) ** 2).sum(axis=1).argmin()])
