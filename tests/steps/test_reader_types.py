import numpy as np
import pytest

import afib
from afib import methods
from afib.beats import ecg, motion
from afib.simulate import simulate
from afib.steps import beat_types


@pytest.fixture(scope="module")
def sinus():
    return {signal: simulate(signal=signal, fs=300, duration_s=60) for signal in ("mcg", "ecg", "rr")}


def retype(analysis, beats, label, field="beat_types", **edits):
    typed_beats = [(time_s + 0.02, label) for time_s in analysis.beats_s[beats]]
    return afib.analyze(analysis.recording.edited(**{field: typed_beats}, **edits), analysis.method)


@pytest.mark.parametrize("method", methods.REGISTRY)
def test_a_beat_that_is_not_normal_leaves_the_normal_intervals(sinus, method):
    before = afib.analyze(sinus[methods.get(method).signals[0]], method)
    after = afib.analyze(before.recording.edited(beat_types=[(before.available_beats.times_s[20], "unknown")]), method)
    assert np.flatnonzero(before.variability.series.is_measured != after.variability.series.is_measured).tolist() == [
        19,
        20,
    ]
    if len(before.beats_s):
        assert np.flatnonzero(after.is_typed_by_reader).tolist() == [20]
        assert np.flatnonzero(after.beat_labels != before.beat_labels).tolist() == [20]


@pytest.mark.parametrize(("signal", "label"), [("ecg", "supraventricular"), ("rr", "early"), ("mcg", "early")])
def test_enough_early_beats_are_a_finding_that_names_the_reader(sinus, signal, label):
    before = afib.analyze(sinus[signal])
    after = retype(before, slice(5, 45, 4), "early")
    (finding,) = after.findings
    assert (before.findings, finding["kind"], after.beat_labels[5]) == ([], "premature", label)
    assert finding["text"].endswith("The reader set the type of 10 beats here.")


def test_early_beats_that_the_reader_calls_normal_are_no_finding():
    before = afib.analyze(simulate(signal="rr", rhythm="bigeminy", duration_s=300))
    after = retype(before, before.beat_labels == "early", "normal")
    assert (before.overview.premature_counts[0] > 100, after.overview.premature_counts[0]) == (True, 0)
    assert after.findings == []


def test_a_fast_run_that_the_reader_calls_ventricular_is_urgent_and_tallied():
    before = afib.analyze(simulate(signal="ecg", fs=200, duration_s=240, rate_bpm=135))
    after = retype(before, slice(50, 58), "ventricular")
    assert after.overview.beat_tallies["ventricular"] == (8, 1, 8, before.beats_s[50])
    assert (before.statement.headline[:6] != "Urgent", after.statement.headline[:6]) == (True, "Urgent")
    is_far = before.judgement.judged_spans[:, 0] > 120
    assert after.judgement.timeline[is_far] == pytest.approx(before.judgement.timeline[is_far], abs=1e-4)


def test_a_group_takes_its_type_unless_a_beat_has_its_own(sinus):
    before = afib.analyze(sinus["ecg"])
    first_s, second_s, third_s = before.beats_s[[3, 9, 30]]
    edits = {"group_types": [(first_s, "paced"), (second_s, "unknown")], "beat_types": [(third_s, "normal")]}
    for method in ("ecg-rhythm", "mei2018"):
        after = afib.analyze(before.recording.edited(**edits, removed_beats_s=[second_s]), method)
        is_third = np.abs(after.beats_s - third_s) < 0.1
        assert after.beat_labels[is_third].tolist() == ["normal"]
        assert np.mean(after.beat_labels == "unknown") > 0.9
        assert (after.rhythm != "normal", after.statement.tone != "clear") == (True, True)
    assert before.rhythm == "normal"


def test_a_type_stands_in_af_and_on_an_added_beat_but_not_between_beats(sinus):
    before = afib.analyze(sinus["ecg"])
    between_s, elsewhere_s = before.beats_s[[10, 30]] + 0.45
    typed_beats = [(between_s, "supraventricular"), (elsewhere_s, "paced")]
    after = afib.analyze(before.recording.edited(added_beats_s=[between_s], beat_types=typed_beats, marked_s=[(0, 60)]))
    assert after.beat_labels[after.is_typed_by_reader].tolist() == ["supraventricular"]
    assert after.is_added_by_reader.tolist() == after.is_typed_by_reader.tolist()


@pytest.mark.parametrize("signal", ["ecg", "mcg"])
def test_marks_measure_nothing_again_and_types_detect_nothing_again(sinus, signal, monkeypatch):
    before = afib.analyze(sinus[signal])
    for module, name in ((ecg, "find_beats"), (motion, "find_beats"), (beat_types, "classify_beats")):
        monkeypatch.delattr(module, name)
    marked = afib.analyze(before.recording.edited(marked_s=[(5, 9)], rejected_s=[(20, 30)]))
    assert marked.measurement is before.measurement
    assert retype(before, [7], "unknown", "group_types").is_typed_by_reader[7]
