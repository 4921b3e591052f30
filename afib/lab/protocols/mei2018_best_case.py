"""The paper's Figure 7 and its baseline of AFEv alone, on `cinc2017` with no added noise."""

from functools import partial

import numpy as np
import pandas as pd
from sklearn.metrics import roc_curve

from afib.lab import folds, metrics
from afib.lab.protocols.mei2018_tables import TASKS, make_cross_validation_splits, run_split
from afib.models.fit import TrainingRows
from afib.models.model import Curve, ScoreTable

_EXPERIMENTS = (("all", "trees"), ("afev", "svm"), ("afev", "trees"))
# The false-positive rates at which the ROC curves are kept, and those that the table lists.
_CURVE_FALSE_POSITIVE_RATES = np.concatenate((np.linspace(0, 0.2, 21), np.linspace(0.25, 1, 16))).round(2)
_LISTED_FALSE_POSITIVE_RATES = (0.01, 0.02, 0.05, 0.1, 0.2)
_NOTE = "The paper's experiment, not the shipped rule: 10-fold cross-validation, with no added noise."


def _make_baseline_table(results: pd.DataFrame) -> ScoreTable:
    rows = []
    for (feature_set, classifier), strips in results.groupby(["feature_set", "classifier"]):
        two_class, three_class = strips[strips["task"] == "N/A"], strips[strips["task"] == "N/O/A"]
        fractions = (
            two_class["is_correct"].mean(),
            two_class["predicted_positive"][two_class["is_positive"]].mean(),
            three_class["is_correct"].mean(),
        )
        features = "All features" if feature_set == "all" else "AFEv"
        rows.append([f"{features}, {classifier}", *(f"{fraction:.1%}" for fraction in fractions)])
    rows.append(["The paper, AFEv", "94.6%", "73%", "65%"])
    return metrics.make_table(
        "AFEv alone", ["Features", "N/A accuracy", "N/A sensitivity", "N/O/A accuracy"], rows, _NOTE
    )


def _compute_curve(task: str, results: pd.DataFrame) -> Curve:
    false_positive_rates, sensitivities, _ = roc_curve(results["is_positive"], results["score"])
    on_grid = np.interp(_CURVE_FALSE_POSITIVE_RATES, false_positive_rates, sensitivities).round(4)
    return Curve(label=task, false_alarms=[0, *_CURVE_FALSE_POSITIVE_RATES.tolist()], hits=[0, *on_grid.tolist()])


def run_best_case(rows: TrainingRows, repeats: int) -> tuple[list[ScoreTable], list[Curve]]:
    """Return the tables, and each task's ROC curve."""
    splits = make_cross_validation_splits(rows, repeats)
    split_results = folds.map_in_parallel(partial(run_split, rows, experiments=_EXPERIMENTS), splits, "Figure 7")
    results = pd.concat(split_results, ignore_index=True)
    all_features = results[results["feature_set"] == "all"]
    three_class, classes = all_features[all_features["task"] == "N/O/A"], list(TASKS["N/O/A"])
    matrix = pd.crosstab(three_class["label"], three_class["predicted_class"])
    matrix = matrix.reindex(index=classes, columns=classes, fill_value=0)
    curves = [_compute_curve(task, all_features[all_features["task"] == task]) for task in TASKS]
    points = [
        [curve.label, *(f"{curve.hits[curve.false_alarms.index(rate)]:.1%}" for rate in _LISTED_FALSE_POSITIVE_RATES)]
        for curve in curves
    ]
    note = f"{_NOTE} All features, and bagged trees."
    return [
        metrics.make_table(
            "Figure 7: confusion matrix",
            ["Label", *(f"Called {name}" for name in classes)],
            matrix.reset_index().to_numpy().tolist(),
            note,
        ),
        metrics.make_table(
            "Figure 7: ROC curves",
            ["Task", *(f"At {rate:.0%} false alarms" for rate in _LISTED_FALSE_POSITIVE_RATES)],
            points,
            f"{note} Sensitivity for each task's last class; the model's card in the app draws the curves.",
        ),
        _make_baseline_table(results),
    ], curves
