"""The paper's Table IV and its analyses by feature and by axis, leaving one person out."""

from collections.abc import Mapping
from functools import cache
from itertools import product

import numpy as np
from scipy import stats

from afib import methods
from afib.lab import folds, metrics
from afib.lab.protocols import six_axis_data
from afib.lab.protocols.six_axis_data import SENSOR_NAMES, Measurements
from afib.methods.lahdenoja2018 import FEATURES, LahdenojaSettings
from afib.models.classifier import Classifier
from afib.models.model import Evaluation, Model, ModelCard, ScoreTable
from afib.recording import MOTION_CHANNELS

METHOD = methods.get("lahdenoja2018")
# The paper's Table IV, on six axes: AF and healthy segments right, then AF and healthy people right.
_PAPER_CORRECT_COUNTS = {"ksvm": (116, 294, 15, 23), "svm": (113, 287, 14, 23), "forest": (108, 290, 13, 23)}
_PAPER_AF_SEGMENTS = 137
_PAPER_HEALTHY_SEGMENTS = 298
_CLASSIFIER_NAMES = tuple(_PAPER_CORRECT_COUNTS)
_RESULT_COLUMNS = ["Patients' segments: sensitivity, specificity", *six_axis_data.CORRECT_COUNT_COLUMNS]
_DEFAULT_CLASSIFIER_NOTE = (
    "Random forests: one for the patients' six axes, another for the phones' three. The forest is the default as the "
    "best of the three on these people, which flatters it a little; the paper's best was the kernel SVM."
)


def _make_settings(classifier: str) -> LahdenojaSettings:
    return LahdenojaSettings.parse({"classifier": classifier})


@cache
def _measure_all() -> Measurements:
    return six_axis_data.measure_recordings(METHOD, {"quality_guard": False})


def train() -> Model:
    classifiers = {
        f"{sensors}/{name}": METHOD.fit(_measure_all().stack_training_rows(sensors), _make_settings(name))
        for sensors, name in product(SENSOR_NAMES, _CLASSIFIER_NAMES)
    }
    card = ModelCard(
        training_data=six_axis_data.TRAINING_DATA,
        settings=LahdenojaSettings().model_dump(),
        limits=six_axis_data.LIMITS,
    )
    return Model(METHOD.id, classifiers, card)


def _format_results(sensors: str, name: str, classifier_by_person: Mapping[str, Classifier]) -> list[str]:
    """Write the cells of `_RESULT_COLUMNS`."""
    real = _measure_all().real[sensors]
    segment_counts = []
    for measured in six_axis_data.select_patients(real):
        case = measured.case
        judgement = folds.judge_case(METHOD, measured, classifier_by_person[case.person], _make_settings(name))
        predicted_af = judgement.timeline > 0.5
        is_af = np.full(len(predicted_af), case.label == "af")
        segment_counts.append((case.person, metrics.count_confusion(is_af, predicted_af)))
    rates = metrics.compute_rates(segment_counts)
    verdicts = six_axis_data.judge_held_out(METHOD, real, classifier_by_person)
    segment_rates = f"{rates['Sensitivity'].value:.1%}, {rates['Specificity'].value:.1%}"
    return [segment_rates, *six_axis_data.format_correct_counts(verdicts)]


def _make_two_feature_table() -> ScoreTable:
    rows = []
    for label, sensors, axes in (("acc_z at 100 Hz", "acc", ["acc_z"]), ("Six axes", "both", MOTION_CHANNELS)):
        features = [f"{axis}.{name}" for axis in axes for name in ("sp_ent", "hrv")]
        training = _measure_all().stack_training_rows(sensors).select_features(features)
        classifier_by_person = folds.fit_leaving_each_out(
            METHOD, training, _measure_all().real[sensors], _make_settings("ksvm")
        )
        rows.append([label, *_format_results(sensors, "ksvm", classifier_by_person)])
    rows.append(["The paper (other data), acc_z", "60.6%, 87.9%", "12 of 16", "22 of 23", ""])
    note = "Spectral entropy and HRV alone, as in Hurnanen 2017, with the kernel SVM. Guard off; compare Table IV."
    return metrics.make_table("The two-feature baseline", ["Axes", *_RESULT_COLUMNS], rows, note)


