"""Cross-validate on `cinc2017`, `chapman` and `ptbxl`; then try the ECG of `vhd` and of `mitdb`."""

from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from afib import methods
from afib.lab import datasets, development, folds, metrics
from afib.lab.datasets import Case
from afib.lab.protocols import holter, hospitals, paroxysmal, wards
from afib.lab.protocols.ecg_rhythm_training import fit_model, measure_rows
from afib.models.model import Evaluation, Model, ScoreTable
from afib.steps.ecg_beats import STRIP_S

CLASSES = ("normal", "af", "other", "noisy")
_FOLD_COUNT = 10
_CALIBRATION_BAND_EDGES = [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1]
# The findings that a healthy person should hardly ever get.
_ALARMING_KINDS = ("pause", "wide_fast", "flutter", "wide", "paced")


def train() -> Model:
    return fit_model(measure_rows())


def _judge_strip(case: Case, model: Model) -> dict[str, Any]:
    analysis = methods.analyze(case.read("ecg"), model=model)
    return {
        "person": case.person,
        "label": case.label,
        "verdict": analysis.verdict,
        "predicted_class": analysis.rhythm or "no class",
        "probability": analysis.probability,
        "kinds": {finding["kind"] for finding in analysis.findings},
    }


def _cross_validate() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the held-out results on `cinc2017`, and on the hospitals' strips."""
    training = measure_rows()

    def fit_without_set(data_set: str) -> Model:
        return fit_model(training.select_rows(~np.char.startswith(training.people, data_set)))

    models = folds.map_in_parallel(fit_without_set, hospitals.DATA_SETS, "Sets")
    model_without_set = dict(zip(hospitals.DATA_SETS, models, strict=True))

    def run_fold(fold: tuple[list[Case], list[Case]]) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        cinc_cases, hospital_cases = fold
        model = fit_model(folds.drop_people(training, [case.person for case in cinc_cases + hospital_cases]))
        hospital_rows = []
        for case in hospital_cases:
            hospital_rows += hospitals.judge_strip(case, model, model_without_set[hospitals.get_data_set(case)])
        return [_judge_strip(case, model) for case in cinc_cases], hospital_rows

    cinc_folds = folds.split_by_person(datasets.list_cinc2017_strips(), _FOLD_COUNT)
    hospital_folds = folds.split_by_person(hospitals.list_cases(), _FOLD_COUNT)
    fold_results = folds.map_in_parallel(run_fold, list(zip(cinc_folds, hospital_folds, strict=True)), "Folds")
    cinc_results, hospital_results = zip(*fold_results, strict=True)
    return pd.DataFrame(chain(*cinc_results)), pd.DataFrame(chain(*hospital_results))


def _make_f1_row(name: str, results: pd.DataFrame) -> list[str]:
    """Write the challenge's score, and then the F1 of each class."""
    is_labelled = np.column_stack([results["label"] == label for label in CLASSES]).astype(int)
    is_predicted = np.column_stack([results["predicted_class"] == label for label in CLASSES]).astype(int)
    # For each strip and class, what it adds to the numerator and to the denominator of F1.
    terms = np.stack((2 * (is_labelled & is_predicted), is_labelled + is_predicted), axis=1)

    def format_mean_f1(*labels: str) -> str:
        chosen_terms = terms[:, :, [CLASSES.index(label) for label in labels]]
        return metrics.format_with_bootstrap(chosen_terms, lambda sums: float(np.mean(sums[0] / sums[1])))

    return [f"{name} ({len(results):,})", format_mean_f1("normal", "af", "other"), *map(format_mean_f1, CLASSES)]


def _make_calibration_table(results: pd.DataFrame) -> ScoreTable:
    readable = results.dropna()
    bands = pd.cut(readable["probability"], _CALIBRATION_BAND_EDGES, include_lowest=True)
    rows = [
        [
            f"{max(band.left, 0):.0%} to {band.right:.0%}",
            f"{strips['probability'].mean():.1%}",
            metrics.compute_proportion("", strips["label"] == "af", strips["person"]),
        ]
        for band, strips in readable.groupby(bands, observed=True)
    ]
    return metrics.make_table("Calibration", ["Probability of AF", "Mean", "Strips that are AF"], rows)


