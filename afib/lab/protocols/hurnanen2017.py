"""The paper's Table I on `vhd`, leaving one person out, and its false alarms on phones."""

from functools import cache

import numpy as np
from scipy import stats

from afib import methods
from afib.lab import datasets, folds, metrics
from afib.lab.folds import Measured
from afib.methods.hurnanen2017 import HurnanenSettings
from afib.models.model import Card, Evaluation, Model, Score, ScoreTable

METHOD = methods.get("hurnanen2017")
_VOTES = (1, 3, 5)
# The paper's mean TPR and TNR, for votes of 1, 3 and 5.
_PAPER = {
    "entropy": (0.889, 0.830, 0.952, 0.885, 0.979, 0.906),
    "hrv": (0.977, 0.890, 0.992, 0.937, 0.997, 0.957),
    "both": (0.980, 0.876, 0.996, 0.939, 0.999, 0.964),
}
_GROUPS = {
    "af": "`vhd` AF patients",
    "regular": "`vhd` regular rhythm",
    "irregular_not_af": "`vhd` irregular, not AF",
    "presumed_sinus": "`mscardio` phone recordings",
}


@cache
def _measured(name: str) -> list[Measured]:
    cases = [case for case in datasets.labelled(name) if case.label]
    return folds.parallel(lambda case: folds.measure(METHOD, case, case.read("mcg"), HurnanenSettings()), cases, name)


def _training() -> list[Measured]:
    # As in the paper, the classifier learns from AF and regular rhythm only.
    return [measured for measured in _measured("vhd") if measured.case.group != "irregular_not_af"]


def train() -> Model:
    rows = folds.rows(_training())
    classifiers = {features: METHOD.fit(rows, HurnanenSettings.parse({"features": features})) for features in _PAPER}
    card = Card(
        training_data=f"{len(rows.values):,} segments of {len(set(rows.people))} valve-disease patients in AF or "
        f"regular rhythm; {datasets.VHD_LABELS}.",
        settings=HurnanenSettings().model_dump(),
        limits="It measures aperiodicity, so a weak signal, breathing arrhythmia and premature beats all look "
        "like AF to it. It gives one verdict for the whole recording.",
    )
    return Model(METHOD.id, classifiers, card)


def evaluate() -> Evaluation:
    verdicts = _verdicts()
    rows = [
        [name, _share(verdicts, group, "af"), _share(verdicts, group, "unreadable")] for group, name in _GROUPS.items()
    ]
    return Evaluation(
        protocol=f"Each person is judged by a classifier fitted without them; {datasets.VHD_LABELS}; "
        f"{datasets.MSCARDIO_LABELS}.",
        sensitivity=_share(verdicts, "af", "af", "`vhd` AF patients called AF"),
        specificity=_share(verdicts, "presumed_sinus", "not_af", "`mscardio` phone recordings called not AF"),
        tables=[
            metrics.table(
                "Whole recordings",
                ["Recordings", "Called AF", "Unreadable"],
                rows,
                "Both features; all segments vote.",
            ),
            _table_one(),
        ],
    )


def _verdicts() -> list[tuple[Measured, str]]:
    training, settings = folds.rows(_training()), HurnanenSettings()
    return [
        (
            m,
            folds.judge(METHOD, m, folds.leave_out(METHOD, training, [m.case.person], settings), settings).verdict,
        )
        for m in _measured("vhd") + _measured("mscardio")
    ]


def _share(verdicts: list[tuple[Measured, str]], group: str, wanted: str, label: str = "") -> Score:
    chosen = [(m.case.person, verdict == wanted) for m, verdict in verdicts if m.case.group == group]
    return metrics.share(label, [hit for _, hit in chosen], [person for person, _ in chosen])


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
        f"Mean ± SD over the {len(right['af'])} AF and {len(right['not_af'])} regular patients with a clean segment. "
        "The paper averages 1,000 random draws of segments; this is the exact value that such draws approach. "
        "Its figures are from other data."
    )
    return metrics.table("Table I", ["Features", "Votes", "TPR", "TNR", "Paper TPR", "Paper TNR"], rows, note)


def majority_right(segments: int, correct: int, voters: int) -> float:
    """Return the chance that most of `voters` segments, drawn without replacement, are correct."""
    voters = min(voters, segments - 1 + segments % 2)
    return float(stats.hypergeom.sf(voters // 2, segments, correct, voters))
