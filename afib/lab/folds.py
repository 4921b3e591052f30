"""Measure recordings once, then fit and judge them fold by fold, never on the same person."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed
from sklearn.model_selection import StratifiedGroupKFold

from afib.common import progress
from afib.lab.datasets import Case
from afib.methods.base import Method
from afib.models.classifier import Classifier
from afib.models.fit import TrainingRows
from afib.recording import Recording
from afib.results.judgement import Judgement
from afib.results.measurement import Measurement
from afib.settings import Settings

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True, eq=False)
class MeasuredCase:
    case: Case
    measurement: Measurement


def map_in_parallel(function: Callable[[T], R], items: Sequence[T], progress_label: str) -> list[R]:
    """Apply a function to the items on all cores, and return the results in order."""
    results = Parallel(n_jobs=-1, return_as="generator")(delayed(function)(item) for item in items)
    return list(progress.track(results, progress_label, len(items)))


def split_by_person(cases: list[Case], fold_count: int) -> list[list[Case]]:
    """Split cases into folds with the same mix of labels, keeping each person in one."""
    labels, people = [case.label for case in cases], [case.person for case in cases]
    splits = StratifiedGroupKFold(fold_count, shuffle=True, random_state=0).split(labels, labels, people)
    return [[cases[index] for index in test_indices] for _, test_indices in splits]


def measure_case(method: Method[Any], case: Case, recording: Recording, settings: Settings) -> MeasuredCase:
    """Measure a recording, dropping the waveforms that only figures need."""
    return MeasuredCase(case, replace(method.measure(recording, settings), steps={}))


def stack_rows(measured_cases: Iterable[MeasuredCase]) -> TrainingRows:
    """Stack the feature rows of the readable recordings, each row under its recording's label."""
    cases, values = [], []
    names: tuple[str, ...] = ()
    for measured in measured_cases:
        if measured.measurement.features is not None:
            cases.append(measured.case)
            values.append(measured.measurement.training_values)
            names = measured.measurement.features.names
    row_counts = [len(rows) for rows in values]
    return TrainingRows(
        names,
        np.vstack(values),
        np.repeat([case.label for case in cases], row_counts),
        np.repeat([case.person for case in cases], row_counts),
    )


def drop_people(rows: TrainingRows, people: Iterable[str]) -> TrainingRows:
    return rows.select_rows(~np.isin(rows.people, list(people)))


def judge_case(method: Method[Any], measured: MeasuredCase, classifier: Classifier, settings: Settings) -> Judgement:
    if measured.measurement.features is None:
        return Judgement("unreadable", measured.measurement.problem)
    return method.judge(measured.measurement, classifier, settings)


def fit_without_person(method: Method[Any], training: TrainingRows, person: str, settings: Settings) -> Classifier:
    """Fit to everyone else. Calibration is skipped, as it does not move the boundary."""
    return method.fit(drop_people(training, [person]), settings, calibrate=False)


def fit_leaving_each_out(
    method: Method[Any], training: TrainingRows, test_cases: Iterable[MeasuredCase], settings: Settings
) -> dict[str, Classifier]:
    """Return, for each person who is tested, a classifier that was fitted without them."""
    people = sorted({measured.case.person for measured in test_cases})
    classifiers = map_in_parallel(
        lambda person: fit_without_person(method, training, person, settings), people, "Leaving one out"
    )
    return dict(zip(people, classifiers, strict=True))
