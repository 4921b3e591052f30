from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from afib import methods
from afib.common import progress
from afib.lab import folds
from afib.lab.datasets import Case
from afib.results.measurement import Measurement
from afib.simulate import simulate

pytestmark = pytest.mark.usefixtures("one_process")


class EchoMethod:
    """In place of a classifier and a judgement, it returns what it was given."""

    def fit(self, rows, settings, *, calibrate=True):
        return rows.people.tolist(), rows.values[:, 0].tolist(), settings, calibrate

    def judge(self, measurement, classifier, settings):
        return measurement, classifier, settings


def make_measured(person, label, values):
    table = SimpleNamespace(names=("x",), values=np.array(values, float)[:, None]) if values else None
    return folds.MeasuredCase(Case(Path(), person, label), Measurement({}, table, "Too short."))


@pytest.fixture
def measured_cases():
    return [
        make_measured("a", "af", [1, 2]),
        make_measured("unreadable", "af", None),
        make_measured("ab", "not_af", [3]),
        make_measured("a", "not_af", [4]),
        make_measured("c", "af", [5]),
    ]


def test_rows_carry_their_recordings_label_and_person(measured_cases):
    rows = folds.stack_rows(measured_cases)
    assert (rows.features, rows.values.tolist()) == (("x",), [[1], [2], [3], [4], [5]])
    assert rows.labels.tolist() == ["af", "af", "not_af", "not_af", "af"]
    assert rows.people.tolist() == ["a", "a", "ab", "a", "c"]


def test_dropping_people_drops_all_their_rows_and_no_others(measured_cases):
    assert folds.drop_people(folds.stack_rows(measured_cases), {"a", "c"}).values.tolist() == [[3]]


def test_each_tested_person_gets_a_classifier_fitted_on_everyone_else(measured_cases):
    training = folds.stack_rows(measured_cases)
    assert folds.fit_leaving_each_out(EchoMethod(), training, measured_cases[:4], "settings") == {
        "a": (["ab", "c"], [3, 5], "settings", False),
        "ab": (["a", "a", "a", "c"], [1, 2, 4, 5], "settings", False),
        "unreadable": (["a", "a", "ab", "a", "c"], [1, 2, 3, 4, 5], "settings", False),
    }


def test_a_recording_without_features_is_unreadable(measured_cases):
    readable, unreadable = measured_cases[:2]
    assert folds.judge_case(EchoMethod(), readable, "svm", "settings") == (readable.measurement, "svm", "settings")
    judgement = folds.judge_case(EchoMethod(), unreadable, "svm", "settings")
    assert (judgement.verdict, judgement.summary) == ("unreadable", "Too short.")


def test_folds_keep_people_whole_and_share_out_the_rare_label():
    cases = [
        Case(Path(f"{visit}"), f"{person}", "af" if person < 3 else "not_af")
        for visit in (1, 2)
        for person in range(12)
    ]
    cases_by_fold = folds.split_by_person(cases, 3)
    assert sorted((case for fold in cases_by_fold for case in fold), key=cases.index) == cases
    assert [len({case.person for case in fold}) for fold in cases_by_fold] == [4, 4, 4]
    assert [sum(case.label == "af" for case in fold) for fold in cases_by_fold] == [2, 2, 2]
    assert folds.split_by_person(cases, 3) == cases_by_fold


def test_measuring_keeps_the_features_and_drops_the_waveforms():
    method, recording, case = (
        methods.get("rr-episodes"),
        simulate(signal="ecg", fs=200, duration_s=30),
        Case(Path(), "a", "af"),
    )
    whole = method.measure(recording, method.settings_type())
    measured = folds.measure_case(method, case, recording, method.settings_type())
    assert whole.steps
    assert (measured.case, measured.measurement.steps) == (case, {})
    np.testing.assert_array_equal(measured.measurement.features.values, whole.features.values)


def test_parallel_work_keeps_its_order_and_reports_progress():
    reports = []
    with progress.reporting(lambda *report: reports.append(report)):
        assert folds.map_in_parallel(abs, [-3, 1, -2], "Work") == [3, 1, 2]
    assert reports == [("Work", 1, 3), ("Work", 2, 3), ("Work", 3, 3)]


def test_no_model_is_fitted_to_an_overlapping_row():
    measured = make_measured("a", "af", [1, 2, 3])
    measurement = replace(measured.measurement, is_overlapping_row=np.array([False, True, False]))
    assert folds.stack_rows([replace(measured, measurement=measurement)]).values.tolist() == [[1], [3]]
