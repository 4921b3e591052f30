"""Cross-validate on `cinc2017`, `chapman` and `ptbxl`; then try the ECG of `vhd` and of `mitdb`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from afib import methods
from afib.lab import datasets, development, ecg_variants, folds, metrics
from afib.lab.datasets import Case
from afib.lab.folds import Measured
from afib.lab.protocols import holter, hospitals
from afib.models.fit import Rows
from afib.models.model import Card, Evaluation, Model, ScoreTable
from afib.recording import Recording
from afib.steps import ecg_beats
from afib.steps.ecg_beats import STRIP_S, EcgSettings

METHOD = methods.get("ecg-rhythm")
CLASSES = ("normal", "af", "other", "noisy")
_FOLDS = 10
# The share of each class's clear strips that gets each variant.
_VARIED = {
    "normal": {"same": 0.04, "tall T": 0.03, "block": 0.08, "slow": 0.015, "fast": 0.04},
    "af": {"same": 0.15, "tall T": 0.15, "fast": 0.3},
}


def _variants(case: Case, recording: Recording) -> Iterator[tuple[str, Recording]]:
    """Vary a clear strip of normal rhythm or AF, and give each result's label.

    Both classes are also rebuilt on their own timing, so that the traces of rebuilding say nothing of the label.
    """
    measured = ecg_beats.measure(recording, EcgSettings())
    if case.label not in _VARIED or measured.beats is None or measured.beats.trusted.mean() < 0.95:
        return
    found, random = measured.steps["beats"], np.random.default_rng(list(case.path.stem.encode()))
    unusual = "af" if case.label == "af" else "other"
    for kind, share in _VARIED[case.label].items():
        if random.random() >= share:
            continue
        if kind == "same":
            yield case.label, ecg_variants.rebuilt(found, found.times_s, found.times_s)
        elif kind == "tall T":
            yield case.label, ecg_variants.with_tall_t(found, random)
        elif kind == "block":
            yield unusual, ecg_variants.in_block(found, random)
        elif kind == "slow":
            yield unusual, ecg_variants.at_rate(found, random.uniform(30, 44))
        else:
            fast = ecg_beats.measure(ecg_variants.at_rate(found, random.uniform(120, 175)), EcgSettings())
            if fast.beats is not None:
                yield unusual, ecg_variants.with_tall_t(fast.steps["beats"], random)


def _measure(case: Case) -> list[Measured]:
    if hospitals.is_hospital(case):
        every = [folds.measure(METHOD, case, version, EcgSettings()) for version in hospitals.versions(case)]
        label = hospitals.rhythm_class(case, every[0].measurement.heart_rate_bpm)
        return [replace(measured, case=replace(case, label=label)) for measured in every]
    recording = case.read("ecg")
    versions = [(case.label, recording), *_variants(case, recording)]
    return [folds.measure(METHOD, replace(case, label=label), strip, EcgSettings()) for label, strip in versions]


@cache
def _rows() -> Rows:
    cases = datasets.challenge() + [case for case in hospitals.cases() if case.label != "flutter"]
    return folds.rows(chain(*folds.parallel(_measure, cases, "Strips")))


def _model(rows: Rows) -> Model:
    patients = sum(person.startswith(hospitals.SETS) for person in set(rows.people))
    card = Card(
        training_data=f"{len(set(rows.people)) - patients:,} single-lead strips of `cinc2017`, labelled by the "
        "challenge's experts, and simulated variants of some: second-degree block, tall T waves, and fast and slow "
        f"rates. Ten-second ECGs of {patients:,} people of `chapman` and `ptbxl`, with their publishers' labels: each "
        "with all twelve leads, with a few, and with one.",
        settings=EcgSettings().model_dump(),
        limits="Flutter is found only where a lead shows its waves, and lead I, as on a watch, seldom does. A paced "
        "rhythm can be called normal or AF, and can hide AF. It looks for nothing but the rhythm.",
    )
    return Model(METHOD.id, {"default": METHOD.fit(rows, EcgSettings())}, card)


def train() -> Model:
    return _model(_rows())


def _cross_validated() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the held-out results on `cinc2017`, and on the hospitals' strips."""
    training = _rows()
    without = folds.parallel(
        lambda name: _model(training.where(~np.char.startswith(training.people, name))), hospitals.SETS, "Sets"
    )

    def tested(fold: tuple[list[Case], list[Case]]) -> tuple[list[tuple[object, ...]], list[dict[str, Any]]]:
        strips, patients = fold
        model = _model(training.where(~np.isin(training.people, [case.person for case in strips + patients])))
        found = ((case, methods.analyze(case.read("ecg"), model=model)) for case in strips)
        others = (without[hospitals.SETS.index(case.person.split("/")[0])] for case in patients)
        return (
            [(case.person, case.label, a.verdict, a.rhythm or "no class", a.probability) for case, a in found],
            [
                row
                for case, other in zip(patients, others, strict=True)
                for row in hospitals.results(case, model, other)
            ],
        )

    split = [folds.stratified(cases, _FOLDS) for cases in (datasets.challenge(), hospitals.cases())]
    strips, patients = zip(*folds.parallel(tested, list(zip(*split, strict=True)), "Folds"), strict=True)
    columns = ["person", "label", "verdict", "called", "probability"]
    return pd.DataFrame(chain(*strips), columns=columns), pd.DataFrame(chain(*patients))


