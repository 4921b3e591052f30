"""The server's side of the viewer's editing tools."""

import json

import numpy as np
import pytest

from afib.common.edits import Edits
from afib.common.samples import REAL_ECG
from afib.ui.shared import browser
from afib.ui.shared.state import Notebook
from afib.ui.viewer import editing
from afib.ui.viewer.exchange import get_exchange


@pytest.fixture(autouse=True)
def session_state(monkeypatch):
    monkeypatch.setattr(editing.st, "session_state", {})
    monkeypatch.setattr(browser, "is_narrow", lambda: False)


def open_sample(sample):
    notebook = Notebook()
    assert notebook.open_sample(sample)
    return notebook


def describe(notebook):
    return json.loads(json.dumps(editing.describe(notebook, notebook.analysis())))


def act(notebook, kind, **fields):
    """Send an action as the browser does, and return the sentence that comes back."""
    editing.handle(notebook, notebook.analysis(), {"kind": kind, **fields})
    return describe(notebook)["outcome"]["text"]


@pytest.mark.parametrize("sample", ["ecg-af", "sinus"])
def test_an_added_beat_snaps_to_where_the_beat_is(sample):
    notebook = open_sample(sample)
    beats_s = notebook.analysis().beats_s
    assert act(notebook, "remove_beat", timeS=beats_s[9] + 0.05).startswith("Removed the beat at 0:00:0")
    assert notebook.analysis().beats_s == pytest.approx(np.delete(beats_s, 9))
    assert act(notebook, "add_beat", timeS=beats_s[9] - 0.06).startswith("Added a beat")
    assert notebook.analysis().beats_s == pytest.approx(beats_s, abs=0.012)


def test_among_intervals_a_beat_splits_the_interval_at_the_cursor_or_before_the_beat():
    notebook = open_sample("rr-bigeminy")
    beats_s = notebook.analysis().beats_s
    act(notebook, "add_beat", timeS=beats_s[10] + 0.15)
    act(notebook, "add_beat", timeS=beats_s[20] + 0.001)
    expected_s = [beats_s[10:12].mean(), beats_s[19:21].mean()]
    assert notebook.recording.edits.added_beats_s == pytest.approx(expected_s, abs=1e-3)


def test_a_type_goes_to_one_beat_or_to_its_whole_group():
    notebook = open_sample(REAL_ECG)
    beats = notebook.analysis().measurement.beats
    index = int(np.flatnonzero(notebook.analysis().beat_labels == "ventricular")[0])
    in_group = beats.groups == beats.groups[index]
    assert 1 < describe(notebook)["groupSizes"][beats.groups[index]] == in_group.sum()

    act(notebook, "type_beat", timeS=beats.times_s[index], label="paced")
    assert np.flatnonzero(notebook.analysis().beat_labels == "paced").tolist() == [index]
    assert f" {in_group.sum()} in all" in act(notebook, "type_group", timeS=beats.times_s[index], label="unknown")
    assert set(notebook.analysis().beat_labels[in_group]) == {"unknown"}
    assert "already called" in act(notebook, "type_group", timeS=beats.times_s[index], label="unknown")

    act(notebook, "type_beat", timeS=beats.times_s[in_group][-1], label="paced")
    assert "keep their type" in act(notebook, "type_group", timeS=beats.times_s[index], label="normal")
    act(notebook, "remove_beat", timeS=beats.times_s[index])
    assert set(notebook.analysis().beat_labels[np.delete(in_group, index)]) == {"normal", "paced"}


def test_an_episode_is_trimmed_split_rejected_and_marked():
    notebook = open_sample("rr-paroxysmal")

    def episodes():
        return notebook.analysis().judgement.episodes.round(1).tolist()

    act(notebook, "trim_start", timeS=2700)
    act(notebook, "trim_end", timeS=4500)
    assert episodes() == [[2700, 4500]]
    act(notebook, "reject", startS=3000, endS=3600)
    act(notebook, "reject_episode", timeS=2800)
    assert episodes() == [[3600, 4500]]
    sentence = act(notebook, "reject_episode", timeS=4000)
    assert episodes() == []
    assert sentence.endswith(f"The result is now: {notebook.analysis().statement.headline}.")
    act(notebook, "mark", startS=-5, endS=100)
    assert notebook.recording.edits.marked_s == ((0, 100),)


