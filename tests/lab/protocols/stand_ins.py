"""Stand-ins with which a test decides what a protocol gets to count."""

from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from afib.features.table import Feature, FeatureTable
from afib.lab.datasets import Case
from afib.lab.folds import MeasuredCase
from afib.lab.protocols import six_axis_data
from afib.results.judgement import Judgement
from afib.results.measurement import Measurement


@dataclass(frozen=True)
class _CaseInMemory(Case):
    recording: object = None

    def read(self, signal=None):
        return self.recording


def make_case(person, label="", group="", recording=None):
    """Return a case that gives this recording without reading a file."""
    return _CaseInMemory(Path(person), person, label, group, recording)


def make_measured_case(person, group, scores, feature_names=("score",)):
    """Return a chest recording with a segment for each score, which is the value of all its features.

    Without scores, it is unreadable.
    """
    case = Case(Path(person), person, "af" if group == "af" else "not_af", group)
    if not scores:
        return MeasuredCase(case, Measurement({}, problem="Too noisy."))
    features = tuple(Feature(name, name, "") for name in feature_names)
    values = np.outer(scores, np.ones(len(features)))
    return MeasuredCase(case, Measurement({}, FeatureTable(features, values, np.zeros((len(scores), 2)))))


class ScoreReadingMethod:
    """A method that learns nothing: a segment's score is its first feature, and a recording's is their mean."""

    settings_type = dict

    def fit(self, rows, settings, calibrate=True):
        return SimpleNamespace(member=lambda index: None)

    def judge(self, measurement, classifier, settings):
        scores = measurement.features.values[:, 0]
        return Judgement("af" if scores.mean() > 0.5 else "not_af", "", scores.mean(), scores)


def make_six_axis_measurements(feature_names=("score",)):
    """`ScoreReadingMethod` gets 1 of these 3 AF patients right, 3 of the 4 other patients, and 2 of the 4 phones."""
    scores_by_group = {
        "af": [[0.9, 0.9, 0.5], [0.6, 0.2], []],
        "regular": [[0.1, 0.1], [0.5, 0.5], [0.8, 0.6, 0.4]],
        "irregular_not_af": [[0.45]],
        "presumed_sinus": [[0.9], [0.1], [0.2], []],
    }
    everyone = [
        make_measured_case(f"{group} {number}", group, scores, feature_names)
        for group, recordings in scores_by_group.items()
        for number, scores in enumerate(recordings)
    ]
    patients = everyone[:-4]
    real = {"both": patients, "acc": everyone, "gyro": patients}
    return six_axis_data.Measurements(real, retimed={"both": [], "acc": everyone[-4:], "gyro": []})


def make_generator(quantile):
    """Return a random generator whose every uniform draw lies at this quantile of its range."""
    return SimpleNamespace(random=lambda: quantile, uniform=lambda low, high: low + quantile * (high - low))
