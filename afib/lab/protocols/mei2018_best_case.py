"""The paper's Figure 7 and its baseline of AFEv alone, on `cinc2017` with no added noise."""

from functools import partial

import numpy as np
import pandas as pd
from sklearn.metrics import roc_curve

from afib.lab import folds, metrics
from afib.lab.protocols.mei2018_tables import TASKS, make_splits, run_split
from afib.models.fit import Rows
from afib.models.model import Curve, ScoreTable

_BEST, _ALONE = ("all", "trees"), (("afev", "svm"), ("afev", "trees"))
_FALSE_ALARMS = np.r_[np.linspace(0, 0.2, 21), np.linspace(0.25, 1, 16)].round(2)
_LISTED = (0.01, 0.02, 0.05, 0.1, 0.2)
_NOTE = "The paper's experiment, not the shipped rule: 10-fold cross-validation, with no added noise."


def _baseline(results: pd.DataFrame) -> ScoreTable:
    rows = []
    for (top, name), part in results.groupby(["top", "classifier"]):
        two, three = (part[part["task"] == task] for task in ("N/A", "N/O/A"))
        shares = two["right"].mean(), two["called"][two["positive"]].mean(), three["right"].mean()
        rows.append([f"{'All features' if top == 'all' else 'AFEv'}, {name}", *(f"{share:.1%}" for share in shares)])
    rows.append(["The paper, AFEv", "94.6%", "73%", "65%"])
    return metrics.table("AFEv alone", ["Features", "N/A accuracy", "N/A sensitivity", "N/O/A accuracy"], rows, _NOTE)


def _curve(task: str, results: pd.DataFrame) -> Curve:
    hits = np.interp(_FALSE_ALARMS, *roc_curve(results["positive"], results["score"])[:2]).round(4)
    return Curve(label=task, false_alarms=[0, *_FALSE_ALARMS.tolist()], hits=[0, *hits.tolist()])


def best_case(rows: Rows, repeats: int) -> tuple[list[ScoreTable], list[Curve]]:
    """Return the tables, and each task's ROC curve."""
    work = partial(run_split, rows, choices=(_BEST, *_ALONE))
    results = pd.concat(folds.parallel(work, make_splits(rows, repeats)["Table 3"], "Figure 7"), ignore_index=True)
    best, classes = results[results["top"] == _BEST[0]], list(TASKS["N/O/A"])
    three = best[best["task"] == "N/O/A"]
    matrix = pd.crosstab(three["label"], three["class"]).reindex(index=classes, columns=classes, fill_value=0)
    curves = [_curve(task, best[best["task"] == task]) for task in TASKS]
    points = [[c.label, *(f"{c.hits[c.false_alarms.index(at)]:.1%}" for at in _LISTED)] for c in curves]
    note = f"{_NOTE} All features, and bagged trees."
    return [
        metrics.table(
            "Figure 7: confusion matrix",
            ["Label", *(f"Called {name}" for name in classes)],
            matrix.reset_index().to_numpy().tolist(),
            note,
        ),
        metrics.table(
            "Figure 7: ROC curves",
            ["Task", *(f"At {at:.0%} false alarms" for at in _LISTED)],
            points,
            f"{note} Sensitivity for each task's last class; the model's card in the app draws the curves.",
        ),
        _baseline(results),
    ], curves
