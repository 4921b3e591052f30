"""Send rows down decision trees. Every row walks every tree at once, a level at a time."""

from dataclasses import dataclass

import numpy as np

from afib.common import progress
from afib.common.arrays import Floats, Ints

_PATHS_PER_BLOCK = 65_536  # pairs of a row and a tree at once, so that they stay in the processor's cache
_MAX_TABLE_CELLS = 2**21  # of the table of leaves by their conditions, which bounds the memory
# The digits of a leaf's condition: see `sum_leaves_of_mixtures`.
_EITHER = 0
_LACKS = 1
_HAS = 2


@dataclass(frozen=True, eq=False)
class Nodes:
    """Trees laid end to end; see `afib.models.predictors.Trees`."""

    roots: Ints
    feature: Ints
    threshold: Floats
    children: Ints
    value: Floats


def sum_leaves(x: Floats, trees: Nodes) -> Floats:
    """Sum, for each row, the values of the leaves that it reaches."""
    feature, children = trees.feature.astype(np.intp), trees.children.ravel().astype(np.intp)

    def sum_block(rows: Floats) -> Floats:
        # A path is one row in one tree. `take` is used for indexing because it is faster.
        leaves = np.tile(trees.roots.astype(np.intp), len(rows))
        path = np.flatnonzero(feature[leaves] >= 0)
        node, row_start = leaves[path], path // len(trees.roots) * x.shape[1]
        while len(node):
            goes_right = rows.take(row_start + feature.take(node)) > trees.threshold.take(node)
            node = children.take(2 * node + goes_right)
            leaves[path] = node
            unfinished = np.flatnonzero(feature.take(node) >= 0)
            path, node, row_start = path.take(unfinished), node.take(unfinished), row_start.take(unfinished)
        leaf_values = trees.value.take(leaves, axis=0).reshape(len(rows), len(trees.roots), trees.value.shape[1])
        return leaf_values.sum(axis=1, dtype=float)

    blocks = np.array_split(x, len(x) * len(trees.roots) // _PATHS_PER_BLOCK + 1)
    return np.vstack(progress.map_in_threads(sum_block, blocks, "Scoring"))


def sum_leaves_of_mixtures(row: Floats, others: Floats, groups: Ints, trees: Nodes) -> Floats:
    """Sum the leaves for every mixture of a row with each of the others: by other row, mixture and output.

    Mixture m takes a feature from `row` if it has the bit of that feature's group. A leaf is reached by the mixtures
    that have some bits and lack others, so its condition is a number with a digit a group: 0 for either, 1 for
    "lacks", 2 for "has". Leaves are summed by that number, and then each digit is turned into a bit.
    """
    group_count = int(groups.max()) + 1
    block_size = max(_MAX_TABLE_CELLS // (3**group_count * trees.value.shape[1]), 1)
    blocks = (others[start : start + block_size] for start in range(0, len(others), block_size))
    return np.concatenate([_sum_block_of_mixtures(row, block, groups, group_count, trees) for block in blocks])


def _sum_block_of_mixtures(row: Floats, others: Floats, groups: Ints, group_count: int, trees: Nodes) -> Floats:
    cells, leaves = _find_reachable_leaves(row, others, groups, trees)
    cell_count = 3**group_count * len(others)
    sums = np.array([np.bincount(cells, output, cell_count) for output in trees.value[leaves].T], float)
    # One group at a time, the leaves that "either" reaches are added to those of "lacks" and of "has".
    for groups_done in range(group_count):
        by_digit = sums.reshape(len(sums) * 2**groups_done, 3, -1)
        sums = (by_digit[:, 1:] + by_digit[:, :1]).reshape(len(sums), -1)
    return sums.reshape(len(sums), 2**group_count, len(others)).T


def _find_reachable_leaves(row: Floats, others: Floats, groups: Ints, trees: Nodes) -> tuple[Ints, Ints]:
    """Return each leaf that a mixture can reach, after its cell in a table of conditions by other rows."""
    digit_values, children = 3**groups, trees.children.ravel()
    node = np.tile(trees.roots, len(others))
    other, condition = np.repeat(np.arange(len(others)), len(trees.roots)), np.zeros(len(node), int)
    cells, leaves = [np.empty(0, int)], [np.empty(0, int)]
    while len(node):
        at_leaf = trees.feature[node] < 0
        cells.append(condition[at_leaf] * len(others) + other[at_leaf])
        leaves.append(node[at_leaf])
        node, other, condition = node[~at_leaf], other[~at_leaf], condition[~at_leaf]
        feature, threshold = trees.feature[node], trees.threshold[node]
        row_goes_right, other_goes_right = row[feature] > threshold, others[other, feature] > threshold
        digit_value = digit_values[feature]
        digit = condition // digit_value % 3
        # Where the two rows go different ways and the group is undecided, the path follows `row`, and a new path
        # follows the other row.
        forks = np.flatnonzero((row_goes_right != other_goes_right) & (digit == _EITHER))
        goes_right = np.where(digit == _LACKS, other_goes_right, row_goes_right)
        node = children[np.concatenate((2 * node + goes_right, 2 * node[forks] + other_goes_right[forks]))]
        other = np.concatenate((other, other[forks]))
        condition = np.concatenate((condition, condition[forks] + _LACKS * digit_value[forks]))
        condition[forks] += _HAS * digit_value[forks]
    return np.concatenate(cells), np.concatenate(leaves)
