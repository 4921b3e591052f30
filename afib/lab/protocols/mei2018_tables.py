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
from afib.errors import counted
from afib.lab import folds, metrics
from afib.lab.protocols import mei2018_published as published
from afib.methods.mei2018 import estimator
from afib.models import mrmr
from afib.models.fit import Rows
from afib.models.model import ScoreTable

# The last class of each task is its positive one.
TASKS = {
    "N/A": ("normal", "af"),
    "O/A": ("other", "af"),
    "N/O": ("normal", "other"),
    "N/O/A": ("normal", "other", "af"),
}
SNRS_DB = (np.inf, 30, 20, 10)
TOPS, CLASSIFIERS = ("all", "10", "8", "5"), ("svm", "trees")
_CHOICES = tuple(product(TOPS, CLASSIFIERS))


def _ranking(rows: Rows) -> list[int]:
    return mrmr.rank(rows.values, np.unique(rows.labels, return_inverse=True)[1], 10)


def run_split(rows: Rows, split: tuple[Ints, Ints], choices: Sequence[tuple[str, str]] = _CHOICES) -> pd.DataFrame:
    """Fit and test every task on one split. Ranking and scaling see the training part only.

    A choice is a classifier's features and its name. They are "all", a count of the best, or one feature's name.
    """
    ranking, results = _ranking(rows.where(split[0])), []
    for (task, classes), (top, name) in product(TASKS.items(), choices):
        named = [index for index, feature in enumerate(rows.features) if top in ("all", feature)]
        columns = named or ranking[: int(top)]
        train, test = (rows.where(at[np.isin(rows.labels[at], classes)]) for at in split)
        x = train.values[:, columns]
        model: Any = make_pipeline(StandardScaler(), estimator(name, x.shape[1], len(classes)))
        model.fit(x, pd.Categorical(train.labels, classes).codes)
        scores = (model.predict_proba if name == "trees" else model.decision_function)(test.values[:, columns])
        scores = np.column_stack((-scores, scores)) if scores.ndim == 1 else scores
        called = np.array(classes)[scores.argmax(axis=1)]
        found = {
            "label": test.labels,
            "class": called,
            "right": called == test.labels,
            "positive": test.labels == classes[-1],
            "called": called == classes[-1],
        }
        results.append(
            pd.DataFrame(found).assign(score=scores[:, -1], person=test.people, task=task, top=top, classifier=name)
        )
    return pd.concat(results)


def make_splits(rows: Rows, repeats: int) -> dict[str, list[tuple[Ints, Ints]]]:
    found: dict[str, list[tuple[Ints, Ints]]] = {"Table 3": [], "Table 4": []}
    for repeat in range(repeats):
        found["Table 3"] += StratifiedGroupKFold(10, shuffle=True, random_state=repeat).split(
            rows.values, rows.labels, rows.people
        )
        twentieths = list(
            StratifiedGroupKFold(20, shuffle=True, random_state=repeat).split(rows.values, rows.labels, rows.people)
        )
        test = np.concatenate([part for _, part in twentieths[:3]])
        found["Table 4"].append((np.setdiff1d(np.arange(len(rows.labels)), test), test))
    return found


def _cell(results: pd.DataFrame, paper: float) -> str:
    positive = results["positive"]
    values = (
        results["right"].mean(),
        results["called"][positive].mean(),
        1 - results["called"][~positive].mean(),
        roc_auc_score(positive, results["score"]),
    )
    return "{:.1f} ({:.1f}); {:.0f}, {:.0f}, {:.0f}".format(100 * values[0], paper, *(100 * v for v in values[1:]))


def _level(snr: float) -> str:
    return "No added noise" if snr == np.inf else f"{snr} dB"


def _table(title: str, protocol: str, by_snr: dict[float, pd.DataFrame]) -> ScoreTable:
    rows, papers = [], iter(published.ACCURACY[title])
    for snr, results in by_snr.items():
        grouped = results.groupby(["top", "classifier", "task"])
        for top, name in product(TOPS, CLASSIFIERS):
            cells = [
                _cell(grouped.get_group((top, name, task)), paper)
                for task, paper in zip(TASKS, next(papers), strict=True)
            ]
            rows.append([_level(snr), top, name, *cells])
    note = (
        f"The paper's experiment, not the shipped rule: a model for each task, and the guard off. {protocol} "
        "Each cell, in percent: accuracy (the paper's); sensitivity, specificity, AUC."
    )
    return metrics.table(title, ["SNR", "Features", "Classifier", *TASKS], rows, note)


def tables(rows: dict[float, Rows], repeats: int) -> list[ScoreTable]:
    """Run the experiments on the features at each level of noise."""
    splits = make_splits(rows[np.inf], repeats)
    results = {
        title: {snr: pd.concat(folds.parallel(partial(run_split, rows[snr]), parts, title)) for snr in SNRS_DB}
        for title, parts in splits.items()
    }
    rankings = [[rows[snr].features[column] for column in _ranking(rows[snr])] for snr in SNRS_DB]
    table_two = metrics.table(
        "Table 2",
        ["Rank", *map(_level, SNRS_DB), "Paper, no added noise"],
        [[rank, *names] for rank, names in enumerate(zip(*rankings, published.RANKING, strict=True), 1)],
        "The ten best features by mRMR.",
    )
    runs = f"{counted(repeats, 'run')} (the paper: 10)."
    return [
        table_two,
        _table("Table 3", f"10-fold cross-validation, {runs}", results["Table 3"]),
        _table("Table 4", f"Trained on 85% and tested on 15%, {runs}", results["Table 4"]),
    ]
