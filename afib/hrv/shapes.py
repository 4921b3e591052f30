"""The measures of HRV that take more than a line: the histogram's triangle, and fluctuation analysis."""

import numpy as np

from afib.common.arrays import Floats, Ints

BIN_MS = 1000 / 128  # the Task Force's


def histogram(rr_ms: Floats) -> Ints:
    bins = (rr_ms / BIN_MS + 1e-9).astype(int)
    return np.bincount(bins - bins.min())


def tinn(rr_ms: Floats) -> float:
    """Return the base of the triangle that fits the histogram best, with its top on the highest bin."""
    counts = np.pad(histogram(rr_ms), 1).astype(float)
    top, base = int(counts.argmax()), 0
    for side in (counts[top::-1], counts[top:]):  # each foot is fitted alone, as it changes only its own side
        feet = np.arange(1, len(side))
        triangles = side[0] * np.maximum(1 - np.arange(len(side)) / feet[:, None], 0)
        base += feet[((triangles - side) ** 2).sum(axis=1).argmin()]
    return base * BIN_MS


def dfa_alpha(rr: Floats, sizes: range = range(4, 17)) -> float:
    """Return a scaling exponent of detrended fluctuation analysis (Peng et al. 1995); by default the short-term one."""
    walk, spread = np.cumsum(rr - rr.mean()), []
    for size in sizes:
        boxes, line = walk[: len(walk) // size * size].reshape(-1, size), np.arange(size) - (size - 1) / 2
        spread.append(np.sqrt(max(boxes.var(axis=1).mean() - ((boxes @ line) ** 2).mean() / (line @ line) / size, 0)))
    return float(np.polyfit(np.log(sizes), np.log(spread), 1)[0]) if min(spread) > 1e-4 else np.nan
