"""The compiled loop behind tree prediction, apart so that Numba loads only when trees are used."""

import numpy as np
from numba import njit

from afib.common.arrays import Floats, Ints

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


@njit(cache=True, nogil=True)
def walk_mixtures(
    row: Floats,
    other: Floats,
    bits: Ints,
    count: int,
    roots: Ints,
    feature: Ints,
    threshold: Floats,
    children: Ints,
    value: Floats,
) -> Floats:
    """Sum the leaves for every mixture of two rows at once.

    Mixture m takes a feature from `row` if it has that feature's bit, and else from `other`. A leaf is reached by
    the mixtures that have some bits and lack others. Inclusion and exclusion turn that into terms for "has these
    bits", and one sum over subsets then gives every mixture.
    """
    sums = np.zeros((2**count, value.shape[1]))
    pending = [(np.int64(root), np.int64(0), np.int64(0)) for root in roots]
    while pending:
        node, has, lacks = pending.pop()
        if feature[node] < 0:
            subset = lacks
            while True:
                sign, rest = 1.0, subset
                while rest:
                    sign, rest = -sign, rest & (rest - 1)
                for output in range(value.shape[1]):
                    sums[has | subset, output] += sign * value[node, output]
                if not subset:
                    break
                subset = (subset - 1) & lacks
            continue
        bit = bits[feature[node]]
        ours = np.int64(children[node, 1 if row[feature[node]] > threshold[node] else 0])
        theirs = np.int64(children[node, 1 if other[feature[node]] > threshold[node] else 0])
        if ours == theirs:
            pending.append((ours, has, lacks))
            continue
        if not lacks & bit:
            pending.append((ours, has | bit, lacks))
        if not has & bit:
            pending.append((theirs, has, lacks | bit))
    for place in range(count):
        for mixture in range(2**count):
            if mixture >> place & 1:
                for output in range(value.shape[1]):
                    sums[mixture, output] += sums[mixture ^ 1 << place, output]
    return sums