def _make_false_findings_table(results: pd.DataFrame) -> ScoreTable:
    normal = results[results["label"] == "normal"]
    is_held_out = normal["person"].map(development.has_held_out_number)

    def make_row(name: str, kinds: set[str]) -> list[Any]:
        halves = (normal[~is_held_out], normal[is_held_out])
        return [
            name,
            *(metrics.compute_proportion("", ~half["kinds"].map(kinds.isdisjoint), half["person"]) for half in halves),
        ]

    rows = [*(make_row(f"`{kind}`", {kind}) for kind in _ALARMING_KINDS), make_row("Any of them", set(_ALARMING_KINDS))]
    return metrics.make_table(
        "Findings in normal strips",
        ["Finding", "Even-numbered", "Odd-numbered"],
        rows,
        "The strips of `cinc2017` that are labelled normal. Each finding counts as false.",
    )


def _make_other_device_table(model: Model) -> ScoreTable:
    def judge_strips(case: Case) -> list[tuple[str, str, bool]]:
        recording = case.read("ecg")
        starts_s = np.arange(0, recording.duration_s - STRIP_S + 1e-6, STRIP_S)
        strips = (recording.clip(start_s, start_s + STRIP_S) for start_s in starts_s)
        return [
            (case.person, case.group, methods.analyze(strip, model=model).verdict == case.label) for strip in strips
        ]

    cases = [case for case in datasets.list_labelled_cases("vhd") if case.label]
    results = pd.DataFrame(
        chain(*folds.map_in_parallel(judge_strips, cases, "vhd")), columns=["person", "group", "agrees"]
    )
    rows = [
        [str(group).replace("_", " "), metrics.compute_proportion("", strips["agrees"], strips["person"])]
        for group, strips in [("all", results), *results.groupby("group")]
    ]
    note = f"Pieces of 30 s; unreadable counts as disagreeing; {datasets.VHD_LABEL_NOTE}."
    return metrics.make_table(
        "Another device: the ECG of `vhd`", ["Patients", "Verdict agrees with the label"], rows, note
    )


def evaluate(model: Model, repeats: int) -> Evaluation:
    results, hospital_results = _cross_validate()
    held_out = results[results["person"].map(development.has_held_out_number)]
    score_table = metrics.make_table(
        "Challenge score",
        ["Strips", "Score", *(f"F1 {label}" for label in CLASSES)],
        [_make_f1_row("All", results), _make_f1_row("Odd-numbered", held_out)],
        "The score is the mean F1 of normal, AF and other. The features and the trees were designed on the "
        "even-numbered strips, so the odd ones are the fair test. The 2017 winners scored 0.83 on the hidden set.",
    )
    predicted_classes = [*CLASSES, "no class"]
    matrix = pd.crosstab(results["label"], results["predicted_class"]).reindex(
        index=CLASSES, columns=predicted_classes, fill_value=0
    )
    confusion_table = metrics.make_table(
        "Confusion matrix",
        ["Label", *(f"Called {name}" for name in predicted_classes)],
        matrix.reset_index().to_numpy().tolist(),
        "A strip gets no class where it would be normal, but the evidence for that is lacking.",
    )
    af = held_out[held_out["label"] == "af"]
    non_af = held_out[held_out["label"].isin(["normal", "other"])]
    return Evaluation(
        protocol=f"{_FOLD_COUNT}-fold cross-validation on `cinc2017`, all four classes kept; the headlines are of the "
        "half that had no part in the design. The set does not say whose each strip is, so one person may be in two "
        "folds.",
        sensitivity=metrics.compute_strip_proportion(
            "AF strips called AF (`cinc2017`)", af["predicted_class"] == "af", af["person"]
        ),
        specificity=metrics.compute_strip_proportion(
            "Normal and other strips called not AF (`cinc2017`)",
            non_af["verdict"] == "not_af",
            non_af["person"],
        ),
        false_alarms=metrics.compute_strip_proportion(
            "Normal and other strips called AF (`cinc2017`)", non_af["verdict"] == "af", non_af["person"]
        ),
        tables=[
            score_table,
            confusion_table,
            _make_calibration_table(results),
            _make_false_findings_table(results),
            *hospitals.make_tables(hospital_results),
            _make_other_device_table(model),
            *holter.make_tables(model),
            *paroxysmal.make_tables(model),
            *wards.make_tables(model),
        ],
    )
