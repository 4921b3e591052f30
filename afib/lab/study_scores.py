"""Score a study's held-out predictions, beside the packaged model's."""

import pandas as pd
from sklearn.metrics import roc_auc_score

from afib.errors import AfibError
from afib.lab import metrics
from afib.models.model import Evaluation, ScoreTable

_LABELS = ("af", "not_af")
_VERDICTS = (*_LABELS, "unreadable", "failed")
_USER_MODEL = "Yours, on held-out people"
_PACKAGED_MODEL = "The packaged model"


def select_judged(results: pd.DataFrame) -> pd.DataFrame:
    """Return the recordings that were called AF or not AF."""
    return results[results["verdict"].isin(_LABELS)]


def _count_by_person(judged: pd.DataFrame) -> list[tuple[str, metrics.ConfusionCounts]]:
    return [
        (str(subject), metrics.count_confusion(rows["label"].to_numpy() == "af", rows["verdict"].to_numpy() == "af"))
        for subject, rows in judged.groupby("subject")
    ]


def _compute_scores(judged: pd.DataFrame) -> dict[str, object]:
    people_and_counts = _count_by_person(judged)
    counts_by_person = [counts for _, counts in people_and_counts]
    return {
        **metrics.compute_rates(people_and_counts),
        "F1": metrics.format_with_bootstrap(counts_by_person, metrics.compute_f1),
        "Kappa": metrics.format_with_bootstrap(counts_by_person, metrics.compute_kappa),
        "Area under the ROC curve": roc_auc_score(judged["label"] == "af", judged["probability"]),
    }


def _make_score_table(judged_by_model: dict[str, pd.DataFrame]) -> ScoreTable:
    columns = [_compute_scores(judged) for judged in judged_by_model.values()]
    rows = [[measure, *(column[measure] for column in columns)] for measure in columns[0]]
    note = "In brackets: the counts, and a 95% interval by person. " + (
        "The packaged model has the same settings. If it was fitted to any of these people, its scores flatter it."
        if _PACKAGED_MODEL in judged_by_model
        else "The packaged model could not judge both classes with these settings."
    )
    return metrics.make_table("Scores", ["Measure", *judged_by_model], rows, note)


def _make_confusion_table(user_results: pd.DataFrame, packaged_results: pd.DataFrame) -> ScoreTable:
    rows = []
    for model, results in (("Yours", user_results), ("Packaged", packaged_results)):
        for label in _LABELS:
            verdicts = results["verdict"][results["label"] == label]
            rows.append([model, label, *((verdicts == verdict).sum() for verdict in _VERDICTS)])
    columns = ["Model", "Label", "Called AF", "Called not AF", "Unreadable", "Failed"]
    return metrics.make_table("Confusion matrix", columns, rows)


def make_evaluation(results: pd.DataFrame, fold_count: int) -> Evaluation:
    """Score `Study.results`. A model is scored only if it gave verdicts on both classes."""
    packaged = results.assign(verdict=results["packaged_verdict"], probability=results["packaged_probability"])
    judged_by_model = {
        model: judged
        for model, judged in ((_USER_MODEL, select_judged(results)), (_PACKAGED_MODEL, select_judged(packaged)))
        if judged["label"].nunique() == len(_LABELS)
    }
    if _USER_MODEL not in judged_by_model:
        raise AfibError("All recordings of one class were unreadable to the fitted classifier. Add clearer ones.")
    rates = metrics.compute_rates(_count_by_person(judged_by_model[_USER_MODEL]))
    return Evaluation(
        protocol=f"{fold_count}-fold cross-validation, grouped by person. Scaling, feature selection and calibration "
        "are fitted inside each fold. Scores are of the recordings that got a verdict.",
        sensitivity=rates["Sensitivity"],
        specificity=rates["Specificity"],
        tables=[_make_score_table(judged_by_model), _make_confusion_table(results, packaged)],
        roc=[
            metrics.compute_roc_curve(model, judged["label"] == "af", judged["probability"])
            for model, judged in judged_by_model.items()
        ],
    )
