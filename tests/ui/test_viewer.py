"""What the server sends to the viewer, and what it makes of the viewer's requests."""

import json
from base64 import b64decode
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import afib
from afib.common.samples import SAMPLES
from afib.errors import AfibError
from afib.figures.twelve_leads import ROWS
from afib.simulate import simulate
from afib.ui.viewer import channels, neighbourhood, whole_recording
from afib.ui.viewer.extensions import EXTENSIONS
from tests.app_driver import notebook_of, visit
from tests.viewer_driver import ask_viewer, viewer_element, viewer_message

LEADS = [lead for row in ROWS for lead in row]
MAX_PAGE_BYTES = 2_000_000


@pytest.fixture(scope="module")
def ecg():
    return afib.read(SAMPLES["ecg-af"].path)


def analyze_leads(samples, fs, names, **settings):
    recording = afib.from_array(samples.T, fs, signal="ecg", channels=names)
    return afib.analyze(recording, settings=settings)


def unpack(trace):
    counts = np.frombuffer(b64decode(trace["counts"]), "<i2")
    values = np.where(counts == -32768, np.nan, counts * trace["unitsPerCount"])
    return trace["startS"] + trace["stepS"] * np.arange(len(values)), values


def test_thinning_keeps_each_peak_in_its_order_and_each_gap():
    samples = np.zeros(10_001)
    samples[[1003, 1004, 7000, 7001, 10_000]] = 5, -3, -4, 2, 7
    samples[4000:5000] = np.nan
    thinned, stride = neighbourhood.thin_keeping_peaks(samples, 500)
    assert len(thinned) <= 502
    assert [value for value in thinned if abs(value) > 0 and value != 7] == [5, -3, -4, 2]
    assert np.nanmax(thinned) == 7
    assert np.nanargmin(thinned) * stride == pytest.approx(7000, abs=2 * stride)
    assert np.isnan(thinned).sum() * stride == pytest.approx(1000, abs=4 * stride)


def test_the_samples_arrive_at_their_times_and_in_their_unit(ecg):
    (trace,) = neighbourhood.describe(afib.analyze(ecg), (5, 15), ecg.channels, raw=True)["traces"]
    times_s, values = unpack(trace)
    assert times_s == pytest.approx(np.arange(ecg.data.shape[1]) / ecg.fs)
    assert np.ptp(values - ecg.data[0]) < 1e-4 * np.ptp(values)


def test_a_simultaneous_ecg_comes_before_the_axes_and_on_their_clock(ecg):
    chest, later_ecg = afib.analyze(simulate()), afib.analyze(replace(ecg, origin_s=2.0))
    traces = neighbourhood.describe(chest, (10, 20), ("acc_z",), raw=False, ecg_analysis=later_ecg)["traces"]
    assert [trace["name"] for trace in traces] == ["ECG", "acc_z"]
    times_s, values = unpack(traces[0])
    assert np.abs(later_ecg.beats_s + 2 - times_s[np.nanargmax(values)]).min() < 0.02


def test_twelve_long_leads_are_thinned_to_fit_a_page_and_keep_a_spike(ecg):
    samples = np.tile(ecg.data[0], (12, 6))
    samples[0, 27_001] = 9
    analysis = analyze_leads(samples, ecg.fs, LEADS, leads="II")
    sent = neighbourhood.describe(analysis, (80, 90), channels.choose_shown(analysis, "twelve", ()), raw=True)
    assert len(json.dumps(sent)) < 0.6 * MAX_PAGE_BYTES
    assert sent["spanS"][0] <= 10 and sent["spanS"][1] >= 160
    trace = sent["traces"][0]
    times_s, values = unpack(trace)
    assert trace["stepS"] > 1.5 / ecg.fs
    assert times_s[values.argmax()] == pytest.approx(27_001 / ecg.fs, abs=2 * trace["stepS"])
    assert values.max() - trace["baseline"] == pytest.approx(9 - np.median(samples[0]), abs=0.01)


def test_a_day_of_intervals_fits_a_page_at_the_longest_view():
    rr_ms = np.random.default_rng(0).uniform(400, 900, 133_000).round()
    app = visit("preprocessing", recording=b"rr_ms\n" + "\n".join(map(str, rr_ms)).encode())
    message = viewer_message(ask_viewer(app, {"startS": 40_000, "lengthS": 720}))
    assert message["recording"]["spanS"][1] > 86_000
    beats_s = message["neighbourhood"]["beats"]["timesS"]
    assert beats_s[0] < 39_000 and beats_s[-1] > 42_000
    assert viewer_element(app).ByteSize() < MAX_PAGE_BYTES / 2


