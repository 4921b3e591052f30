"""The paper's comparison of segment lengths, sensors and classifiers, and its test on another data set."""

from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np
from sklearn.metrics import cohen_kappa_score, f1_score, roc_auc_score

from afib import methods
from afib.common.arrays import Floats, Mask
from afib.lab import folds, metrics
from afib.lab.folds import MeasuredCase
from afib.lab.protocols import six_axis_data
from afib.lab.protocols.six_axis_data import SENSOR_NAMES, Measurements
from afib.methods.tadi2019 import VOTING_CLASSIFIERS, TadiSettings
from afib.models.classifier import Classifier
from afib.models.model import Evaluation, Model, ModelCard, ScoreTable

METHOD = methods.get("tadi2019")
_CLASSIFIER_NAMES = ("vote", *VOTING_CLASSIFIERS)
_SEGMENT_LENGTHS_S = range(10, 70, 10)
_PAPER_SENSOR_NAMES = {"both": "SCG and GCG", "acc": "SCG", "gyro": "GCG"}


@cache
def _measure_all() -> Measurements:
    return six_axis_data.measure_recordings(METHOD, {"quality_guard": False})


def _split_vote(vote: Classifier) -> dict[str, Classifier]:
    """Return the vote, and each of its members as a classifier of its own."""
    return {"vote": vote} | {name: vote.member(index) for index, name in enumerate(VOTING_CLASSIFIERS)}


def train() -> Model:
    classifiers: dict[str, Classifier] = {}
    for sensors in SENSOR_NAMES:
        vote = METHOD.fit(_measure_all().stack_training_rows(sensors), TadiSettings())
        classifiers |= {f"{sensors}/{name}": classifier for name, classifier in _split_vote(vote).items()}
    card = ModelCard(
        training_data=six_axis_data.TRAINING_DATA, settings=TadiSettings().model_dump(), limits=six_axis_data.LIMITS
    )
    return Model(METHOD.id, classifiers, card)


def _fit_votes(measurements: Measurements) -> dict[str, dict[str, Classifier]]:
    """Return the votes by the sensors, and then by the person who was left out."""
    return {
        sensors: folds.fit_leaving_each_out(
            METHOD, measurements.stack_training_rows(sensors), measurements.real[sensors], TadiSettings()
        )
        for sensors in SENSOR_NAMES
    }


def _split_votes(vote_by_person: Mapping[str, Classifier]) -> dict[str, dict[str, Classifier]]:
    """Return the classifiers by name, and then by the person who was left out."""
    split = {person: _split_vote(vote) for person, vote in vote_by_person.items()}
    return {name: {person: by_name[name] for person, by_name in split.items()} for name in _CLASSIFIER_NAMES}


def _score_patients(real: list[MeasuredCase], classifier_by_person: Mapping[str, Classifier]) -> tuple[Mask, Floats]:
    """Return whether each patient has AF, and their score; zero if unreadable."""
    is_af, scores = [], []
    for measured in six_axis_data.select_patients(real):
        judgement = folds.judge_case(METHOD, measured, classifier_by_person[measured.case.person], TadiSettings())
        is_af.append(measured.case.label == "af")
        scores.append(0.0 if judgement.probability is None else judgement.probability)
    return np.array(is_af), np.array(scores)


def _format_f1_kappa_auc(real: list[MeasuredCase], vote_by_person: Mapping[str, Classifier]) -> Iterator[str]:
    """Write a cell for each of `_CLASSIFIER_NAMES`."""
    for classifier_by_person in _split_votes(vote_by_person).values():
        is_af, scores = _score_patients(real, classifier_by_person)
        predicted_af = scores > 0.5
        f1, kappa = f1_score(is_af, predicted_af), cohen_kappa_score(is_af, predicted_af)
        yield f"{f1:.2f}, {kappa:.2f}, {roc_auc_score(is_af, scores):.2f}"


def _make_segment_length_table() -> ScoreTable:
    rows: list[list[str]] = []
    for length_s in _SEGMENT_LENGTHS_S:
        values = {"quality_guard": False, "segment_s": length_s}
        measurements = six_axis_data.measure_recordings(METHOD, values, with_phones=False)
        for sensors, vote_by_person in _fit_votes(measurements).items():
            cells = _format_f1_kappa_auc(measurements.real[sensors], vote_by_person)
            rows.append([f"{length_s} s", _PAPER_SENSOR_NAMES[sensors], *cells])
    rows.append(["10 s", "The paper (other data)", "", "AUC 0.97 to 0.98", "0.97, 0.94, 0.99", "AUC 0.97 to 0.98"])
    note = "F1, kappa and the area under the ROC curve, on `vhd` as recorded. No phone beats are trained on here."
    return metrics.make_table(
        "By segment length (Table II, Fig. 4)", ["Segments", "Sensors", *_CLASSIFIER_NAMES], rows, note
    )


