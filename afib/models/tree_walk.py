"""Send rows down decision trees. Every row walks every tree at once, a level at a time."""

from dataclasses import dataclass

import numpy as np

from afib.common import progress
from afib.common.arrays import Floats, Ints

_WALKERS = 65_536  # pairs of a row and a tree at once, so that they stay in the processor's cache
_CELLS = 2**21  # of the table of leaves by their conditions, which bounds the memory


@dataclass(frozen=True, eq=False)
class Nodes:
    """Trees laid end to end; see `afib.models.predictors.Trees`."""

    roots: Ints
    feature: Ints
    threshold: Floats
    children: Ints
    value: Floats


def walk(x: Floats, trees: Nodes) -> Floats:
    """Sum, for each row, the values of the leaves that it reaches."""
    feature, children = trees.feature.astype(np.intp), trees.children.ravel().astype(np.intp)

    def summed(rows: Floats) -> Floats:
        leaves = np.tile(trees.roots.astype(np.intp), len(rows))
        walker = np.flatnonzero(feature[leaves] >= 0)
        node, row_start = leaves[walker], walker // len(trees.roots) * x.shape[1]
        while len(node):
            node = children.take(2 * node + (rows.take(row_start + feature.take(node)) > trees.threshold.take(node)))
            leaves[walker] = node
            going = np.flatnonzero(feature.take(node) >= 0)
            walker, node, row_start = walker.take(going), node.take(going), row_start.take(going)
        reached = trees.value.take(leaves, axis=0).reshape(len(rows), len(trees.roots), trees.value.shape[1])
        return reached.sum(axis=1, dtype=float)

    blocks = np.array_split(x, len(x) * len(trees.roots) // _WALKERS + 1)
    return np.vstack(progress.in_threads(summed, blocks, "Scoring"))


def walk_mixtures(row: Floats, others: Floats, groups: Ints, trees: Nodes) -> Floats:
    """Sum the leaves for every mixture of a row with each of the others: by other row, mixture and output.

    Mixture m takes a feature from `row` if it has the bit of that feature's group. A leaf is reached by the mixtures
    that have some bits and lack others, so its condition is a number with a digit a group: 0 for either, 1 for
    "lacks", 2 for "has". Leaves are summed by that number, and then each digit is turned into a bit.
    """
    count = int(groups.max()) + 1
    step = max(_CELLS // (3**count * trees.value.shape[1]), 1)
    parts = [_mixtures(row, others[at : at + step], groups, count, trees) for at in range(0, len(others), step)]
    return np.concatenate(parts)


def _mixtures(row: Floats, others: Floats, groups: Ints, count: int, trees: Nodes) -> Floats:
    places, children = 3**groups, trees.children.ravel()
    node = np.tile(trees.roots, len(others))
    other, condition = np.repeat(np.arange(len(others)), len(trees.roots)), np.zeros(len(node), int)
    cells, leaves = [np.empty(0, int)], [np.empty(0, int)]
    while len(node):
        ended = trees.feature[node] < 0
        cells.append(condition[ended] * len(others) + other[ended])
        leaves.append(node[ended])
        node, other, condition = node[~ended], other[~ended], condition[~ended]
        feature, threshold = trees.feature[node], trees.threshold[node]
        ours, theirs = row[feature] > threshold, others[other, feature] > threshold
        place = places[feature]
        digit = condition // place % 3
        # Where the rows part and the group is still open, the walker follows ours, and a new one follows theirs.
        parting = np.flatnonzero((ours != theirs) & (digit == 0))
        node = children[np.r_[2 * node + np.where(digit == 1, theirs, ours), 2 * node[parting] + theirs[parting]]]
        other, condition = np.r_[other, other[parting]], np.r_[condition, condition[parting] + place[parting]]
        condition[parting] += 2 * place[parting]
    cell, values = np.concatenate(cells), trees.value[np.concatenate(leaves)]
    sums = np.array([np.bincount(cell, output, 3**count * len(others)) for output in values.T], float)
    for done in range(count):
        digits = sums.reshape(len(sums) * 2**done, 3, -1)
        sums = (digits[:, 1:] + digits[:, :1]).reshape(len(sums), -1)
    return sums.reshape(len(sums), 2**count, len(others)).T