def test_leads_that_are_blank_left_out_or_absent_are_named_and_are_not_the_rhythm_strip(ecg):
    leads = [lead for lead in LEADS if lead != "V6"]
    samples = np.tile(ecg.data[0, :3000], (len(leads), 1))
    samples[leads.index("II")] = 0
    analysis = analyze_leads(samples, ecg.fs, leads, leads=",".join(lead for lead in leads if lead != "V1"))
    sent = whole_recording.describe(analysis)
    assert sent["leadNote"] == "Blank: II. Left out of the analysis: V1. Not in the recording: V6."
    assert sent["twelveLeads"] == [list(row) for row in ROWS]
    assert channels.choose_shown(analysis, "strip", ()) == ("I",)
    assert channels.choose_shown(analysis, "twelve", ())[-1] == "I"
    assert channels.choose_shown(analysis, "strip", ("V2", "no such lead")) == ("V2",)


def test_the_readers_marks_are_sent_apart_from_the_models(ecg):
    beats_s = afib.analyze(ecg).beats_s
    added_s = round(beats_s[20:22].mean(), 4)
    edits = {"rejected_s": [(0, 8)], "marked_s": [(10, 14)], "excluded_s": [(27, 28)]}
    analysis = afib.analyze(ecg.edited(**edits, added_beats_s=[added_s], beat_types=[(beats_s[3], "paced")]))
    sent = whole_recording.describe(analysis)
    episodes = {event["source"]: event for event in sent["events"] if event["kind"] == "af"}
    assert episodes["rejected"]["endS"] == 8 <= episodes["model"]["startS"]
    assert (episodes["reader"]["startS"], episodes["reader"]["endS"]) == (10, 14)
    assert sent["excluded"] == [[27, 28]]
    beats = neighbourhood.describe(analysis, (0, 10), (), raw=False)["beats"]
    assert [beats["timesS"][index] for index in beats["added"]] == [added_s]
    assert [beats["types"][index] for index in beats["typedByReader"]] == ["paced"]


def test_a_move_by_the_server_wins_over_a_request_that_did_not_know_of_it():
    app = visit("preprocessing", "rr-paroxysmal")
    notebook, first_move = notebook_of(app), viewer_message(app)["moveId"]
    ask_viewer(app, {"startS": 100.5, "lengthS": 240})
    assert (notebook.view_start_s, notebook.view_length_s) == (100.5, 20)
    assert viewer_message(app)["moveId"] == first_move

    notebook.view_start_s = 3000
    message = viewer_message(ask_viewer(app, {"startS": 200}))
    assert message["view"]["startS"] == 3000
    assert message["moveId"] != first_move

    for bad_request in ({"view": {"startS": "soon"}}, {"view": {"startS": 5}, "recordingId": "an earlier one"}):
        ask_viewer(app, **bad_request)
    assert notebook.view_start_s == 3000


def test_actions_are_carried_out_once_and_in_order_each_on_the_result_of_the_last(monkeypatch):
    def exclude(notebook, analysis, action):
        if "start" not in action:
            raise AfibError("Give a start.")
        notebook.edit(analysis.recording.edits.with_excluded_span(action["start"], action["start"] + 5))

    monkeypatch.setitem(EXTENSIONS, "exclude", SimpleNamespace(handle=exclude))
    actions = [(1, "exclude", {"start": 30}), (2, "exclude", {}), (3, "exclude", {"start": 10}), (4, "listen", {})]
    app = visit("preprocessing", "rr-bigeminy")
    assert viewer_message(ask_viewer(app, actions=actions[:2]))["error"] == "Give a start."
    message = viewer_message(ask_viewer(app, actions=actions))
    assert notebook_of(app).recording.edits.excluded_s == ((30, 35), (10, 15))
    assert (message["actionNumber"], message["error"]) == (4, "")
    assert message["recording"]["excluded"] == [[10, 15], [30, 35]]
    assert b64decode(message["wav"]).startswith(b"RIFF")
    assert not viewer_message(app.run())["wav"]
