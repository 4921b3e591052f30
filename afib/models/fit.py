"""Fit a classifier. Scaling and calibration are part of the fit, so they stay inside a fold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax
from sklearn.base import clone
from sklearn.ensemble import HistGradientBoostingClassifier, RandomForestClassifier
from sklearn.model_selection import StratifiedGroupKFold
from sklearn.svm import SVC, LinearSVC
from threadpoolctl import threadpool_limits

from afib.common.arrays import Floats, Ints, Mask
from afib.models.classifier import PERCENTILES, Classifier, standardise
from afib.models.convert import to_predictor
from afib.models.detector import Detector
from afib.models.robustboost import RobustBoost

# A classifier keeps some training cases as the background of its explanations. They are chosen from a random pool,
# and there are as many as fit into a fixed count of values, which bounds the model file.
_CASE_POOL_SIZE = 4000
_MAX_CASE_VALUES = 12_000
_MIN_CASES = 48
_MAX_CASES = 200
_CALIBRATION_FOLDS = 3
_CALIBRATION_SLOPE_RANGE = (0.05, 20)
_MIN_ROWS_FOR_THREADS = 50_000


@dataclass(frozen=True, eq=False)
class TrainingRows:
    """Training data: feature values, and for each row its class and the person it came from."""

    features: tuple[str, ...]
    values: Floats
    labels: NDArray[np.str_]
    people: NDArray[Any]

    def select_rows(self, rows: Mask | Ints) -> TrainingRows:
        return TrainingRows(self.features, self.values[rows], self.labels[rows], self.people[rows])

    @classmethod
    def join(cls, parts: Sequence[TrainingRows]) -> TrainingRows:
        columns = zip(*((part.values, part.labels, part.people) for part in parts), strict=True)
        return cls(parts[0].features, *map(np.concatenate, columns))

    def select_features(self, features: Sequence[str]) -> TrainingRows:
        columns = [self.features.index(name) for name in features]
        return replace(self, features=tuple(features), values=self.values[:, columns])


def classes_of(rows: TrainingRows) -> tuple[str, ...]:
    """Return the labels in the order in which estimators number them, AF last."""
    return tuple(sorted(set(rows.labels.tolist()), key=lambda label: (label == "af", label)))


def fit(
    rows: TrainingRows,
    estimators: Sequence[Any],
    *,
    calibrate: bool = True,
    scaling: tuple[Floats, Floats] | None = None,
) -> Classifier:
    """Fit estimators to rows and return them as one classifier.

    Parameters
    ----------
    estimators
        One scikit-learn classifier, or an odd number that vote.
    calibrate
        Scale each score to log-odds on people held out from it. The boundary does not move.
    scaling
        The centre and scale of each feature; by default its median and standard deviation.
    """
    classes = classes_of(rows)
    target = pd.Categorical(rows.labels, classes).codes.astype(int)
    frame = pd.DataFrame(rows.values)
    centre, scale = scaling or _measure_scaling(rows.values)
    scale = np.where(scale > 0, scale, 1.0)
    standardised = standardise(rows.values, centre, scale).astype(np.float32).astype(float)
    # On little data, boosting's threads spend their time waiting for each other, above all on a busy machine.
    with threadpool_limits(1 if len(standardised) < _MIN_ROWS_FOR_THREADS else None, "openmp"):
        members = tuple(
            to_predictor(clone(estimator).fit(standardised, target), standardised) for estimator in estimators
        )
        slopes = [
            _calibration_slope(estimator, standardised, target, rows.people) if calibrate else 1.0
            for estimator in estimators
        ]

    is_af = rows.labels == "af"
    quantiles = np.divide(PERCENTILES, 100)
    ranges = [frame[in_class].quantile(quantiles).fillna(0).to_numpy(float) for in_class in (~is_af, is_af)]
    pool = balanced_draw(is_af, _CASE_POOL_SIZE, np.random.default_rng(0))
    cases = rows.values[pool]
    classifier = Classifier(
        features=rows.features,
        classes=classes,
        centre=centre,
        scale=scale,
        members=members,
        slopes=np.array(slopes),
        ranges=np.array(ranges, np.float32),
        cases=np.where(np.isfinite(cases), cases, centre).astype(np.float32),
        case_is_af=is_af[pool],
    )
    return _with_typical_cases(classifier, int(np.clip(_MAX_CASE_VALUES // len(centre), _MIN_CASES, _MAX_CASES)))


def fit_detector(rows: TrainingRows, estimator: Any, weights: Floats | None = None) -> Detector:
    """Fit one estimator to rows, each with its weight. The estimator sees the classes numbered alphabetically."""
    classes, target = np.unique(rows.labels, return_inverse=True)
    centre, scale = _measure_scaling(rows.values)
    standardised = standardise(rows.values, centre, scale).astype(np.float32).astype(float)
    with threadpool_limits(1, "openmp"):
        predictor = to_predictor(clone(estimator).fit(standardised, target, sample_weight=weights), standardised)
    return Detector(rows.features, tuple(classes.tolist()), centre, scale, predictor)


def _measure_scaling(values: Floats) -> tuple[Floats, Floats]:
    """Return each feature's median and standard deviation; 1 in place of a deviation of zero."""
    frame = pd.DataFrame(values)
    deviation = frame.std().to_numpy(float)
    return frame.median().fillna(0).to_numpy(float), np.where(deviation > 0, deviation, 1.0)


