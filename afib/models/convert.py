"""Turn fitted scikit-learn estimators into predictors that are plain arrays."""

from dataclasses import replace
from typing import Any

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier, RandomForestClassifier
from sklearn.multiclass import OneVsRestClassifier
from sklearn.svm import SVC

from afib.common.arrays import Floats, Ints
from afib.models.binary import BinaryClassifier
from afib.models.predictors import Kernel, Linear, Predictor, Trees

_Tree = tuple[Ints, Floats, Ints, Ints, Floats]  # feature, threshold, left, right, value


def to_predictor(estimator: Any) -> Predictor:
    """Return a predictor that gives the estimator's decision function (for a forest, its log shares)."""
    if isinstance(estimator, BinaryClassifier):
        found = estimator.predictor_
        # Single precision halves a model file and the time to score a day of beats; the estimator itself keeps double.
        return replace(found, vectors=found.vectors.astype(np.float32)) if isinstance(found, Kernel) else found
    if isinstance(estimator, HistGradientBoostingClassifier):
        return _boosted(estimator)
    if isinstance(estimator, RandomForestClassifier):
        members = [tree.tree_ for tree in estimator.estimators_]
        first = int(estimator.n_classes_ == 2)
        trees = [tree_arrays(tree, tree.value[:, 0, first:] / len(members)) for tree in members]
        return join_trees(trees, np.zeros(estimator.n_classes_ - first), shares=True)
    if isinstance(estimator, SVC) and estimator.kernel == "rbf":
        return _kernel([estimator])
    if isinstance(estimator, OneVsRestClassifier):
        return _kernel(estimator.estimators_)
    return Linear(np.atleast_2d(estimator.coef_).T.astype(float), np.atleast_1d(estimator.intercept_))


def tree_arrays(tree: Any, value: Floats) -> _Tree:
    """Return the arrays of one scikit-learn tree, with the given value at each node."""
    feature = np.where(tree.children_left < 0, -1, tree.feature)
    return feature, tree.threshold, tree.children_left, tree.children_right, value


def join_trees(trees: list[_Tree], bias: Floats, *, shares: bool = False) -> Trees:
    """Lay trees end to end in one predictor."""
    sizes = [len(tree[0]) for tree in trees]
    roots = np.cumsum([0, *sizes[:-1]])
    feature, threshold, left, right, value = (np.concatenate(part) for part in zip(*trees, strict=True))
    leaf = feature < 0
    children = np.column_stack((left, right)) + np.repeat(roots, sizes)[:, None]
    # Rounding a threshold down keeps `x <= threshold` as it was for every single-precision x.
    single = threshold.astype(np.float32)
    single = np.where(single > threshold, np.nextafter(single, np.float32(-np.inf)), single)
    return Trees(
        roots=roots.astype(np.int32),
        feature=feature.astype(np.int32),
        threshold=np.where(leaf, 0, single).astype(np.float32),
        children=np.where(leaf[:, None], 0, children).astype(np.int32),
        value=np.where(leaf[:, None], value, 0).astype(np.float32),
        bias=bias,
        shares=np.array(int(shares)),
    )


def _boosted(estimator: HistGradientBoostingClassifier) -> Trees:
    # scikit-learn has no public view of these trees; tests compare the result with its predictions.
    trees: list[_Tree] = []
    for iteration in estimator._predictors:
        for output, tree in enumerate(iteration):
            nodes = tree.nodes
            value = np.zeros((len(nodes), len(iteration)))
            value[:, output] = nodes["value"]
            feature = np.where(nodes["is_leaf"], -1, nodes["feature_idx"].astype(int))
            trees.append((feature, nodes["num_threshold"], nodes["left"], nodes["right"], value))
    return join_trees(trees, np.ravel(estimator._baseline_prediction).astype(float))


def _kernel(machines: list[SVC]) -> Kernel:
    """Join machines that share a kernel width and training rows, one output each."""
    rows = np.unique(np.concatenate([machine.support_ for machine in machines]))
    vectors = np.empty((len(rows), machines[0].n_features_in_), np.float32)
    weights = np.zeros((len(rows), len(machines)))
    for output, machine in enumerate(machines):
        places = np.searchsorted(rows, machine.support_)
        vectors[places], weights[places, output] = machine.support_vectors_, machine.dual_coef_[0]
    bias = np.array([machine.intercept_[0] for machine in machines])
    return Kernel(vectors, weights, bias, np.array(float(machines[0].gamma)))
