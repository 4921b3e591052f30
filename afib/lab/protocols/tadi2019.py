"""The paper's comparison of segment lengths, sensors and classifiers, and its test on another data set."""

from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np
from sklearn.metrics import cohen_kappa_score, f1_score, roc_auc_score, roc_curve

from afib import methods
from afib.common.arrays import Floats, Mask
from afib.lab import folds, metrics
from afib.lab.folds import Measured
from afib.lab.protocols import six_axis_data
from afib.methods.tadi2019 import MEMBERS, TadiSettings
from afib.models.classifier import Classifier
from afib.models.model import Card, Curve, Evaluation, Model, ScoreTable

METHOD = methods.get("tadi2019")
_NAMES = ("vote", *MEMBERS)
_LENGTHS_S = range(10, 70, 10)


@cache
def _data() -> six_axis_data.Data:
    return six_axis_data.measure(METHOD, {"quality_guard": False})


def _variants(vote: Classifier) -> dict[str, Classifier]:
    return {"vote": vote} | {name: vote.member(index) for index, name in enumerate(MEMBERS)}


def train() -> Model:
    classifiers = {
        f"{sensors}/{name}": classifier
        for sensors in six_axis_data.SENSOR_NAMES
        for name, classifier in _variants(METHOD.fit(_data().training(sensors), TadiSettings())).items()
    }
    card = Card(
        training_data=six_axis_data.DESCRIPTION, settings=TadiSettings().model_dump(), limits=six_axis_data.LIMITS
    )
    return Model(METHOD.id, classifiers, card)


def _left_out(data: six_axis_data.Data) -> dict[str, dict[str, Classifier]]:
    return {
        s: folds.without_each(METHOD, data.training(s), data.real[s], TadiSettings())
        for s in six_axis_data.SENSOR_NAMES
    }


def _each(fitted: Mapping[str, Classifier]) -> Iterator[tuple[str, dict[str, Classifier]]]:
    for name in _NAMES:
        yield name, {person: _variants(vote)[name] for person, vote in fitted.items()}


def _scores(real: list[Measured], fitted: Mapping[str, Classifier]) -> tuple[Mask, Floats]:
    patients = [measured for measured in real if measured.case.group != "presumed_sinus"]
    judged = [folds.judge(METHOD, m, fitted[m.case.person], TadiSettings()) for m in patients]
    return np.array([m.case.label == "af" for m in patients]), np.array([j.probability or 0.0 for j in judged])


def _qualities(real: list[Measured], fitted: Mapping[str, Classifier]) -> Iterator[str]:
    """Write each classifier's F1, kappa and area under the ROC curve."""
    for _, chosen in _each(fitted):
        is_af, scores = _scores(real, chosen)
        found = f1_score(is_af, scores > 0.5), cohen_kappa_score(is_af, scores > 0.5), roc_auc_score(is_af, scores)
        yield ", ".join(f"{value:.2f}" for value in found)


def _length_rows(
    length_s: int, data: six_axis_data.Data, fitted: Mapping[str, Mapping[str, Classifier]]
) -> Iterator[list[str]]:
    for sensors, classifiers in fitted.items():
        name = {"both": "SCG and GCG", "acc": "SCG", "gyro": "GCG"}[sensors]
        yield [f"{length_s} s", name, *_qualities(data.real[sensors], classifiers)]


def _by_length() -> ScoreTable:
    rows: list[list[str]] = []
    for length_s in _LENGTHS_S:
        data = six_axis_data.measure(METHOD, {"quality_guard": False, "segment_s": length_s}, phones=False)
        rows += _length_rows(length_s, data, _left_out(data))
    rows.append(["10 s", "The paper (other data)", "", "AUC 0.97 to 0.98", "0.97, 0.94, 0.99", "AUC 0.97 to 0.98"])
    note = "F1, kappa and the area under the ROC curve, on `vhd` as recorded. No phone beats are trained on here."
    return metrics.table("By segment length (Table II, Fig. 4)", ["Segments", "Sensors", *_NAMES], rows, note)


def _by_signal() -> ScoreTable:
    real, training, rows = _data().real["both"], _data().training("both"), []
    for label, mark in (("SSA alone", ".ssa."), ("The envelope alone", ".envelope."), ("Both", ".")):
        chosen = training.only([name for name in training.features if mark in name])
        rows.append([label, *_qualities(real, folds.without_each(METHOD, chosen, real, TadiSettings()))])
    note = (
        "F1, kappa and the area under the ROC curve, on six axes of `vhd`, with segments of 10 s and the guard off. "
        "The paper says that either signal alone did worse than both, and gives no figures."
    )
    return metrics.table("By signal", ["Features of", *_NAMES], rows, note)


def _across(data: six_axis_data.Data) -> Iterator[list[str]]:
    training = data.training("acc")
    phone_people = [m.case.person for m in data.real["acc"] if m.case.group == "presumed_sinus"]
    for title, on_phones in (("`vhd`, tested on `mscardio`", False), ("Re-timed `mscardio`, tested on `vhd`", True)):
        part = np.isin(training.people, phone_people) == on_phones
        vote = METHOD.fit(training.where(part), TadiSettings(), calibrate=False)
        tested = [m for m in data.real["acc"] if (m.case.person in phone_people) != on_phones]
        counts = (
            six_axis_data.counted(six_axis_data.verdicts(METHOD, tested, fitted))
            for _, fitted in _each({m.case.person: vote for m in tested})
        )
        yield [title, *("; ".join(filter(None, cells)) for cells in counts)]


def _other_data_set() -> ScoreTable:
    rows = []
    for length_s in _LENGTHS_S:
        values = {"quality_guard": False, "segment_s": length_s, "sensors": "acc"}
        data = _data() if length_s == TadiSettings().segment_s else six_axis_data.measure(METHOD, values)
        rows += [[f"{length_s} s", *row] for row in _across(data)]
    note = (
        "Recordings judged right: of the phones; or of the AF patients, then the others. One too short for a segment "
        "counts as wrong. Accelerometer at 100 Hz, which is all that the phones have; guard off. On its own data, "
        "the paper's best had a sensitivity of 93% and a specificity of 97%."
    )
    return metrics.table("Across data sets (Table III)", ["Segments", "Trained on", *_NAMES], rows, note)


def evaluate(model: Model, repeats: int | None) -> Evaluation:
    data = _data()
    fitted = _left_out(data)
    rows = [
        [
            six_axis_data.SENSOR_NAMES[sensors],
            name,
            *six_axis_data.counted(six_axis_data.verdicts(METHOD, data.real[sensors], chosen)),
        ]
        for sensors, classifiers in fitted.items()
        for name, chosen in _each(classifiers)
    ]
    rows.append(["The paper (other data)", "forest", "98.6%", "95%", ""])
    tables = [
        metrics.table(
            "By sensor and classifier",
            ["Sensors", "Classifier", *six_axis_data.COUNTED],
            rows,
            "Segments of 10 s; guard off.",
        ),
        _by_signal(),
        _by_length(),
        _other_data_set(),
    ]
    curves = []
    for name, chosen in _each(fitted["both"]):
        false_alarms, hits, _ = roc_curve(*_scores(data.real["both"], chosen))
        curves.append(Curve(label=name, false_alarms=false_alarms.round(4).tolist(), hits=hits.round(4).tolist()))
    note = "Votes of three classifiers: one vote for the patients' six axes, another for the phones' three."
    each = {(sensors, name): chosen for sensors, votes in fitted.items() for name, chosen in _each(votes)}
    found = six_axis_data.evaluation(METHOD, data, each, "vote", note, tables)
    return found.model_copy(update={"roc": curves})