def _with_typical_cases(classifier: Classifier, max_cases: int) -> Classifier:
    """Keep of each class the cases at even quantiles of the score, whose mean is then the class's own."""
    # The cases alternate between the classes, so each class is a column here.
    order = np.argsort(classifier.score(classifier.cases).reshape(-1, 2), axis=0, kind="stable")
    pair_count = min(max_cases // 2, len(order))
    ranks = ((np.arange(pair_count) + 0.5) * len(order) / pair_count).astype(int)
    indices = np.arange(len(classifier.cases)).reshape(-1, 2)
    typical = np.take_along_axis(indices, order[ranks], axis=0).ravel()
    return replace(classifier, cases=classifier.cases[typical], case_is_af=classifier.case_is_af[typical])


def balanced_draw(is_af: Mask, max_rows: int, random: np.random.Generator) -> Ints:
    """Draw rows without AF and with AF in turn, without replacement, and at most `max_rows` in all."""
    rows_by_class = np.flatnonzero(~is_af), np.flatnonzero(is_af)
    pair_count = min(max_rows // 2, *map(len, rows_by_class))
    return np.column_stack([random.choice(rows, pair_count, replace=False) for rows in rows_by_class]).ravel()


def standard_estimator(name: str, feature_count: int) -> Any:
    """Return a classifier that the six-axis papers name. They give no parameters, so these are the usual ones."""
    return {
        "svm": LinearSVC(C=0.01, class_weight="balanced", random_state=0),
        "ksvm": SVC(gamma=1 / feature_count, class_weight="balanced"),
        "forest": RandomForestClassifier(60, min_samples_leaf=3, class_weight="balanced", random_state=0),
        "robustboost": RobustBoost(),
    }[name]


def boosted_trees(
    row_count: int, *, rounds: int, leaves: int, learning_rate: float, feature_fraction: float
) -> HistGradientBoostingClassifier:
    """Return seeded gradient boosting whose leaves stay large enough for the amount of data.

    `feature_fraction` is the share of the features that each split may choose from.
    """
    return HistGradientBoostingClassifier(
        max_iter=rounds,
        learning_rate=learning_rate,
        max_leaf_nodes=leaves,
        min_samples_leaf=int(np.clip(row_count // 600, 3, 200)),
        l2_regularization=10,
        max_features=feature_fraction,
        max_bins=127,
        early_stopping=False,
        random_state=0,
    )


def _calibration_slope(estimator: Any, standardised: Floats, target: Ints, people: NDArray[Any]) -> float:
    """Find the factor that makes held-out scores the best log-odds (temperature scaling)."""
    class_count = int(target.max()) + 1
    if min(len(set(people[target == label])) for label in range(class_count)) < _CALIBRATION_FOLDS:
        return 1.0
    scores, truths = [], []
    for train, test in StratifiedGroupKFold(_CALIBRATION_FOLDS).split(standardised, target, people):
        if len(test) and len(set(target[train])) == class_count:
            predictor = to_predictor(clone(estimator).fit(standardised[train], target[train]), standardised[train])
            scores.append(predictor(standardised[test]))
            truths.append(target[test])
    if not scores:
        return 1.0
    score, truth = np.concatenate(scores), np.concatenate(truths)
    if class_count == 2:
        score = np.column_stack((np.zeros(len(score)), score))
    # Platt's softened targets keep the slope finite when the classes separate.
    soft_targets = (np.eye(class_count)[truth] * len(truth) + 1) / (len(truth) + class_count)

    def loss(slope: float) -> float:
        return float(-(soft_targets * log_softmax(slope * score, axis=1)).sum())

    return float(minimize_scalar(loss, bounds=_CALIBRATION_SLOPE_RANGE, method="bounded").x)
