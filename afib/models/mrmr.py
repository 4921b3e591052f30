"""Rank features by maximum relevance and minimum redundancy (Peng, Long and Ding 2005)."""

import numpy as np
from scipy import stats

from afib.common.arrays import Floats, Ints

_BINS = 10


def mutual_information(a: Ints, b: Ints) -> float:
    """Return the mutual information, in nats, of two series of small whole numbers."""
    joint = a * (b.max() + 1) + b
    return float(sum(sign * stats.entropy(np.bincount(x)) for sign, x in ((1, a), (1, b), (-1, joint))))


def rank(x: Floats, target: Ints, count: int) -> list[int]:
    """Return the best `count` columns, best first, by the difference criterion on deciles."""
    codes = ((stats.rankdata(np.nan_to_num(x), "min", axis=0) - 1) * _BINS // len(x)).astype(int).T
    relevance = np.array([mutual_information(column, target) for column in codes])
    redundancy = np.zeros(len(codes))
    chosen: list[int] = []
    while len(chosen) < min(count, len(codes)):
        merit = relevance - redundancy / max(len(chosen), 1)
        merit[chosen] = -np.inf
        chosen.append(int(merit.argmax()))
        redundancy += [mutual_information(column, codes[chosen[-1]]) for column in codes]
    return chosen
