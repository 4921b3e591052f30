from dataclasses import replace
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from afib import methods
from afib.common import spans
from afib.findings.finding import Finding
from afib.lab.datasets import Case
from afib.lab.metrics import ConfusionCounts
from afib.lab.protocols import holter
from afib.recording import Reference
from tests.lab.protocols.stand_ins import make_case
from tests.lab.simulated_sets import write_annotations


@pytest.fixture
def record_results():
    def make_result(beats, af_seconds, pauses, rmssd_ms):
        findings = dict.fromkeys(
            ("wide_fast", "pause", "flutter", "fast", "slow", "premature"), holter._FindingCounts(0, 0, 0)
        )
        findings["pause"] = holter._FindingCounts(*pauses)
        return holter._RecordResult(
            holter._BeatCounts(*beats), ConfusionCounts(*af_seconds), findings, 0.5, rmssd_ms, {}
        )

    return {
        "100": make_result((100, 6, 4), (0, 0, 9, 100), (0, 0, 1), (20, 22.8)),
        "101": make_result((100, 8, 3), (30, 10, 20, 40), (3, 2, 0), None),
        "102": make_result((100, 0, 0), (90, 0, 10, 49), (0, 0, 0), (50, 42)),
        "103": make_result((100, 0, 0), (0, 0, 10, 100), (2, 1, 2), (100, 116)),
    }


def test_af_is_counted_in_seconds(record_results):
    assert holter._make_af_table(record_results).rows == [
        ["All 4", "92.3%", "71.0%", "120", "10", "49"],
        ["The 1 with paroxysms", "75.0%", "60.0%", "30", "10", "20"],
        ["101", "75.0%", "60.0%", "30", "10", "20"],
        ["102", "100.0%", "90.0%", "90", "0", "10"],
        ["103", "", "", "0", "0", "10"],
    ]


def test_beats_findings_and_rmssd_are_summed_over_records(record_results):
    assert holter._make_beat_table(record_results).rows == [
        ["101", "0.9479", "100", "8", "3"],
        ["All 4", "0.9744", "400", "14", "7"],
    ]
    assert ["`pause`", "3 of 5", "101: 2 of 3; 103: 1 of 2", "3", "1.50"] in holter._make_finding_table(
        record_results
    ).rows
    assert holter._make_rmssd_table(record_results).rows == [
        ["All", "1 of 3", "102: 42 for 50 ms; 103: 116 for 100 ms"],
        ["Beat types not fitted on (DS2)", "1 of 3", "102: 42 for 50 ms; 103: 116 for 100 ms"],
    ]


@pytest.mark.parametrize(("premature_count", "is_frequent"), [(30, True), (1, False)])
def test_reference_findings_follow_from_the_annotations(tmp_path, premature_count, is_frequent):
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
        "paced": [],
        "wide": [],
        "premature": [[4, 220]] if is_frequent else [],
    }


def test_the_rmssd_is_compared_between_normal_beats_of_a_record_in_sinus_rhythm():
    reference = Reference(
        np.cumsum([0, 1, 1.03, 0.5, 1.5, 1, 0.96, 1.01]), symbols=tuple("NNLVNRNN"), rhythms=((0, "N"),)
    )

    def compare(measured_ms, reference):
        measures = [
            SimpleNamespace(key=key, value=value) for key, value in [("pnn50", 1), ("sdnn", 2), ("rmssd", measured_ms)]
        ]
        return holter._compare_rmssd(Mock(variability=Mock(measures=measures)), reference)

    annotated_ms = np.sqrt((30**2 + 40**2 + 50**2) / 3)
    assert compare(35, reference) == pytest.approx((annotated_ms, 35))
    assert compare(None, reference) == pytest.approx((annotated_ms, 0))
    assert compare(35, replace(reference, rhythms=((0, "N"), (3, "P")))) is None
    assert holter._compare_rmssd(Mock(variability=None), reference) is None