def _f1_row(name: str, frame: pd.DataFrame) -> list[str]:
    truth, called = (np.array([frame[column] == label for label in CLASSES]) for column in ("label", "called"))
    counts = np.vstack((2 * (truth & called), truth.astype(int) + called)).T

    def mean_f1(*classes: int) -> str:
        return metrics.bootstrap(counts, lambda sums: float(np.mean([sums[c] / sums[4 + c] for c in classes])))

    return [f"{name} ({len(frame):,})", mean_f1(0, 1, 2), *(mean_f1(c) for c in range(4))]


def _calibration(frame: pd.DataFrame) -> ScoreTable:
    bands = frame.dropna().groupby(
        pd.cut(frame["probability"].dropna(), [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1]), observed=True
    )
    rows = [
        [
            f"{band.left:.0%} to {band.right:.0%}",
            f"{part['probability'].mean():.1%}",
            metrics.share("", part["label"] == "af", part["person"]),
        ]
        for band, part in bands
    ]
    return metrics.table("Calibration", ["Probability of AF", "Mean", "Strips that are AF"], rows)


def _other_device(model: Model) -> ScoreTable:
    def pieces(case: Case) -> list[tuple[str, str, bool]]:
        recording = case.read("ecg")
        starts_s = np.arange(0, recording.duration_s - STRIP_S + 1e-6, STRIP_S)
        verdicts = [methods.analyze(recording.clip(s, s + STRIP_S), model=model).verdict for s in starts_s]
        return [(case.person, case.group, verdict == case.label) for verdict in verdicts]

    cases = [case for case in datasets.labelled("vhd") if case.label]
    frame = pd.DataFrame(
        [row for rows in folds.parallel(pieces, cases, "vhd") for row in rows], columns=["person", "group", "agrees"]
    )
    parts = [("all", frame), *frame.groupby("group")]
    rows = [[str(name).replace("_", " "), metrics.share("", part["agrees"], part["person"])] for name, part in parts]
    note = f"Pieces of 30 s; unreadable counts as disagreeing; {datasets.VHD_LABELS}."
    return metrics.table("Another device: the ECG of `vhd`", ["Patients", "Verdict agrees with the label"], rows, note)


def evaluate(model: Model, repeats: int | None) -> Evaluation:
    frame, patients = _cross_validated()
    odd = frame[frame["person"].map(development.has_held_out_number)]
    scores = metrics.table(
        "Challenge score",
        ["Strips", "Score", *(f"F1 {label}" for label in CLASSES)],
        [_f1_row("All", frame), _f1_row("Odd-numbered", odd)],
        "The score is the mean F1 of normal, AF and other. The features and the trees were designed on the "
        "even-numbered strips, so the odd ones are the fair test. The 2017 winners scored 0.83 on the hidden set.",
    )
    calls = [*CLASSES, "no class"]
    matrix = pd.crosstab(frame["label"], frame["called"]).reindex(index=CLASSES, columns=calls, fill_value=0)
    confusion = metrics.table(
        "Confusion matrix",
        ["Label", *(f"Called {c}" for c in calls)],
        matrix.reset_index().to_numpy().tolist(),
        "A strip of which a fifth or more could not be judged is not called normal; it gets no class.",
    )
    af, rest = odd[odd["label"] == "af"], odd[odd["label"].isin(["normal", "other"])]
    return Evaluation(
        protocol="10-fold cross-validation on `cinc2017`, all four classes kept; the headlines are of the half that "
        "had no part in the design. The set does not say whose each strip is, so one person may be in two folds.",
        sensitivity=metrics.share_of_strips("AF strips called AF (`cinc2017`)", af["called"] == "af", af["person"]),
        specificity=metrics.share_of_strips(
            "Normal and other strips called not AF (`cinc2017`)",
            rest["verdict"] == "not_af",
            rest["person"],
        ),
        false_alarms=metrics.share_of_strips(
            "Normal and other strips called AF (`cinc2017`)", rest["verdict"] == "af", rest["person"]
        ),
        tables=[
            scores,
            confusion,
            _calibration(frame),
            *hospitals.tables(patients),
            _other_device(model),
            *holter.tables(model),
        ],
    )
