"""The paper's Tables 2 to 4 on `cinc2017`: four tasks, four feature sets, two classifiers, four levels of noise."""

from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedGroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from afib.common.arrays import Ints
from afib.errors import format_count
from afib.lab import folds, metrics
from afib.lab.protocols import mei2018_published as published
from afib.methods.mei2018 import make_estimator
from afib.models import mrmr
from afib.models.fit import TrainingRows
from afib.models.model import ScoreTable

# The last class of each task is its positive one.
TASKS = {
    "N/A": ("normal", "af"),
    "O/A": ("other", "af"),
    "N/O": ("normal", "other"),
    "N/O/A": ("normal", "other", "af"),
}
FOLD_COUNT = 10
# Table 4 tests on 15% of the strips: three parts of twenty.
_HOLDOUT_PARTS = 20
_HOLDOUT_TEST_PARTS = 3
_RANKED_FEATURES = 10
_EXPERIMENTS = tuple(product(published.FEATURE_COUNTS, published.CLASSIFIERS))
# The indices of the training rows, and of the test rows.
Split = tuple[Ints, Ints]


def _rank_features(rows: TrainingRows) -> list[int]:
    return mrmr.rank(rows.values, np.unique(rows.labels, return_inverse=True)[1], _RANKED_FEATURES)


def _select_columns(feature_set: str, features: tuple[str, ...], ranking: list[int]) -> list[int]:
    if feature_set == "all":
        return list(range(len(features)))
    if feature_set in features:
        return [features.index(feature_set)]
    return ranking[: int(feature_set)]


def run_split(rows: TrainingRows, split: Split, experiments: Sequence[tuple[str, str]]) -> pd.DataFrame:
    """Fit and test every task on one split. Ranking and scaling see the training part only.

    An experiment is a feature set and a classifier's name. The set is "all", a count of the best, or one feature.
    """
    all_training, all_test = map(rows.select_rows, split)
    ranking = _rank_features(all_training)
    results = []
    for task, classes in TASKS.items():
        training = all_training.select_rows(np.isin(all_training.labels, classes))
        test = all_test.select_rows(np.isin(all_test.labels, classes))
        for feature_set, classifier in experiments:
            columns = _select_columns(feature_set, rows.features, ranking)
            pipeline: Any = make_pipeline(StandardScaler(), make_estimator(classifier, len(columns), len(classes)))
            pipeline.fit(training.values[:, columns], pd.Categorical(training.labels, classes).codes)
            compute_scores = pipeline.predict_proba if classifier == "trees" else pipeline.decision_function
            scores = compute_scores(test.values[:, columns])
            if scores.ndim == 1:  # a two-class SVM gives only the score of the second class
                scores = np.column_stack((-scores, scores))
            predicted = np.array(classes)[scores.argmax(axis=1)]
            results.append(
                pd.DataFrame(
                    {
                        "task": task,
                        "feature_set": feature_set,
                        "classifier": classifier,
                        "label": test.labels,
                        "predicted_class": predicted,
                        "is_correct": predicted == test.labels,
                        "is_positive": test.labels == classes[-1],
                        "predicted_positive": predicted == classes[-1],
                        "score": scores[:, -1],
                    }
                )
            )
    return pd.concat(results)


def _split_rows(rows: TrainingRows, part_count: int, seed: int) -> list[Split]:
    splitter = StratifiedGroupKFold(part_count, shuffle=True, random_state=seed)
    return list(splitter.split(rows.values, rows.labels, rows.people))


def make_cross_validation_splits(rows: TrainingRows, repeats: int) -> list[Split]:
    return [split for repeat in range(repeats) for split in _split_rows(rows, FOLD_COUNT, repeat)]


def _make_holdout_splits(rows: TrainingRows, repeats: int) -> list[Split]:
    splits = []
    for repeat in range(repeats):
        test = np.concatenate([part for _, part in _split_rows(rows, _HOLDOUT_PARTS, repeat)[:_HOLDOUT_TEST_PARTS]])
        splits.append((np.setdiff1d(np.arange(len(rows.labels)), test), test))
    return splits


def _format_cell(results: pd.DataFrame, paper_accuracy_percent: float) -> str:
    is_positive = results["is_positive"]
    accuracy = results["is_correct"].mean()
    sensitivity = results["predicted_positive"][is_positive].mean()
    specificity = 1 - results["predicted_positive"][~is_positive].mean()
    auc = roc_auc_score(is_positive, results["score"])
    return (
        f"{100 * accuracy:.1f} ({paper_accuracy_percent:.1f}); "
        f"{100 * sensitivity:.0f}, {100 * specificity:.0f}, {100 * auc:.0f}"
    )


def _format_snr(snr_db: float) -> str:
    return "No added noise" if snr_db == np.inf else f"{snr_db} dB"


def _make_accuracy_table(
    title: str, protocol: str, rows_by_snr: dict[float, TrainingRows], splits: list[Split]
) -> ScoreTable:
    rows = []
    for snr_db, strips in rows_by_snr.items():
        run_experiments = partial(run_split, strips, experiments=_EXPERIMENTS)
        results = pd.concat(folds.map_in_parallel(run_experiments, splits, title))
        grouped = results.groupby(["feature_set", "classifier", "task"])
        for feature_set, classifier in _EXPERIMENTS:
            paper_accuracies = published.get_accuracies(title, snr_db, feature_set, classifier)
            cells = [
                _format_cell(grouped.get_group((feature_set, classifier, task)), paper_accuracy)
                for task, paper_accuracy in zip(TASKS, paper_accuracies, strict=True)
            ]
            rows.append([_format_snr(snr_db), feature_set, classifier, *cells])
    note = (
        f"The paper's experiment, not the shipped rule: a model for each task, and the guard off. {protocol} "
        "Each cell, in percent: accuracy (the paper's); sensitivity, specificity, AUC."
    )
    return metrics.make_table(title, ["SNR", "Features", "Classifier", *TASKS], rows, note)


def make_tables(rows_by_snr: dict[float, TrainingRows], repeats: int) -> list[ScoreTable]:
    """Run the experiments on the features at each level of noise."""
    rankings = [[rows.features[column] for column in _rank_features(rows)] for rows in rows_by_snr.values()]
    table_two = metrics.make_table(
        "Table 2",
        ["Rank", *map(_format_snr, rows_by_snr), "Paper, no added noise"],
        [[rank, *names] for rank, names in enumerate(zip(*rankings, published.RANKING, strict=True), 1)],
        "The ten best features by mRMR.",
    )
    runs = f"{format_count(repeats, 'run')} (the paper: 10)."
    cross_validation = make_cross_validation_splits(rows_by_snr[np.inf], repeats)
    holdout = _make_holdout_splits(rows_by_snr[np.inf], repeats)
    return [
        table_two,
        _make_accuracy_table("Table 3", f"{FOLD_COUNT}-fold cross-validation, {runs}", rows_by_snr, cross_validation),
        _make_accuracy_table("Table 4", f"Trained on 85% and tested on 15%, {runs}", rows_by_snr, holdout),
    ]