def test_a_record_is_compared_with_its_annotations_outside_flutter(patch):
    # AF is annotated from 10.2 to 30 s, and atrial flutter from 80 s to the last beat.
    rhythms = ((0, "N"), (10.2, "AFIB"), (30, "N"), (80, "AFL"))
    reference = Reference(
        np.array([1.0, 2, 3, 4, 5, 61, 90]), spans.from_pairs([(10.2, 30)]), symbols=tuple("NVNNNNN"), rhythms=rhythms
    )
    annotated_pauses = spans.from_pairs([(0, 4), (10, 14), (20, 24), (30, 34)])
    patch(holter, read_ventricular_flutter=lambda case: spans.from_pairs([(60, 70)]))
    patch(holter, _derive_annotated_findings=lambda *_: {"pause": annotated_pauses})
    analysis = Mock(beats_s=np.array([1.1, 2, 3.2, 4, 6, 7, 62, 63, 90]), variability=None)
    analysis.judgement.episodes = spans.from_pairs([(15, 33), (82, 88)])
    analysis.statement.findings = [Finding("pause", start_s, start_s + 4, "") for start_s in (2.5, 13, 20, 40, 50)]
    analysis.beat_labels = np.full(9, "ventricular")
    patch(methods, analyze=lambda recording, model: analysis)
    result = holter._evaluate_record(make_case("", recording=Mock(duration_s=100, reference=reference)), None)
    assert result.beats._asdict() == {"detected": 4, "missed": 2, "extra": 3}
    assert result.af_seconds == ConfusionCounts(tp=15, fn=5, fp=3, tn=67)
    assert result.findings["pause"]._asdict() == {"annotated": 4, "detected": 2, "false": 3}
    assert result.types["ventricular"]._asdict() == {"annotated": 1, "detected": 1, "false": 6}
    assert result.hours == pytest.approx(1 / 36)


@pytest.mark.parametrize(
    ("premature_count", "af_end_s", "is_frequent"), [(10, 0, True), (9, 0, False), (1, 98.5, True), (0, 200, False)]
)
def test_annotated_findings_count_from_their_limits_on(patch, premature_count, af_end_s, is_frequent):
    rhythms = ((0, "AFL"), (19.5, "N"), (30, "AFL"), (50, "B"), (75, "AFL"))
    reference = Reference(np.arange(100.0), spans.from_pairs([(-1, af_end_s - 0.1)]), rhythms=rhythms)
    patch(holter, read_ventricular_flutter=lambda case: spans.from_pairs([(10, 14.5), (20, 25)]))
    patch(holter, read_annotation_times=lambda case, symbols: 99.0 - np.arange(premature_count))
    findings = holter._derive_annotated_findings(None, reference)
    assert findings["wide_fast"].tolist() == [[20, 25]]
    assert findings["flutter"].tolist() == [[30, 50], [75, 99]]
    assert findings["premature"].tolist() == ([[0, 99]] if is_frequent else [])


@pytest.mark.parametrize(
    ("af_seconds", "has_paroxysms", "is_listed"),
    [
        ((1, 0, 9, 51), True, True),
        ((0, 1, 8, 52), True, False),
        ((3, 3, 4, 55), False, True),
        ((4, 5, 0, 70), True, False),
        ((0, 0, 20, 70), False, True),
    ],
)
def test_which_records_have_paroxysms_and_a_row_of_their_own(record_results, af_seconds, has_paroxysms, is_listed):
    record_results["100"] = replace(record_results["100"], af_seconds=ConfusionCounts(*af_seconds))
    names = [row[0] for row in holter._make_af_table(record_results).rows]
    assert names[1] == ("The 2 with paroxysms" if has_paroxysms else "The 1 with paroxysms")
    assert ("100" in names) == is_listed


def test_the_rmssd_of_the_records_that_were_fitted_on_is_kept_apart(record_results):
    record_results["106"] = record_results.pop("103")
    assert holter._make_rmssd_table(record_results).rows[1][1:] == ["1 of 2", "102: 42 for 50 ms"]


@pytest.mark.parametrize(("count", "rr_s", "is_run"), [(4, 0.59, True), (3, 0.59, False), (4, 0.61, False)])
def test_four_fast_ventricular_beats_are_a_run(count, rr_s, is_run):
    reference = Reference(rr_s * np.arange(count + 2), symbols=tuple(f"N{'V' * count}N"))
    assert holter._find_ventricular_runs(reference).round(2).tolist() == ([[0.59, 2.36]] if is_run else [])


@pytest.mark.parametrize(("symbols", "expected"), [("NLRLN", [[1, 3]]), ("NLNLN", [])])
def test_a_record_is_wide_if_most_beats_are(symbols, expected):
    reference = Reference(np.arange(5.0), symbols=tuple(symbols))
    assert holter._span_frequent_beats(reference, ["L", "R"], 0.5).tolist() == expected
