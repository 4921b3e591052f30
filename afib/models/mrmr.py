"""Rank features by maximum relevance and minimum redundancy (Peng, Long and Ding 2005)."""

import numpy as np
from scipy import stats

from afib.common.arrays import Floats, Ints

_BINS = 10


def mutual_information(a: Ints, b: Ints) -> float:
    """Return the mutual information, in nats, of two series of small whole numbers."""
    joint = a * (b.max() + 1) + b
    entropy_a, entropy_b, joint_entropy = (stats.entropy(np.bincount(series)) for series in (a, b, joint))
    return float(entropy_a + entropy_b - joint_entropy)


def rank(x: Floats, target: Ints, count: int) -> list[int]:
    """Return the best `count` columns, best first, by the difference criterion on deciles."""
    deciles = ((stats.rankdata(np.nan_to_num(x), "min", axis=0) - 1) * _BINS // len(x)).astype(int).T
    relevance = np.array([mutual_information(column, target) for column in deciles])
    redundancy = np.zeros(len(deciles))
    ranking: list[int] = []
    while len(ranking) < min(count, len(deciles)):
        criterion = relevance - redundancy / max(len(ranking), 1)
        criterion[ranking] = -np.inf
        ranking.append(int(criterion.argmax()))
        redundancy += [mutual_information(column, deciles[ranking[-1]]) for column in deciles]
    return ranking