def _make_signal_table() -> ScoreTable:
    real, training = _measure_all().real["both"], _measure_all().stack_training_rows("both")
    rows = []
    for label, name_part in (("SSA alone", ".ssa."), ("The envelope alone", ".envelope."), ("Both", ".")):
        features = [name for name in training.features if name_part in name]
        vote_by_person = folds.fit_leaving_each_out(METHOD, training.select_features(features), real, TadiSettings())
        rows.append([label, *_format_f1_kappa_auc(real, vote_by_person)])
    note = (
        "F1, kappa and the area under the ROC curve, on six axes of `vhd`, with segments of 10 s and the guard off. "
        "The paper says that either signal alone did worse than both, and gives no figures."
    )
    return metrics.make_table("By signal", ["Features of", *_CLASSIFIER_NAMES], rows, note)


def _test_across_sets(measurements: Measurements) -> Iterator[list[str]]:
    """Yield a row for training on the patients and testing on the phones, and one for the reverse."""
    real = measurements.real["acc"]
    for title, test_cases in (
        ("`vhd`, tested on `mscardio`", six_axis_data.select_phones(real)),
        ("Re-timed `mscardio`, tested on `vhd`", six_axis_data.select_patients(real)),
    ):
        test_people = [measured.case.person for measured in test_cases]
        training = folds.drop_people(measurements.stack_training_rows("acc"), test_people)
        vote = METHOD.fit(training, TadiSettings(), calibrate=False)
        row = [title]
        for classifier in _split_vote(vote).values():
            verdicts = six_axis_data.judge_held_out(METHOD, test_cases, dict.fromkeys(test_people, classifier))
            row.append("; ".join(cell for cell in six_axis_data.format_correct_counts(verdicts) if cell))
        yield row


def _make_across_sets_table() -> ScoreTable:
    rows = []
    for length_s in _SEGMENT_LENGTHS_S:
        if length_s == TadiSettings().segment_s:
            measurements = _measure_all()
        else:
            values = {"quality_guard": False, "segment_s": length_s, "sensors": "acc"}
            measurements = six_axis_data.measure_recordings(METHOD, values)
        rows += [[f"{length_s} s", *row] for row in _test_across_sets(measurements)]
    note = (
        "Recordings judged right: of the phones; or of the AF patients, then the others. One too short for a segment "
        "counts as wrong. Accelerometer at 100 Hz, which is all that the phones have; guard off. On its own data, "
        "the paper's best had a sensitivity of 93% and a specificity of 97%."
    )
    return metrics.make_table(
        "Across data sets (Table III)", ["Segments", "Trained on", *_CLASSIFIER_NAMES], rows, note
    )


def _make_sensor_table(classifiers: Mapping[tuple[str, str], Mapping[str, Classifier]]) -> ScoreTable:
    rows = []
    for (sensors, name), classifier_by_person in classifiers.items():
        verdicts = six_axis_data.judge_held_out(METHOD, _measure_all().real[sensors], classifier_by_person)
        rows.append([SENSOR_NAMES[sensors], name, *six_axis_data.format_correct_counts(verdicts)])
    rows.append(["The paper (other data)", "forest", "98.6%", "95%", ""])
    columns = ["Sensors", "Classifier", *six_axis_data.CORRECT_COUNT_COLUMNS]
    return metrics.make_table("By sensor and classifier", columns, rows, "Segments of 10 s; guard off.")


def evaluate(model: Model, repeats: int) -> Evaluation:
    measurements = _measure_all()
    classifiers = {
        (sensors, name): classifier_by_person
        for sensors, vote_by_person in _fit_votes(measurements).items()
        for name, classifier_by_person in _split_votes(vote_by_person).items()
    }
    tables = [
        _make_sensor_table(classifiers),
        _make_signal_table(),
        _make_segment_length_table(),
        _make_across_sets_table(),
    ]
    curves = [
        metrics.compute_roc_curve(name, *_score_patients(measurements.real["both"], classifiers["both", name]))
        for name in _CLASSIFIER_NAMES
    ]
    note = "Votes of three classifiers: one vote for the patients' six axes, another for the phones' three."
    evaluation = six_axis_data.make_evaluation(METHOD, measurements, classifiers, "vote", note, tables)
    return evaluation.model_copy(update={"roc": curves})
