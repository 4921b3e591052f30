"""The compiled loop behind tree prediction, apart so that Numba loads only when trees are used."""

import numpy as np
from numba import njit

from afib.arrays import Floats, Ints

_BLOCK = 256  # rows that share one pass over a tree, so that both stay in the processor's cache


@njit(cache=True, nogil=True)
def walk(x: Floats, roots: Ints, feature: Ints, threshold: Floats, children: Ints, value: Floats) -> Floats:
    """Sum, for each row, the values of the leaves that it reaches."""
    sums = np.zeros((len(x), value.shape[1]))
    for start in range(0, len(x), _BLOCK):
        for root in roots:
            for row in range(start, min(start + _BLOCK, len(x))):
                node = root
                while feature[node] >= 0:
                    node = children[node, 1 if x[row, feature[node]] > threshold[node] else 0]
                for output in range(value.shape[1]):
                    sums[row, output] += value[node, output]
    return sums
