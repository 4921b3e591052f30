import numpy as np
import pytest

from afib.models import tree_walk
from afib.models.predictors import mixtures
from afib.models.tree_walk import Nodes, sum_leaves, sum_leaves_of_mixtures


@pytest.fixture(params=["one block", "many blocks"])
def trees(request, monkeypatch):
    """Six random trees of depth four with two outputs, and a lone leaf. Whole thresholds make rows tie with them."""
    if request.param == "many blocks":
        monkeypatch.setattr(tree_walk, "_PATHS_PER_BLOCK", 20)
        monkeypatch.setattr(tree_walk, "_MAX_TABLE_CELLS", 400)
    random, roots, node_count = np.random.default_rng(0), 31 * np.arange(7), 6 * 31 + 1
    node = np.arange(node_count)
    place = node % 31
    feature = np.where((place < 15) & (node < roots[-1]), random.integers(5, size=node_count), -1)
    children = np.column_stack((node + place + 1, node + place + 2))
    return Nodes(roots, feature, random.integers(3, size=node_count), children, random.normal(size=(node_count, 2)))


def walk(row, trees):
    total = 0
    for root in trees.roots:
        node = root
        while trees.feature[node] >= 0:
            left, right = trees.children[node]
            node = left if row[trees.feature[node]] <= trees.threshold[node] else right
        total += trees.value[node]
    return total


def test_the_sum_of_leaves_equals_a_walk_down_each_tree(trees):
    rows = np.random.default_rng(1).integers(4, size=(13, 5))
    np.testing.assert_allclose(sum_leaves(rows, trees), [walk(row, trees) for row in rows])


@pytest.mark.parametrize("groups", [[0, 0, 0, 0, 0], [1, 0, 3, 2, 1], [0, 1, 2, 3, 4]])
def test_the_sums_of_mixtures_equal_a_walk_for_each_mixture(trees, groups):
    row, groups = np.array([1, 2, 0, 1, 3]), np.array(groups)
    others = np.random.default_rng(1).integers(4, size=(5, 5))
    expected = [[walk(mixture, trees) for mixture in mixtures(row, other, groups)] for other in others]
    np.testing.assert_allclose(sum_leaves_of_mixtures(row, others, groups, trees), expected)
