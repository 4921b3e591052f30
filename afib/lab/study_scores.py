"""Score a study's held-out predictions, beside the packaged model's."""

import pandas as pd
from sklearn.metrics import roc_auc_score, roc_curve

from afib.errors import AfibError
from afib.lab import metrics
from afib.models.model import Curve, Evaluation

_VERDICTS = ["af", "not_af", "unreadable", "failed"]
_YOURS, _PACKAGED = "Yours, on held-out people", "The packaged model"


def judged(results: pd.DataFrame) -> pd.DataFrame:
    return results[results["verdict"].isin(["af", "not_af"])]


def _counts(rows: pd.DataFrame) -> list[metrics.Counts]:
    return [
        metrics.Counts.of(str(subject), part["label"].to_numpy() == "af", part["verdict"].to_numpy() == "af")
        for subject, part in rows.groupby("subject")
    ]


def _scores(rows: pd.DataFrame) -> dict[str, object]:
    counts = _counts(rows)
    cells = [person[1:] for person in counts]
    return {
        **metrics.rates(counts),
        "F1": metrics.bootstrap(cells, metrics.f1),
        "Kappa": metrics.bootstrap(cells, metrics.kappa),
        "Area under the ROC curve": roc_auc_score(rows["label"] == "af", rows["probability"]),
    }


def _curve(label: str, rows: pd.DataFrame) -> Curve:
    false_alarms, hits, _ = roc_curve(rows["label"] == "af", rows["probability"])
    return Curve(label=label, false_alarms=false_alarms.round(4).tolist(), hits=hits.round(4).tolist())


def evaluation(results: pd.DataFrame, fold_count: int) -> Evaluation:
    packaged = results.assign(verdict=results["packaged_verdict"], probability=results["packaged_probability"])
    both = {_YOURS: results, _PACKAGED: packaged}
    scored = {name: judged(rows) for name, rows in both.items() if judged(rows)["label"].nunique() == 2}
    if _YOURS not in scored:
        raise AfibError("All recordings of one class were unreadable to the fitted classifier. Add clearer ones.")
    columns, rates = [_scores(rows) for rows in scored.values()], metrics.rates(_counts(scored[_YOURS]))
    note = "In brackets: the counts, and a 95% interval by person. " + (
        "The packaged model has the same settings. If it was fitted to any of these people, its scores flatter it."
        if _PACKAGED in scored
        else "The packaged model could not judge both classes with these settings."
    )
    matrix = [
        [name, label, *((rows["verdict"][rows["label"] == label] == verdict).sum() for verdict in _VERDICTS)]
        for name, rows in zip(("Yours", "Packaged"), both.values(), strict=True)
        for label in _VERDICTS[:2]
    ]
    return Evaluation(
        protocol=f"{fold_count}-fold cross-validation, grouped by person. Scaling, feature selection and calibration "
        "are fitted inside each fold. Scores are of the recordings that got a verdict.",
        sensitivity=rates["Sensitivity"].called("Sensitivity"),
        specificity=rates["Specificity"].called("Specificity"),
        tables=[
            metrics.table(
                "Scores", ["Measure", *scored], [[name, *(each[name] for each in columns)] for name in columns[0]], note
            ),
            metrics.table(
                "Confusion matrix", ["Model", "Label", "Called AF", "Called not AF", "Unreadable", "Failed"], matrix
            ),
        ],
        roc=[_curve(name, rows) for name, rows in scored.items()],
    )
