"""The paper's Table I on `vhd`, leaving one person out, and its false alarms on phones."""

from functools import cache

import numpy as np
from scipy import stats

from afib import methods
from afib.lab import datasets, folds, metrics
from afib.lab.folds import Measured
from afib.lab.protocols import chest
from afib.methods.hurnanen2017 import HurnanenSettings
from afib.models.model import Card, Evaluation, Model, ScoreTable

METHOD = methods.get("hurnanen2017")
_VOTES = (1, 3, 5)
# The paper's mean TPR and TNR, for votes of 1, 3 and 5.
_PAPER = {
    "entropy": (0.889, 0.830, 0.952, 0.885, 0.979, 0.906),
    "hrv": (0.977, 0.890, 0.992, 0.937, 0.997, 0.957),
    "both": (0.980, 0.876, 0.996, 0.939, 0.999, 0.964),
}


@cache
def _measured(guard: bool) -> list[Measured]:
    settings = HurnanenSettings(quality_guard=guard)
    return folds.parallel(lambda case: folds.measure(METHOD, case, case.read("mcg"), settings), chest.cases(), "chests")


def _training() -> list[Measured]:
    # As in the paper, the classifier learns from AF and regular rhythm only, with no guard.
    return [measured for measured in _measured(False) if measured.case.group in ("af", "regular")]


def train() -> Model:
    rows = folds.rows(_training())
    classifiers = {features: METHOD.fit(rows, HurnanenSettings.parse({"features": features})) for features in _PAPER}
    card = Card(
        training_data=f"{len(rows.values):,} segments of {len(set(rows.people))} valve-disease patients in AF or "
        f"regular rhythm; {datasets.VHD_LABELS}.",
        settings=HurnanenSettings().model_dump(),
        limits="It measures aperiodicity, so breathing arrhythmia and premature beats look "
        "like AF to it. It gives one verdict for the whole recording.",
    )
    return Model(METHOD.id, classifiers, card)


def evaluate(model: Model, repeats: int | None) -> Evaluation:
    training = folds.rows(_training())

    def verdicts(features: str, *, guard: bool) -> chest.Verdicts:
        settings = HurnanenSettings.parse({"features": features})
        return [
            (
                m.case,
                folds.judge(METHOD, m, folds.leave_out(METHOD, training, [m.case.person], settings), settings).verdict,
            )
            for m in _measured(guard)
        ]

    guarded = {features: verdicts(features, guard=True) for features in reversed(_PAPER)}
    variants = {features: chest.headline(found, "one axis") for features, found in guarded.items()}
    by_guard = {True: guarded["both"], False: verdicts("both", guard=False)}
    found = chest.evaluation(by_guard, variants, "Both features; all segments vote.", [_table_one()])
    alarms = chest.called(guarded["both"], "presumed_sinus", "af", "Phone recordings called AF (`mscardio`)")
    return found.model_copy(update={"false_alarms": alarms})


def _table_one() -> ScoreTable:
    training = folds.rows(_training())
    readable = [measured for measured in _training() if measured.measurement.features is not None]
    rows: list[list[object]] = []
    for features, paper in _PAPER.items():
        settings = HurnanenSettings.parse({"features": features})
        right: dict[str, list[list[float]]] = {"af": [], "not_af": []}
        for measured in readable:
            classifier = folds.leave_out(METHOD, training, [measured.case.person], settings)
            called_af = folds.judge(METHOD, measured, classifier, settings).timeline > 0.5
            correct = int((called_af == (measured.case.label == "af")).sum())
            right[measured.case.label].append([majority_right(len(called_af), correct, size) for size in _VOTES])
        for index, size in enumerate(_VOTES):
            tpr, tnr = (np.array(right[label])[:, index] for label in ("af", "not_af"))
            ours = [f"{rates.mean():.3f} ± {rates.std(ddof=1):.3f}" for rates in (tpr, tnr)]
            rows.append([features, size, *ours, *paper[2 * index : 2 * index + 2]])
    note = (
        f"Mean ± SD over the {len(right['af'])} AF and {len(right['not_af'])} regular patients, guard off. "
        "The paper averages 1,000 random draws of segments; this is the exact value that such draws approach. "
        "Its figures are from other data."
    )
    return metrics.table("Table I", ["Features", "Votes", "TPR", "TNR", "Paper TPR", "Paper TNR"], rows, note)


def majority_right(segments: int, correct: int, voters: int) -> float:
    """Return the chance that most of `voters` segments, drawn without replacement, are correct."""
    voters = min(voters, segments - 1 + segments % 2)
    return float(stats.hypergeom.sf(voters // 2, segments, correct, voters))
