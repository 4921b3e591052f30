"""Findings, and what a reader is told because of them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import afib
from afib import methods
from afib.common import samples, spans
from afib.dsp.filters import resample
from afib.export.report import to_html
from afib.io import read_files
from afib.recording import Beats, Recording
from afib.simulate import simulate


def make_noise(sd, size):
    return np.random.default_rng(0).normal(0, sd, size)


def list_spans(kind, analysis):
    return [(finding["start_s"], finding["end_s"]) for finding in analysis.findings if finding["kind"] == kind]


def collect_kinds(analysis):
    return {finding["kind"] for finding in analysis.findings}


def join_intervals(*parts):
    return Recording("test", "rr", beats=Beats.from_times(np.cumsum([0, *np.concatenate(parts)])))


def make_steady_rr_s(bpm, duration_s):
    return 60 / bpm + make_noise(0.004, round(duration_s * bpm / 60))


def simulate_ecg(**scenario):
    return simulate(**{"signal": "ecg", "fs": 250, "duration_s": 40} | scenario)


def overwrite_samples(recording, start_s, samples):
    data, first = recording.data.copy(), round(start_s * recording.fs)
    data[:, first : first + samples.shape[-1]] = samples
    return replace(recording, data=data)


def insert_pause(recording, beat_count=5):
    """Replace some beats by the line between their ends, with a little noise. Returns the pause too."""
    before_s, after_s = recording.reference.beats_s[[15, 16 + beat_count]]
    first, last = (round(at_s * recording.fs) for at_s in (before_s + 0.6, after_s - 0.25))
    line = np.linspace(recording.data[:, first], recording.data[:, last], last - first, axis=1)
    noise = np.median(np.abs(np.diff(recording.data)), axis=1, keepdims=True) * make_noise(0.7, line.shape)
    return overwrite_samples(recording, first / recording.fs, line + noise), (before_s, after_s)


@pytest.mark.parametrize("signal_kind", ["mcg", "ecg", "rr"])
@pytest.mark.parametrize(("bpm", "expected"), [(40, {"slow"}), (50, set()), (112, set()), (135, {"fast"})])
def test_a_rate_out_of_range_is_found_in_every_signal(signal_kind, bpm, expected):
    analysis = afib.analyze(simulate(signal=signal_kind, rate_bpm=bpm, fs=200, duration_s=45))
    assert (analysis.verdict, collect_kinds(analysis)) == ("not_af", expected)
    assert (analysis.statement.tone == "warning") == bool(expected)
    assert not expected or analysis.rhythm != "normal"


@pytest.mark.parametrize(("duration_s", "count"), [(20, 0), (45, 1)])
def test_a_fast_run_must_last_thirty_seconds(duration_s, count):
    analysis = afib.analyze(
        join_intervals(make_steady_rr_s(70, 120), make_steady_rr_s(170, duration_s), make_steady_rr_s(70, 120))
    )
    assert list_spans("fast", analysis) == [pytest.approx((120, 120 + duration_s), abs=4)] * count
    assert analysis.statement.headline == "No sign of atrial fibrillation"


def test_all_of_a_short_recording_is_enough():
    assert collect_kinds(afib.analyze(simulate_ecg(rate_bpm=140, duration_s=10))) == {"fast"}


@pytest.mark.parametrize("method", methods.for_signal("ecg"))
def test_rapid_af_is_said_to_be_fast(method):
    analysis = afib.analyze(simulate_ecg(rhythm="af", rate_bpm=160, fs=300), method)
    assert collect_kinds(analysis) == {"fast"}
    assert analysis.statement.headline.startswith("Signs of atrial fibrillation, with a fast pulse")
    assert "with a fast pulse" in analysis.reasons[0]


@pytest.mark.parametrize(("signal_kind", "method"), [(s, m) for s in ("ecg", "mcg") for m in methods.for_signal(s)])
def test_a_pause_is_found_by_every_method_and_gets_no_tick(signal_kind, method):
    recording, pause = insert_pause(simulate(signal=signal_kind, fs=200))
    analysis = afib.analyze(recording, method)
    assert list_spans("pause", analysis) == [pytest.approx(pause, abs=0.2)]
    assert (analysis.statement.tone, analysis.rhythm != "normal") == ("warning", True)
    assert "pause" in analysis.statement.headline
    assert "normal" not in " ".join(analysis.reasons)


@pytest.mark.parametrize("fault", ["missing", "flat", "noise", "lead off"])
def test_lost_signal_is_no_pause(fault):
    lost_samples = {"missing": np.nan, "flat": 0.0, "noise": 1.0, "lead off": 1e-5}[fault] * make_noise(1, 1500)
    analysis = afib.analyze(overwrite_samples(simulate_ecg(), 15, lost_samples))
    assert "pause" not in collect_kinds(analysis)
    assert "not judged" in analysis.statement.headline or analysis.verdict == "unreadable"


def test_beats_in_another_lead_are_no_pause():
    without_pause = simulate_ecg()
    leads = np.vstack(
        (insert_pause(without_pause)[0].data, without_pause.data + make_noise(0.05, without_pause.data.shape))
    )
    assert "pause" not in collect_kinds(
        afib.analyze(replace(without_pause, data=leads, channels=("I", "II"), units=()))
    )


def test_a_long_interval_may_be_lost_signal():
    (finding,) = afib.analyze(join_intervals(make_steady_rr_s(60, 60), [4.2], make_steady_rr_s(60, 60))).findings
    assert (finding["kind"], finding["end_s"] - finding["start_s"]) == ("pause", pytest.approx(4.2, abs=0.002))
    assert "lost signal" in finding["text"]


def test_a_finding_holds_when_the_recording_is_unreadable():
    analysis = afib.analyze(join_intervals(make_steady_rr_s(60, 4), [5.0], make_steady_rr_s(60, 4)))
    assert (analysis.verdict, collect_kinds(analysis), analysis.statement.tone) == ("unreadable", {"pause"}, "warning")


@pytest.mark.parametrize("signal_kind", ["mcg", "ecg", "rr"])
@pytest.mark.parametrize(
    ("scenario", "has_finding"), [({"rhythm": "bigeminy"}, True), ({"breathing": 4}, False), ({"rhythm": "af"}, False)]
)
def test_early_beats_are_counted_outside_af(signal_kind, scenario, has_finding):
    assert ("premature" in collect_kinds(afib.analyze(simulate(signal=signal_kind, fs=200, **scenario)))) == has_finding


def test_dropped_beats_are_not_early_ones():
    sinus_s = np.cumsum(make_steady_rr_s(75, 120))
    analysis = afib.analyze(join_intervals(np.diff(sinus_s[np.arange(len(sinus_s)) % 7 % 4 > 0])))
    assert (analysis.verdict, collect_kinds(analysis)) == ("not_af", set())


@pytest.mark.parametrize(("start_s", "duration_s", "count"), [(10, 1, 0), (10, 9, 1), (0, 40, 1)])
def test_large_regular_waves_are_found_under_any_verdict(start_s, duration_s, count):
    phase = 2 * np.pi * 4.3 * np.arange(250 * duration_s) / 250
    waves = np.sin(phase) + 0.2 * np.sin(2 * phase) + make_noise(0.02, len(phase))
    analysis = afib.analyze(overwrite_samples(simulate_ecg(), start_s, waves))
    assert list_spans("wide_fast", analysis) == [pytest.approx((start_s, start_s + duration_s), abs=1.5)] * count
    if count:
        assert (analysis.statement.tone, analysis.rhythm != "normal") == ("warning", True)


@pytest.mark.parametrize(("width_s", "has_finding"), [(0.01, False), (0.032, True)])
def test_fast_beats_are_told_by_their_width(width_s, has_finding):
    beat = np.r_[signal.windows.gaussian(50, width_s * 250), -0.3 * signal.windows.hann(50)]
    trace = np.tile(beat, 75) + make_noise(0.01, 7500)
    assert ("wide_fast" in collect_kinds(afib.analyze(replace(simulate_ecg(), data=trace[None])))) == has_finding


def test_a_recording_that_was_partly_judged_is_not_called_normal():
    analysis = afib.analyze(simulate_ecg(duration_s=120).edited(excluded_s=[(40, 80)]))
    assert analysis.statement.headline.endswith(f"({1 - analysis.readable_share:.0%} not judged)")
    assert (analysis.verdict, analysis.rhythm, analysis.statement.tone) == ("not_af", None, "qualified")
    assert any("could not be judged" in warning for warning in analysis.warnings)


def test_a_plain_normal_ecg_keeps_its_tick():
    analysis = afib.analyze(simulate_ecg())
    assert (analysis.rhythm, analysis.statement.tone, analysis.findings) == ("normal", "clear", [])


def test_findings_reach_the_json_the_table_and_the_report():
    analysis = afib.analyze(insert_pause(simulate_ecg())[0])
    (finding,) = analysis.to_dict()["findings"]
    assert list(finding) == ["kind", "start_s", "end_s", "text"]
    assert afib.table(analysis, "findings").to_dict("records") == [finding] == analysis.findings
    assert all(words in to_html(analysis).decode() for words in (finding["text"], "do not wait"))


@pytest.mark.parametrize("fs", [250, 360])
def test_an_overloaded_amplifier_is_no_pause_and_ventricular_beats_are_early(fs):
    recording = read_files(samples.read_sample_files(samples.REAL_ECG))
    data, fs = resample(recording.data, recording.fs, fs)
    assert collect_kinds(afib.analyze(replace(recording, data=np.round(200 * data) / 200, fs=fs))) == {"premature"}


def test_the_pauses_of_a_sick_sinus_node(data):
    recording = afib.read(data / "mitdb/232.hea")
    annotated_intervals = Beats.from_times(recording.reference.beats_s).interval_spans
    assert spans.from_pairs(list_spans("pause", afib.analyze(recording))) == pytest.approx(
        annotated_intervals[np.diff(annotated_intervals)[:, 0] >= 3], abs=0.1
    )


def test_ventricular_flutter_is_never_normal(data):
    analysis = afib.analyze(afib.read(data / "mitdb/207.hea").edited(excluded_s=[(1728, 1806)]))
    assert (
        spans.overlap_s(spans.from_pairs(list_spans("wide_fast", analysis)), spans.from_pairs([(41, 51), (1541, 1639)]))
        > (8, 60)
    ).all()
    assert (analysis.rhythm != "normal", analysis.statement.tone) == (True, "warning")
