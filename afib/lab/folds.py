"""Measure recordings once, then fit and judge them fold by fold, never on the same person."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed
from sklearn.model_selection import StratifiedGroupKFold

from afib.analysis import Judgement, Measurement
from afib.common import progress
from afib.lab.datasets import Case
from afib.methods.base import Method
from afib.models.classifier import Classifier
from afib.models.fit import Rows
from afib.recording import Recording
from afib.settings import Settings

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True, eq=False)
class Measured:
    """A case and what a method measured in it."""

    case: Case
    measurement: Measurement


def parallel(work: Callable[[T], R], items: Sequence[T], what: str, jobs: int = -1) -> list[R]:
    """Do the work on all cores, reporting progress."""
    results = Parallel(jobs, return_as="generator")(delayed(work)(item) for item in items)
    return list(progress.track(results, what, len(items)))


def stratified(cases: list[Case], count: int) -> list[list[Case]]:
    """Split cases into folds with the same mix of labels, keeping each person in one."""
    labels, people = [case.label for case in cases], [case.person for case in cases]
    splits = StratifiedGroupKFold(count, shuffle=True, random_state=0).split(labels, labels, people)
    return [[cases[index] for index in test] for _, test in splits]


def measure(method: Method[Any], case: Case, recording: Recording, settings: Settings) -> Measured:
    """Measure a recording, dropping the waveforms that only figures need."""
    return Measured(case, replace(method.measure(recording, settings), steps={}))


def rows(measured: Iterable[Measured]) -> Rows:
    """Stack the feature rows of the readable recordings, each row under its recording's label."""
    tables = [(m.case, m.measurement.features) for m in measured if m.measurement.features is not None]
    sizes = [len(table.values) for _, table in tables]
    return Rows(
        tables[0][1].names,
        np.vstack([table.values for _, table in tables]),
        np.repeat([case.label for case, _ in tables], sizes),
        np.repeat([case.person for case, _ in tables], sizes),
    )


def judge(method: Method[Any], measured: Measured, classifier: Classifier, settings: Settings) -> Judgement:
    if measured.measurement.features is None:
        return Judgement("unreadable", measured.measurement.problem)
    return method.judge(measured.measurement, classifier, settings)


def leave_out(method: Method[Any], training: Rows, people: Iterable[str], settings: Settings) -> Classifier:
    """Fit without these people. Calibration is skipped: it does not move the boundary."""
    return method.fit(training.where(~np.isin(training.people, list(people))), settings, calibrate=False)


def without_each(
    method: Method[Any], training: Rows, tested: Iterable[Measured], settings: Settings
) -> dict[str, Classifier]:
    """Fit once for each person who is tested, leaving that person out."""
    people = sorted({measured.case.person for measured in tested})
    fitted = parallel(lambda person: leave_out(method, training, [person], settings), people, "Leaving one out")
    return dict(zip(people, fitted, strict=True))