def test_edits_are_listed_taken_back_undone_and_redone():
    notebook = open_sample("rr-bigeminy")
    assert act(notebook, "exclude", startS=20, endS=23).startswith("Excluded 0:00:20.0 to 0:00:23.0.")
    act(notebook, "exclude", startS=5, endS=8)
    first, second = describe(notebook)["entries"]
    act(notebook, "take_back", **first)
    assert "already been taken back" in act(notebook, "take_back", **first)
    assert describe(notebook)["entries"] == [second]
    act(notebook, "undo")
    assert describe(notebook)["entries"] == [first, second]
    assert describe(notebook)["canRedo"]
    act(notebook, "redo")
    assert notebook.recording.edits == Edits(excluded_s=[(20, 23)])


def test_actions_that_arrive_together_build_on_each_other_but_not_on_another_recording():
    notebook = open_sample("rr-bigeminy")
    beats_s = notebook.analysis().beats_s
    view = {"startS": 0, "lengthS": 30, "gain": 1, "layout": "strip", "channels": [], "raw": False}
    actions = [
        {"number": number, "extension": "editing", "action": {"kind": "remove_beat", "timeS": time_s}}
        for number, time_s in enumerate(beats_s[[5, 5, 6]], 1)
    ]
    recording_id = get_exchange(notebook).recording_id
    request = {"number": 1, "recordingId": recording_id, "moveId": "", "view": view, "actions": actions}
    get_exchange(notebook).receive(notebook, notebook.analysis(), request)
    assert notebook.recording.edits.removed_beats_s == pytest.approx(beats_s[5:7], abs=1e-3)

    notebook.open_sample("rr-bigeminy")
    get_exchange(notebook).receive(notebook, notebook.analysis(), request)
    assert notebook.recording.edits == Edits()


def test_an_action_that_is_invalid_changes_nothing_and_says_why():
    notebook = open_sample("ecg-flutter")
    edits = Edits(excluded_s=[(20, 25)])
    notebook.recording = notebook.recording.edited(**edits.model_dump())
    beat_s = notebook.analysis().beats_s[5]
    for kind, fields, reason in (
        ("rename", {}, "not understood"),
        ("remove_beat", {}, "not understood"),
        ("remove_beat", {"timeS": "3"}, "not understood"),
        ("add_beat", {"timeS": float("nan")}, "not understood"),
        ("type_beat", {"timeS": beat_s, "label": "<b>"}, "not understood"),
        ("type_beat", {"timeS": beat_s, "label": "early"}, "cannot be called early"),
        ("remove_beat", {"timeS": beat_s + 0.3}, "no beat at the cursor"),
        ("add_beat", {"timeS": beat_s + 0.02}, "already a beat"),
        ("add_beat", {"timeS": 22}, "missing or excluded"),
        ("add_beat", {"timeS": 1e300}, "outside the recording"),
        ("exclude", {"startS": 9, "endS": 3}, "too short"),
        ("mark", {"startS": 40, "endS": 90}, "outside the recording"),
        ("exclude", {"startS": 21, "endS": 24}, "already excluded"),
        ("reject", {"startS": 1, "endS": 9}, "no AF"),
        ("trim_end", {"timeS": 5}, "no episode"),
        ("undo", {}, "nothing to undo"),
        ("redo", {}, "nothing to redo"),
    ):
        sentence = act(notebook, kind, **fields)
        assert sentence.startswith("Nothing was changed.")
        assert reason in sentence
        assert (notebook.recording.edits, notebook.undo_stack) == (edits, [])


def test_only_the_types_that_fit_the_signal_and_the_method_are_offered():
    notebook = open_sample("sinus")
    assert describe(notebook)["beatTypes"] == ["normal", "early", "unknown"]
    beat_s = notebook.analysis().beats_s[5]
    assert "no shape group" in act(notebook, "type_group", timeS=beat_s, label="early")
    notebook.method = "hurnanen2017"
    assert describe(notebook)["beatTypes"] == []
    assert "finds no beats" in act(notebook, "remove_beat", timeS=beat_s)
