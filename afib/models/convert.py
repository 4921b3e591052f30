"""Turn fitted scikit-learn estimators into predictors that are plain arrays."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import sklearn
from sklearn.ensemble import HistGradientBoostingClassifier, RandomForestClassifier
from sklearn.multiclass import OneVsRestClassifier
from sklearn.svm import SVC

from afib.common.arrays import Floats, Ints
from afib.errors import AfibError
from afib.models.binary import BinaryClassifier
from afib.models.predictors import Kernel, Linear, Predictor, Trees

_MAX_CHECKED_ROWS = 2000
# In log-odds. Leaves are stored in single precision, which moves a sum of hundreds of them by about 1e-6.
_MAX_CONVERSION_ERROR = 1e-4


class TreeArrays(NamedTuple):
    """One decision tree, with an element for each node. A leaf has the feature -1."""

    feature: Ints
    threshold: Floats
    left: Ints
    right: Ints
    value: Floats


def to_predictor(estimator: Any, training_rows: Floats) -> Predictor:
    """Return a predictor that gives the estimator's decision function (for a forest, its log shares).

    The rows serve to check a conversion that has to read scikit-learn's private attributes.
    """
    if isinstance(estimator, BinaryClassifier):
        predictor = estimator.predictor_
        if isinstance(predictor, Kernel):
            # Single precision halves the model file, and the time to score a day of beats.
            return replace(predictor, vectors=predictor.vectors.astype(np.float32))
        return predictor
    if isinstance(estimator, HistGradientBoostingClassifier):
        return _convert_boosted_trees(estimator, training_rows)
    if isinstance(estimator, RandomForestClassifier):
        return _convert_forest(estimator)
    if isinstance(estimator, SVC) and estimator.kernel == "rbf":
        return _convert_kernel_machines([estimator])
    if isinstance(estimator, OneVsRestClassifier):
        return _convert_kernel_machines(estimator.estimators_)
    return Linear(np.atleast_2d(estimator.coef_).T.astype(float), np.atleast_1d(estimator.intercept_))


def tree_arrays(tree: Any, value: Floats) -> TreeArrays:
    """Return the arrays of one scikit-learn tree, with the given value at each node."""
    feature = np.where(tree.children_left < 0, -1, tree.feature)
    return TreeArrays(feature, tree.threshold, tree.children_left, tree.children_right, value)


def join_trees(trees: list[TreeArrays], bias: Floats, *, shares: bool = False) -> Trees:
    """Lay trees end to end in one predictor."""
    node_counts = [len(tree.feature) for tree in trees]
    roots = np.cumsum([0, *node_counts[:-1]])
    feature, threshold, left, right, value = (np.concatenate(part) for part in zip(*trees, strict=True))
    is_leaf = feature < 0
    children = np.column_stack((left, right)) + np.repeat(roots, node_counts)[:, None]
    # Rounding a threshold down keeps `x <= threshold` as it was for every single-precision x.
    rounded = threshold.astype(np.float32)
    rounded_down = np.where(rounded > threshold, np.nextafter(rounded, np.float32(-np.inf)), rounded)
    return Trees(
        roots=roots.astype(np.int32),
        feature=feature.astype(np.int32),
        threshold=np.where(is_leaf, 0, rounded_down).astype(np.float32),
        children=np.where(is_leaf[:, None], 0, children).astype(np.int32),
        value=np.where(is_leaf[:, None], value, 0).astype(np.float32),
        bias=bias,
        shares=np.array(int(shares)),
    )


def _convert_forest(forest: RandomForestClassifier) -> Trees:
    # Of two classes, only the second's share is kept.
    first_class = 1 if forest.n_classes_ == 2 else 0
    members = [member.tree_ for member in forest.estimators_]
    trees = [tree_arrays(tree, tree.value[:, 0, first_class:] / len(members)) for tree in members]
    return join_trees(trees, np.zeros(forest.n_classes_ - first_class), shares=True)


def _convert_boosted_trees(estimator: HistGradientBoostingClassifier, training_rows: Floats) -> Trees:
    """Convert boosted trees, and refuse the result unless it scores the rows as the estimator does.

    scikit-learn has no public view of these trees, so any release may change what is read here.
    """
    step = len(training_rows) // _MAX_CHECKED_ROWS + 1
    rows = training_rows[::step].astype(np.float32).astype(float)
    expected = estimator.decision_function(rows).reshape(len(rows), -1)
    try:
        trees = _read_private_trees(estimator)
        np.testing.assert_allclose(trees(rows), expected, rtol=0, atol=_MAX_CONVERSION_ERROR, strict=True)
    except (AssertionError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise AfibError(
            f"No model was made: afib cannot read the boosted trees of scikit-learn {sklearn.__version__}. "
            f'Upgrade afib, or run: pip install "scikit-learn<{sklearn.__version__}"'
        ) from error
    return trees


def _read_private_trees(estimator: HistGradientBoostingClassifier) -> Trees:
    trees = []
    for iteration in estimator._predictors:
        for output, tree in enumerate(iteration):
            nodes = tree.nodes
            value = np.zeros((len(nodes), len(iteration)))
            value[:, output] = nodes["value"]
            feature = np.where(nodes["is_leaf"], -1, nodes["feature_idx"].astype(int))
            trees.append(TreeArrays(feature, nodes["num_threshold"], nodes["left"], nodes["right"], value))
    return join_trees(trees, np.ravel(estimator._baseline_prediction).astype(float))


def _convert_kernel_machines(machines: list[SVC]) -> Kernel:
    """Join machines that share a kernel width and training rows, one output each."""
    rows = np.unique(np.concatenate([machine.support_ for machine in machines]))
    vectors = np.empty((len(rows), machines[0].n_features_in_), np.float32)
    weights = np.zeros((len(rows), len(machines)))
    for output, machine in enumerate(machines):
        positions = np.searchsorted(rows, machine.support_)
        vectors[positions], weights[positions, output] = machine.support_vectors_, machine.dual_coef_[0]
    bias = np.array([machine.intercept_[0] for machine in machines])
    return Kernel(vectors, weights, bias, np.array(float(machines[0].gamma)))
