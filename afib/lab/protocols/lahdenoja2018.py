"""The paper's Table IV and its analyses by feature and by axis, leaving one person out."""

from collections.abc import Mapping
from functools import cache
from itertools import product

import numpy as np
from scipy import stats

from afib import methods
from afib.lab import folds, metrics
from afib.lab.protocols import six_axis_data
from afib.methods.lahdenoja2018 import FEATURES, LahdenojaSettings
from afib.models.classifier import Classifier
from afib.models.model import Card, Evaluation, Model, ScoreTable
from afib.recording import MOTION_CHANNELS

METHOD = methods.get("lahdenoja2018")
# The paper's Table IV, on six axes: AF and healthy segments right, then AF and healthy people right.
_PAPER = {"ksvm": (116, 294, 15, 23), "svm": (113, 287, 14, 23), "forest": (108, 290, 13, 23)}
_COLUMNS = ["Patients' segments: sensitivity, specificity", *six_axis_data.COUNTED]
_DEFAULT_NOTE = (
    "Random forests: one for the patients' six axes, another for the phones' three. The forest is the default as the "
    "best of the three on these people, which flatters it a little; the paper's best was the kernel SVM."
)


def _settings(classifier: str) -> LahdenojaSettings:
    return LahdenojaSettings.parse({"classifier": classifier})


@cache
def _data() -> six_axis_data.Data:
    return six_axis_data.measure(METHOD, {"quality_guard": False})


def train() -> Model:
    classifiers = {
        f"{sensors}/{name}": METHOD.fit(_data().training(sensors), _settings(name))
        for sensors, name in product(six_axis_data.SENSOR_NAMES, _PAPER)
    }
    card = Card(
        training_data=six_axis_data.DESCRIPTION, settings=LahdenojaSettings().model_dump(), limits=six_axis_data.LIMITS
    )
    return Model(METHOD.id, classifiers, card)


def _cells(sensors: str, name: str, classifiers: Mapping[str, Classifier]) -> list[str]:
    """Return how the patients' segments were judged, and how many recordings of each group were right."""
    real = _data().real[sensors]
    segments = [
        metrics.Counts.of(m.case.person, np.full(len(called), m.case.label == "af"), called)
        for m in real
        if m.case.group != "presumed_sinus"
        for called in [folds.judge(METHOD, m, classifiers[m.case.person], _settings(name)).timeline > 0.5]
    ]
    rates = metrics.rates(segments)
    by_segment = f"{rates['Sensitivity'].value:.1%}, {rates['Specificity'].value:.1%}"
    return [by_segment, *six_axis_data.counted(six_axis_data.verdicts(METHOD, real, classifiers))]


def _two_features() -> ScoreTable:
    rows = []
    for label, sensors, axes in (("acc_z at 100 Hz", "acc", ["acc_z"]), ("Six axes", "both", MOTION_CHANNELS)):
        training = _data().training(sensors).only([f"{axis}.{name}" for axis in axes for name in ("sp_ent", "hrv")])
        fitted = folds.without_each(METHOD, training, _data().real[sensors], _settings("ksvm"))
        rows.append([label, *_cells(sensors, "ksvm", fitted)])
    rows.append(["The paper (other data), acc_z", "60.6%, 87.9%", "12 of 16", "22 of 23", ""])
    note = "Spectral entropy and HRV alone, as in Hurnanen 2017, with the kernel SVM. Guard off; compare Table IV."
    return metrics.table("The two-feature baseline", ["Axes", *_COLUMNS], rows, note)


def _table_four(fitted: Mapping[tuple[str, str], Mapping[str, Classifier]]) -> ScoreTable:
    rows = [
        [six_axis_data.SENSOR_NAMES[sensors], name, *_cells(sensors, name, classifiers)]
        for (sensors, name), classifiers in fitted.items()
    ]
    rows += [
        ["The paper (other data)", name, f"{a / 137:.1%}, {b / 298:.1%}", f"{c} of 16", f"{d} of 23", ""]
        for name, (a, b, c, d) in _PAPER.items()
    ]
    columns = ["Sensors", "Classifier", *_COLUMNS]
    return metrics.table("Table IV", columns, rows, "Guard off. The gyroscope's segments are those chosen on six axes.")


def _by_part(title: str, parts: Mapping[str, list[str]]) -> ScoreTable:
    real = _data().real["both"]
    training, rows = folds.rows(real), []
    for label, features in parts.items():
        cells = []
        for name in _PAPER:
            fitted = folds.without_each(METHOD, training.only(features), real, _settings(name))
            found = six_axis_data.verdicts(METHOD, real, fitted)
            cells.append(f"{np.mean([verdict == case.label for case, verdict in found]):.1%}")
        rows.append([label, *cells])
    note = f"Share of the {len(real)} patients judged right by the vote. Training is on real segments only."
    return metrics.table(title, ["Features", *_PAPER], rows, note)


def _feature_means() -> ScoreTable:
    training, rows = folds.rows(_data().real["both"]), []
    for feature in FEATURES:
        values = training.only([f"{axis}.{feature.name}" for axis in MOTION_CHANNELS]).values
        sides = [training.labels == label for label in ("not_af", "af")]
        medians = [
            [np.median(values[training.people == p]) for p in np.unique(training.people[side])] for side in sides
        ]
        rows.append(
            [
                feature.label,
                *(f"{values[side].mean():.3g} ± {values[side].std():.2g}" for side in sides),
                f"{stats.ranksums(*(values[side].ravel() for side in sides)).pvalue:.2g}",
                f"{stats.ranksums(*medians).pvalue:.2g}",
            ]
        )
    note = (
        "Mean ± SD over all segments and axes, and Wilcoxon's rank-sum test. The paper tests segments, which are "
        "not independent; the last column tests each person's median."
    )
    return metrics.table("Feature means (Fig. 3)", ["Feature", "Not AF", "AF", "p, segments", "p, people"], rows, note)


def evaluate(model: Model, repeats: int | None) -> Evaluation:
    data = _data()
    fitted = {
        (sensors, name): folds.without_each(METHOD, data.training(sensors), data.real[sensors], _settings(name))
        for sensors, name in product(six_axis_data.SENSOR_NAMES, _PAPER)
    }
    families: dict[str, list[str]] = {}
    for axis, feature in product(MOTION_CHANNELS, FEATURES):
        families.setdefault(feature.group, []).append(f"{axis}.{feature.name}")
    axes = {axis: [f"{axis}.{feature.name}" for feature in FEATURES] for axis in MOTION_CHANNELS}
    tables = [
        _table_four(fitted),
        _two_features(),
        _by_part(
            "Accuracy by feature family (Fig. 2)",
            families | {"All": [name for names in axes.values() for name in names]},
        ),
        _by_part("Accuracy by axis (Fig. 5)", axes),
        _feature_means(),
    ]
    return six_axis_data.evaluation(METHOD, data, fitted, "forest", _DEFAULT_NOTE, tables)
