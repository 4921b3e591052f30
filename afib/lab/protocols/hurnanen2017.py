"""The paper's Table I on `vhd`, leaving one person out, and its false alarms on phones."""

from functools import cache

import numpy as np
from scipy import stats

from afib import methods
from afib.lab import datasets, folds, metrics
from afib.lab.datasets import Case
from afib.lab.folds import MeasuredCase
from afib.lab.protocols import chest
from afib.methods.hurnanen2017 import HurnanenSettings
from afib.models.classifier import Classifier
from afib.models.model import Evaluation, Model, ModelCard, ScoreTable
from afib.results.judgement import Judgement

METHOD = methods.get("hurnanen2017")
# The paper's mean TPR and TNR, by the features and the number of segments that vote.
_PAPER_RATES = {
    "entropy": {1: (0.889, 0.830), 3: (0.952, 0.885), 5: (0.979, 0.906)},
    "hrv": {1: (0.977, 0.890), 3: (0.992, 0.937), 5: (0.997, 0.957)},
    "both": {1: (0.980, 0.876), 3: (0.996, 0.939), 5: (0.999, 0.964)},
}


@cache
def _measure_all(*, guard: bool) -> list[MeasuredCase]:
    settings = HurnanenSettings(quality_guard=guard)
    return folds.map_in_parallel(
        lambda case: folds.measure_case(METHOD, case, case.read("mcg"), settings), chest.list_cases(), "chests"
    )


def _select_training_cases() -> list[MeasuredCase]:
    # As in the paper, the classifier learns from AF and regular rhythm only, with no guard.
    return [measured for measured in _measure_all(guard=False) if measured.case.group in ("af", "regular")]


def train() -> Model:
    rows = folds.stack_rows(_select_training_cases())
    classifiers = {
        features: METHOD.fit(rows, HurnanenSettings.parse({"features": features})) for features in _PAPER_RATES
    }
    card = ModelCard(
        training_data=f"{len(rows.values):,} segments of {len(set(rows.people))} valve-disease patients in AF or "
        f"regular rhythm; {datasets.VHD_LABEL_NOTE}.",
        settings=HurnanenSettings().model_dump(),
        limits="It measures aperiodicity, so breathing arrhythmia and premature beats look "
        "like AF to it. It gives one verdict for the whole recording.",
    )
    return Model(METHOD.id, classifiers, card)


@cache
def _fit_without_person(person: str, settings: HurnanenSettings) -> Classifier:
    return folds.fit_without_person(METHOD, folds.stack_rows(_select_training_cases()), person, settings)


def _judge_held_out(measured_cases: list[MeasuredCase], features: str) -> list[tuple[Case, Judgement]]:
    settings = HurnanenSettings.parse({"features": features})
    judgements = []
    for measured in measured_cases:
        classifier = _fit_without_person(measured.case.person, settings)
        judgements.append((measured.case, folds.judge_case(METHOD, measured, classifier, settings)))
    return judgements


def _list_verdicts(features: str, *, guard: bool) -> chest.CaseVerdicts:
    return [(case, judgement.verdict) for case, judgement in _judge_held_out(_measure_all(guard=guard), features)]


def evaluate(model: Model, repeats: int) -> Evaluation:
    guarded = {features: _list_verdicts(features, guard=True) for features in reversed(_PAPER_RATES)}
    variants = {features: chest.compute_headline_scores(verdicts, "one axis") for features, verdicts in guarded.items()}
    by_guard = {True: guarded["both"], False: _list_verdicts("both", guard=False)}
    evaluation = chest.make_evaluation(by_guard, variants, "Both features; all segments vote.", [_make_table_one()])
    false_alarms = chest.score_verdict(
        guarded["both"], [chest.PHONE_GROUP], "af", "Phone recordings called AF (`mscardio`)"
    )
    return evaluation.model_copy(update={"false_alarms": false_alarms})


def _make_table_one() -> ScoreTable:
    readable = [measured for measured in _select_training_cases() if measured.measurement.features is not None]
    rows: list[list[object]] = []
    for features, paper_rates in _PAPER_RATES.items():
        # By label, each recording's number of segments, and how many of them were judged correctly.
        segment_counts: dict[str, list[tuple[int, int]]] = {"af": [], "not_af": []}
        for case, judgement in _judge_held_out(readable, features):
            is_correct = (judgement.timeline > 0.5) == (case.label == "af")
            segment_counts[case.label].append((len(is_correct), int(is_correct.sum())))
        for voters, paper_tpr_and_tnr in paper_rates.items():
            cells = []
            for label in ("af", "not_af"):
                chances = [
                    compute_majority_accuracy(segments, correct, voters) for segments, correct in segment_counts[label]
                ]
                cells.append(f"{np.mean(chances):.3f} ± {np.std(chances, ddof=1):.3f}")
            rows.append([features, voters, *cells, *paper_tpr_and_tnr])
    af_count = sum(measured.case.label == "af" for measured in readable)
    note = (
        f"Mean ± SD over the {af_count} AF and {len(readable) - af_count} regular patients, guard off. "
        "The paper averages 1,000 random draws of segments; this is the exact value that such draws approach. "
        "Its figures are from other data."
    )
    return metrics.make_table("Table I", ["Features", "Votes", "TPR", "TNR", "Paper TPR", "Paper TNR"], rows, note)


def compute_majority_accuracy(segments: int, correct: int, voters: int) -> float:
    """Return the chance that most of `voters` segments, drawn without replacement, are correct."""
    max_odd_voters = segments if segments % 2 else segments - 1
    voters = min(voters, max_odd_voters)
    return float(stats.hypergeom.sf(voters // 2, segments, correct, voters))
