"""Sample entropy and approximate entropy: how often a pattern that repeats goes on repeating."""

import numpy as np

from afib.common.arrays import Floats, Ints

_WORD = 64
_CELLS = 2**22  # pairs of patterns at once, which bounds the memory


def _matches(x: Floats, order: int, tolerance: float) -> tuple[Ints, Ints]:
    """Count, for each pattern of `order` values and of one more, the patterns near it, itself included.

    The values near each value are a run of the sorted series, so as a set of bits they are the difference of two
    running sets. Patterns are near where those sets, each shifted by its place in the pattern, all agree.
    """
    size, ranked = len(x), np.argsort(x)
    first, last = np.searchsorted(x[ranked], x - tolerance), np.searchsorted(x[ranked], x + tolerance, side="right")
    counts = np.zeros((2, size), int)
    # A word holds `order` more bits than it counts, so that no shift needs the next word.
    own = _WORD - order
    step = own * max(_CELLS // (own * size), 1)
    for start in range(0, size, step):
        places = ranked[:, None] - np.arange(start, min(start + step, size), own)
        bits = np.where((places >= 0) & (places < _WORD), np.uint64(1) << (places % _WORD).astype(np.uint64), 0)
        running = np.bitwise_or.accumulate(np.vstack((0 * bits[:1], bits)))
        near = running[last] ^ running[first]
        alike = near & np.uint64(2**own - 1)
        for offset in range(1, order + 1):
            if offset == order:
                counts[0, : len(alike)] += np.bitwise_count(alike).sum(axis=1, dtype=int)
            alike = alike[:-1] & (near[offset:] >> np.uint64(offset))
        counts[1, : len(alike)] += np.bitwise_count(alike).sum(axis=1, dtype=int)
    return counts[0, : size - order + 1], counts[1, : size - order]


def entropies(x: Floats, order: int = 2, tolerance: float = 0.2) -> tuple[Floats, Floats]:
    """Return the approximate and the sample entropy along the last axis.

    The definitions are those of Pincus (1991) and of Richman and Moorman (2000). `tolerance` is in standard
    deviations. The sample entropy is NaN where no pattern repeats.
    """
    approximate, sample = np.empty(x.shape[:-1]), np.empty(x.shape[:-1])
    for index in np.ndindex(x.shape[:-1]):
        row = np.ascontiguousarray(x[index], float)
        short, long = _matches(row, order, tolerance * float(row.std()))
        approximate[index] = np.log(short / len(short)).mean() - np.log(long / len(long)).mean()
        # Sample entropy counts no pattern with itself, and leaves out the last one, which cannot be extended.
        extendable, extended = (short - 1).sum() - 2 * (short[-1] - 1), (long - 1).sum()
        sample[index] = np.log(extendable / extended) if extended else np.nan
    return approximate, sample