def _make_table_four(classifiers: Mapping[tuple[str, str], Mapping[str, Classifier]]) -> ScoreTable:
    rows = [
        [SENSOR_NAMES[sensors], name, *_format_results(sensors, name, classifier_by_person)]
        for (sensors, name), classifier_by_person in classifiers.items()
    ]
    for name, (af_segments, healthy_segments, af_people, healthy_people) in _PAPER_CORRECT_COUNTS.items():
        segment_rates = f"{af_segments / _PAPER_AF_SEGMENTS:.1%}, {healthy_segments / _PAPER_HEALTHY_SEGMENTS:.1%}"
        rows.append(
            ["The paper (other data)", name, segment_rates, f"{af_people} of 16", f"{healthy_people} of 23", ""]
        )
    columns = ["Sensors", "Classifier", *_RESULT_COLUMNS]
    return metrics.make_table(
        "Table IV", columns, rows, "Guard off. The gyroscope's segments are those chosen on six axes."
    )


def _make_feature_subset_table(title: str, feature_subsets: Mapping[str, list[str]]) -> ScoreTable:
    real = _measure_all().real["both"]
    training = folds.stack_rows(real)
    rows = []
    for label, features in feature_subsets.items():
        cells = []
        for name in _CLASSIFIER_NAMES:
            classifier_by_person = folds.fit_leaving_each_out(
                METHOD, training.select_features(features), real, _make_settings(name)
            )
            verdicts = six_axis_data.judge_held_out(METHOD, real, classifier_by_person)
            cells.append(f"{np.mean([verdict == case.label for case, verdict in verdicts]):.1%}")
        rows.append([label, *cells])
    note = f"Share of the {len(real)} patients judged right by the vote. Training is on real segments only."
    return metrics.make_table(title, ["Features", *_CLASSIFIER_NAMES], rows, note)


def _make_feature_mean_table() -> ScoreTable:
    segments = folds.stack_rows(_measure_all().real["both"])
    rows = []
    for feature in FEATURES:
        on_all_axes = segments.select_features([f"{axis}.{feature.name}" for axis in MOTION_CHANNELS])
        classes = [on_all_axes.select_rows(segments.labels == label) for label in ("not_af", "af")]
        person_medians = [
            [np.median(one_class.values[one_class.people == person]) for person in np.unique(one_class.people)]
            for one_class in classes
        ]
        rows.append(
            [
                feature.label,
                *(f"{one_class.values.mean():.3g} ± {one_class.values.std():.2g}" for one_class in classes),
                f"{stats.ranksums(*(one_class.values.ravel() for one_class in classes)).pvalue:.2g}",
                f"{stats.ranksums(*person_medians).pvalue:.2g}",
            ]
        )
    note = (
        "Mean ± SD over all segments and axes, and Wilcoxon's rank-sum test. The paper tests segments, which are "
        "not independent; the last column tests each person's median."
    )
    return metrics.make_table(
        "Feature means (Fig. 3)", ["Feature", "Not AF", "AF", "p, segments", "p, people"], rows, note
    )


def evaluate(model: Model, repeats: int) -> Evaluation:
    measurements = _measure_all()
    classifiers = {
        (sensors, name): folds.fit_leaving_each_out(
            METHOD, measurements.stack_training_rows(sensors), measurements.real[sensors], _make_settings(name)
        )
        for sensors, name in product(SENSOR_NAMES, _CLASSIFIER_NAMES)
    }
    families: dict[str, list[str]] = {}
    for axis, feature in product(MOTION_CHANNELS, FEATURES):
        families.setdefault(feature.group, []).append(f"{axis}.{feature.name}")
    axes = {axis: [f"{axis}.{feature.name}" for feature in FEATURES] for axis in MOTION_CHANNELS}
    tables = [
        _make_table_four(classifiers),
        _make_two_feature_table(),
        _make_feature_subset_table(
            "Accuracy by feature family (Fig. 2)",
            families | {"All": [name for names in axes.values() for name in names]},
        ),
        _make_feature_subset_table("Accuracy by axis (Fig. 5)", axes),
        _make_feature_mean_table(),
    ]
    return six_axis_data.make_evaluation(METHOD, measurements, classifiers, "forest", _DEFAULT_CLASSIFIER_NOTE, tables)
