"""The protocols' tables from hand-made results, with mistakes that a simulated cohort would not make."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from afib.lab.datasets import Case
from afib.lab.metrics import ConfusionCounts
from afib.lab.protocols import czabanski2020, ecg_rhythm, holter, hospitals, mei2018, mei2018_best_case, mei2018_tables
from afib.models.fit import TrainingRows
from afib.models.model import Evaluation
from tests.lab.simulated_sets import write_annotations
from tests.lab.tables import read_counts, read_table


def test_the_challenge_score_is_the_mean_f1_of_three_classes():
    pairs = [("normal", "normal")] * 4 + [("normal", "no class"), ("af", "af"), ("af", "af"), ("af", "other")]
    pairs += [("other", "other"), ("other", "af"), ("other", "noisy"), ("noisy", "noisy"), ("noisy", "normal")]
    name, *cells = ecg_rhythm._make_f1_row("All", pd.DataFrame(pairs * 20, columns=["label", "predicted_class"]))
    assert name == "All (260)"
    assert [cell[:5] for cell in cells] == ["0.622", "0.800", "0.667", "0.400", "0.500"]


def test_calibration_counts_the_af_in_each_band_of_probability():
    results = pd.DataFrame(
        {"probability": [0.01, 0.03, 0.6, 0.7, 0.65, None], "label": ["other", "other", "af", "af", "noisy", "af"]}
    )
    rows = ecg_rhythm._make_calibration_table(results.assign(person=list("abcdef"))).rows
    assert [(band, mean, *read_counts([cell])) for band, mean, cell in rows] == [
        ("0% to 5%", "2.0%", (0, 2)),
        ("50% to 75%", "65.0%", (2, 3)),
    ]


@pytest.mark.parametrize(
    ("group", "rate_bpm", "expected"),
    [
        ("sinus_slow", 50, "normal"),
        ("sinus_slow", 49.9, "other"),
        ("sinus", 100, "normal"),
        ("sinus", 100.1, "other"),
        ("sinus", None, "other"),
        ("premature", 70, "other"),
        ("af", 70, "af"),
    ],
)
def test_a_hospital_strip_is_normal_if_in_sinus_rhythm_at_a_normal_rate(group, rate_bpm, expected):
    case = Case(Path(), "", "af" if group == "af" else "not_af", group)
    assert hospitals.to_cinc2017_class(case, rate_bpm) == expected


def test_each_hospital_measure_counts_its_own_strips_and_outcome():
    flags = ("af", "flutter", "unreadable", "normal", "coded_ventricular", "has_atypical_beat")
    strips = [("af", 54, "af has_atypical_beat"), ("af", 55, "has_atypical_beat"), ("af", 130, "af")]
    strips += [("af", 131, "coded_ventricular"), ("af", 140, "flutter")]
    strips += [("not_af", 40, outcome) for outcome in ("af", "flutter", "flutter", *["unreadable"] * 3)]
    strips += [("flutter", 150, outcome) for outcome in ("af", "flutter", "flutter", "normal")]
    results = pd.DataFrame(
        {"trial": "All twelve", "person": f"ptbxl/{2 * number}", "label": label, "rate_bpm": rate_bpm}
        | {flag: flag in outcomes.split() for flag in flags}
        for number, (label, rate_bpm, outcomes) in enumerate(strips)
    )
    table = read_table(Evaluation(tables=hospitals.make_tables(results)), "Twelve leads")
    assert {cells[0] for cells in table.values()} == {"no cases"}  # everyone has an even number
    assert {name: read_counts(cells)[1] for name, cells in table.items()} == {
        "AF called AF": (2, 5),
        "… under 55 bpm": (1, 1),
        "… over 130 bpm": (0, 2),
        "… with coded ventricular premature beats": (0, 1),
        "… with any beat of another shape": (1, 2),
        "Other rhythms called AF": (1, 6),
        "Other rhythms given `flutter`": (2, 6),
        "Other rhythms unreadable": (3, 6),
        "Flutter called AF or given `flutter`": (3, 4),
        "Flutter given `flutter`": (2, 4),
        "Flutter called normal": (1, 4),
    }


@pytest.fixture
def holter_results():
    def make_result(beats, af_seconds, pauses, rmssd_ms):
        findings = dict.fromkeys(holter.KIND_NAMES, holter._FindingCounts(0, 0, 0))
        findings["pause"] = holter._FindingCounts(*pauses)
        return holter._RecordResult(holter._BeatCounts(*beats), ConfusionCounts(*af_seconds), findings, 0.5, rmssd_ms)

    return {
        "100": make_result((100, 6, 4), (0, 0, 9, 100), (0, 0, 1), (20, 22.8)),
        "101": make_result((100, 8, 3), (30, 10, 20, 40), (3, 2, 0), None),
        "102": make_result((100, 0, 0), (90, 0, 10, 49), (0, 0, 0), (50, 42)),
        "103": make_result((100, 0, 0), (0, 0, 10, 100), (2, 1, 2), (100, 116)),
    }


def test_holter_af_is_counted_in_seconds(holter_results):
    assert holter._make_af_table(holter_results).rows == [
        ["All 4", "92.3%", "71.0%", "120", "10", "49"],
        ["The 1 with paroxysms", "75.0%", "60.0%", "30", "10", "20"],
        ["101", "75.0%", "60.0%", "30", "10", "20"],
        ["102", "100.0%", "90.0%", "90", "0", "10"],
        ["103", "", "", "0", "0", "10"],
    ]


def test_holter_beats_findings_and_rmssd_are_summed_over_records(holter_results):
    assert holter._make_beat_table(holter_results).rows == [
        ["101", "0.9479", "100", "8", "3"],
        ["All 4", "0.9744", "400", "14", "7"],
    ]
    assert ["`pause`", "3 of 5", "101: 2 of 3; 103: 1 of 2", "3", "1.50"] in holter._make_finding_table(
        holter_results
    ).rows
    assert holter._make_rmssd_table(holter_results).rows == [
        ["All", "1 of 3", "102: 42 for 50 ms; 103: 116 for 100 ms"],
        ["Not looked at during design", "0 of 1", "102: 42 for 50 ms"],
    ]


@pytest.mark.parametrize(("premature_count", "is_frequent"), [(30, True), (1, False)])
def test_holter_reference_findings_follow_from_the_annotations(tmp_path, premature_count, is_frequent):
    # A pause from 60 to 64 s; and ventricular flutter from 100 to 115 s, which has no beats but is no pause.
    beats_s = np.concatenate(
        [np.arange(start_s, end_s + 0.1, 0.8) for start_s, end_s in ((4, 60), (64, 100), (116, 220))]
    )
    symbols = "A" * premature_count + "N" * (len(beats_s) - premature_count - 40) + "V" * 40  # these last are in AF
    rhythms = [(1, "N"), (120, "AFL"), (141, "N"), (150, "AFL"), (169, "AFIB")]
    write_annotations(tmp_path / "a", beats_s, rhythms, symbols=symbols, marks=[(100.5, "["), (115, "]")])
    case = Case(tmp_path / "a.hea", "a", "")
    findings = holter._derive_annotated_findings(case, case.read("rr").reference)
    assert {kind: spans.round(2).tolist() for kind, spans in findings.items()} == {
        "wide_fast": [[100.5, 115]],
        "pause": [[60, 64]],
        "flutter": [[120, 141]],
        "fast": [],
        "slow": [],
        "premature": [[4, 220]] if is_frequent else [],
    }


@pytest.fixture
def mei_results():
    is_positive = np.repeat([True, True, False, False], [3, 1, 2, 4])
    predicted_positive = np.repeat([True, False, True, False], [3, 1, 2, 4])
    return pd.DataFrame(
        {
            "is_positive": is_positive,
            "predicted_positive": predicted_positive,
            "is_correct": is_positive == predicted_positive,
            "score": [9, 8, 7, 4, 6, 5, 3, 2, 1, 0],
        }
    )


def test_a_cell_of_meis_tables_gives_accuracy_sensitivity_specificity_and_auc(mei_results):
    assert mei2018_tables._format_cell(mei_results, 95.7) == "70.0 (95.7); 75, 67, 92"


def test_meis_roc_curve_and_baseline(mei_results):
    curve = mei2018_best_case._compute_curve("N/A", mei_results)
    sensitivity_at = dict(zip(curve.false_alarms, curve.hits, strict=True))
    assert [sensitivity_at[rate] for rate in (0.01, 0.3, 0.35, 1)] == [0.75, 0.75, 1, 1]
    results = pd.concat([mei_results.assign(task="N/A"), mei_results[:5].assign(task="N/O/A")])
    table = mei2018_best_case._make_baseline_table(results.assign(feature_set="afev", classifier="svm"))
    assert table.rows[0] == ["AFEv, svm", "70.0%", "75.0%", "60.0%"]


def test_meis_features_are_ranked_on_the_training_part_alone():
    labels = np.tile(["normal", "other", "af"], 40)
    codes = np.tile([0.0, 1, 2], 40)
    values = np.random.default_rng(0).normal(size=(120, 10))
    values[:30, 0] = codes[
        :30
    ]  # this feature tells the class in the training part, and the next in the larger test part
    values[30:, 1] = codes[30:]
    rows = TrainingRows(tuple("abcdefghij"), values, labels, np.arange(120))
    experiments = [(feature_set, "svm") for feature_set in ("1", "a")]
    results = mei2018_tables.run_split(rows, (np.arange(30), np.arange(30, 120)), experiments)
    best, first = (results["score"][results["feature_set"] == feature_set].tolist() for feature_set in ("1", "a"))
    assert best == first
    assert len(best) == 3 * 60 + 90


def test_meis_holdout_tests_on_15_percent_and_trains_on_the_others():
    rows = TrainingRows(("x",), np.zeros((200, 1)), np.repeat(["af", "normal"], 100), np.arange(200) // 5)
    splits = mei2018_tables._make_holdout_splits(rows, 2)
    assert [(len(training), len(test)) for training, test in splits] == [(170, 30)] * 2
    assert all(set(rows.people[training]).isdisjoint(rows.people[test]) for training, test in splits)


def test_meis_packaged_svm_drops_the_bands_from_40_hz():
    assert [mei2018._is_high_band(name) for name in ("psd_39.8", "psd_40.0", "rr_mean")] == [False, True, False]


def test_czabanskis_measures_are_in_the_order_of_their_columns():
    is_af = np.repeat([True, True, False, False], [6, 2, 4, 8])
    predicted_af = np.repeat([True, False, True, False], [6, 2, 4, 8])
    percentages = dict(
        zip(czabanski2020._MEASURES, czabanski2020._compute_percentages(is_af, predicted_af), strict=True)
    )
    expected = {"Sensitivity": 75, "Specificity": 200 / 3, "PPV": 60, "NPV": 80, "F1": 200 / 3, "Accuracy": 70}
    assert percentages == pytest.approx(expected)


def test_czabanskis_vote_stays_within_a_record(monkeypatch):
    people = np.repeat(["a", "b"], [30, 100])
    monkeypatch.setattr(czabanski2020, "_measure_afdb", lambda: SimpleNamespace(people=people))
    np.testing.assert_allclose(czabanski2020._compute_af_percent(people == "a", 20), np.where(people == "a", 100, 0))
