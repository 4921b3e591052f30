from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from afib.common import spans
from afib.lab.protocols import wards
from afib.lab.simulated_pauses import insert_pause
from afib.lab.ward_strips import WardStrip
from afib.models.model import Evaluation
from tests.ecg_signals import FS, as_recording, draw_ecg, simulate_ecg
from tests.lab.tables import read_counts, read_table


def make_strip(label, person="1", note="", is_held_out=False):
    return WardStrip(Path(f"{person}.hea"), person, label, note, is_held_out)


def make_analysis(verdict="not_af", rhythm="other", **span_by_kind):
    findings = [{"kind": kind, "start_s": start, "end_s": end} for kind, (start, end) in span_by_kind.items()]
    return SimpleNamespace(verdict=verdict, rhythm=rhythm, findings=findings)


@pytest.mark.parametrize(
    ("label", "note", "span_s"),
    [("vf", "", [0, 30]), ("vt_run", "8.0 s", [11, 19]), ("asystole_onset", "18.5-66.1", [18.5, 30])],
)
def test_a_strips_rhythm_is_located_by_its_note(label, note, span_s):
    assert make_strip(label, note=note).locate_rhythm(30).tolist() == [span_s]


@pytest.mark.parametrize(("pause_s", "is_right"), [((11, 20), True), ((12, 20), False), ((20, 30), False)])
def test_a_pause_must_have_the_right_length_in_the_right_place(pause_s, is_right):
    assert wards._list_outcomes(make_analysis(pause=pause_s), spans.from_pairs([(10, 20)]))["right_length"] == is_right


def test_each_measure_counts_its_own_strips_in_the_two_halves(monkeypatch):
    analyses = {
        make_strip("vf", "1"): make_analysis("af", wide_fast=(0, 30)),
        make_strip("vt", "2"): make_analysis("af"),
        make_strip("vflutter", "3", is_held_out=True): make_analysis("unreadable", wide_fast=(0, 30)),
        make_strip("vt_false", "4"): make_analysis(),
        make_strip("paced", "5", is_held_out=True): make_analysis(rhythm="normal"),
    }
    monkeypatch.setattr(wards.ward_strips, "list_strips", lambda: list(analyses))
    monkeypatch.setattr(WardStrip, "read", lambda strip: SimpleNamespace(duration_s=30, strip=strip))
    monkeypatch.setattr(wards.methods, "analyze", lambda recording, model: analyses[recording.strip])
    monkeypatch.setattr(wards.folds, "map_in_parallel", lambda function, items, _: map(function, items))
    table = read_table(Evaluation(tables=wards.make_tables(None)), "Dangerous")
    found = table["Ventricular fibrillation, flutter or tachycardia given `wide_fast`"]
    assert (read_counts(found), read_counts(table["… called AF alone"])) == ([(1, 2), (1, 1)], [(1, 2), (0, 1)])
    assert "0 of 1" in table["False ventricular alarms given `wide_fast`"][0]
    assert table["Paced rhythm called normal"][0] == "no cases" and "1 of 1" in table["Paced rhythm called normal"][1]


def test_a_healthy_strip_is_judged_as_it_is_and_with_each_simulated_pause(monkeypatch):
    monkeypatch.setattr(WardStrip, "read", lambda _: simulate_ecg())
    healthy, *simulated = wards._judge_strip(make_strip("healthy"), None)
    assert (healthy["normal"], healthy["alarming"]) == (True, False)
    assert [row["right_length"] for row in simulated] == [True] * len(wards._PAUSE_TRIALS)


def test_a_simulated_pause_runs_from_beat_to_beat_and_leaves_the_rest_alone():
    beats_s = np.arange(0.5, 20)
    recording = as_recording(draw_ecg(beats_s, 20))
    with_pause, span_s = insert_pause(recording, beats_s, (8, 12), np.random.default_rng(0), noise_fraction=0.01)
    assert (span_s, with_pause.simulated) == ((7.5, 12.5), True)
    assert with_pause.data[0, 8 * FS : 12 * FS].std() == pytest.approx(0.012, rel=0.2)
    assert (with_pause.data[:, : 7 * FS] == recording.data[:, : 7 * FS]).all()
