"""What an `Analysis` derives from a measurement and a judgement that are made by hand."""

from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

from afib.analysis import Analysis
from afib.common import spans
from afib.findings.finding import Finding
from afib.methods.rr_episodes import EpisodeSettings
from afib.models.file import load_packaged
from afib.recording import Beats, Recording
from afib.results.judgement import Judgement
from afib.results.measurement import Measurement
from afib.wording.statement import EMERGENCY_ADVICE

PAUSE = Finding("pause", 50, 54, "No heartbeat for 4.0 s.")
FIRST_HALF = spans.from_pairs([(0, 50)])


def flat_ecg(duration_s=100, **fields):
    return Recording("<b>a.csv", "ecg", np.zeros((1, duration_s * 10)), ("I",), fs=10, **fields)


def analysis_of(recording=None, *, verdict="not_af", judgement=(), **measurement):
    recording = recording or flat_ecg()
    judgement = Judgement(
        verdict, "Summary.", **{"judged_spans": spans.from_pairs([recording.span_s]), **dict(judgement)}
    )
    measurement = Measurement({}, **measurement)
    return Analysis(
        recording, "rr-episodes", EpisodeSettings(), measurement, judgement, load_packaged("rr-episodes"), None
    )


def trigeminy():
    return Beats.from_times(np.cumsum(np.tile([1.0, 0.6, 1.4], 33)))


def test_the_readable_time_is_what_was_judged_and_used_and_is_no_gap():
    recording = flat_ecg().edited(range_s=(0, 80), excluded_s=[(20, 30)])
    analysis = analysis_of(recording, judgement={"judged_spans": FIRST_HALF}, used_spans=spans.from_pairs([(10, 70)]))
    assert (analysis.readable_spans.tolist(), analysis.readable_share) == ([[10, 20], [30, 50]], pytest.approx(30 / 80))


def test_a_pause_counts_as_read_only_in_a_waveform_that_was_judged():
    intervals = Recording("", "rr", beats=Beats.from_times(np.arange(101.0)))
    assert analysis_of(judgement={"judged_spans": FIRST_HALF}, findings=(PAUSE,)).readable_spans.tolist() == [[0, 54]]
    assert analysis_of(
        intervals, judgement={"judged_spans": FIRST_HALF}, findings=(PAUSE,)
    ).readable_spans.tolist() == [[0, 50]]
    assert analysis_of(judgement={"judged_spans": spans.from_pairs()}, findings=(PAUSE,)).readable_share == 0


@pytest.mark.parametrize(
    ("verdict", "af_burden", "kinds"),
    [
        ("not_af", None, ["premature", "pause"]),
        ("af", 0.94, ["premature", "pause"]),
        ("af", 0.95, ["pause"]),
        ("af", 1, ["pause"]),
        ("unreadable", None, ["pause"]),
    ],
)
def test_premature_beats_are_reported_only_where_there_is_a_rhythm_other_than_af(verdict, af_burden, kinds):
    analysis = analysis_of(
        verdict=verdict, judgement={"af_burden": af_burden}, auxiliary_beats=trigeminy(), findings=(PAUSE,)
    )
    assert [finding["kind"] for finding in analysis.findings] == kinds


def test_no_beat_is_premature_in_an_episode_or_in_flutter():
    flutter = Finding("flutter", 50, 100, "")
    analysis = analysis_of(judgement={"episodes": FIRST_HALF}, beats=trigeminy(), findings=(flutter,))
    assert [finding["kind"] for finding in analysis.findings] == ["flutter"]


def test_an_unreadable_recording_has_no_rate_and_no_beats():
    analysis = analysis_of(flat_ecg(300), verdict="unreadable", beats=trigeminy(), heart_rate_bpm=60)
    assert (analysis.heart_rate_bpm, len(analysis.beats_s)) == (None, 0)
    assert (analysis.rhythm, analysis.overview) == ("noisy", None)


@pytest.mark.parametrize(("duration_s", "has_overview"), [(239, False), (240, True), (241, True)])
def test_only_a_long_recording_has_an_overview(duration_s, has_overview):
    assert (analysis_of(flat_ecg(duration_s), beats=trigeminy()).overview is not None) == has_overview


def test_without_a_trusted_interval_there_is_no_variability():
    analysis = analysis_of(beats=Beats(np.arange(3.0), np.zeros(2, bool)))
    assert (analysis.available_beats, analysis.variability) == (None, None)


@pytest.mark.parametrize(
    ("heart_rate_bpm", "symptom"),
    [(None, "no heartbeat was found"), (29, "29 bpm"), (30, None), (210, None), (211, "211 bpm")],
)
def test_a_given_sampling_rate_is_questioned_if_the_heart_rate_is_implausible(heart_rate_bpm, symptom):
    warnings = analysis_of(flat_ecg(read_options={"fs": 10}), heart_rate_bpm=heart_rate_bpm).warnings
    assert [symptom in warning for warning in warnings] == ([True] if symptom else [])
    assert analysis_of(heart_rate_bpm=heart_rate_bpm).warnings == []


def test_warnings_run_from_the_recording_to_the_settings():
    recording = flat_ecg(simulated=True, warnings=("Reader.",)).edited(added_beats_s=[1])
    analysis = analysis_of(recording, judgement={"judged_spans": FIRST_HALF}, warnings=("Method.",))
    warnings = replace(analysis, settings=EpisodeSettings(threshold=0.3)).warnings
    starts = ["This recording is simulated", "Edited by hand", "Reader", "Method", "50 s of", "The settings differ"]
    assert [warning[: len(start)] for warning, start in zip(warnings, starts, strict=True)] == starts


def test_the_json_rounds_each_number_and_has_the_same_episodes_as_the_attribute():
    judgement = {"probability": 0.987654, "af_burden": 0.123456, "episodes": spans.from_pairs([(1.23456, 40)])}
    analysis = analysis_of(
        verdict="af", judgement=judgement, beats=Beats.from_times([0.123456, 1]), heart_rate_bpm=61.26
    )
    assert analysis.episodes == [{"start_s": 1.235, "end_s": 40}]
    assert analysis.to_dict() == {
        "file": "<b>a.csv",
        "signal": "ecg",
        "method": "rr-episodes",
        "sampling_rate_hz": 10,
        "duration_s": 100,
        "verdict": "af",
        "probability": 0.9877,
        "rhythm": "af",
        "heart_rate_bpm": 61.3,
        "beats_s": [0.1235, 1],
        "episodes": analysis.episodes,
        "af_burden": 0.1235,
        "findings": [],
        "breathing_per_minute": None,
        "systole_ms": None,
        "reasons": ["Summary."],
        "warnings": [],
        "headline": "Signs of atrial fibrillation",
        "advice": f"Ask a clinician to confirm it. {analysis.statement.scope} {EMERGENCY_ADVICE}",
    }


def test_jupyter_shows_the_verdict_with_all_that_qualifies_it():
    judgement = {"probability": 0.25, "judged_spans": FIRST_HALF, "episodes": spans.from_pairs([(1, 9), (20, 24)])}
    analysis = analysis_of(judgement=judgement, findings=(PAUSE,), heart_rate_bpm=61.2)
    html = analysis._repr_html_()
    shown = [analysis.statement.headline, analysis.statement.advice, PAUSE.text, *analysis.warnings]
    for text in (*shown, "0.25", "61 bpm", "54%", "2 (12 s in all)", "not a medical device", "&lt;b&gt;a.csv"):
        assert text in html
    assert "Heart rate" not in analysis_of(verdict="unreadable", heart_rate_bpm=61.2)._repr_html_()


@pytest.mark.parametrize(("duration_s", "share"), [(0, 0), (0.5, 1)])
def test_the_readable_share_of_next_to_nothing(duration_s, share):
    recording = Recording("", "rr", beats=Beats.from_times(np.unique([0, duration_s])))
    assert analysis_of(recording).readable_share == share


@pytest.mark.parametrize(
    ("signal", "rate_hz", "rhythm"), [("ecg", 3.142, "af"), ("mcg", 3.142, None), ("rr", None, None)]
)
def test_only_a_waveform_has_a_rate_and_only_an_ecg_a_rhythm(signal, rate_hz, rhythm):
    beats = Beats.from_times([0, 1000 / np.pi]) if signal == "rr" else None
    result = analysis_of(replace(flat_ecg(), signal=signal, fs=np.pi, beats=beats), verdict="af").to_numbers()
    assert (result["sampling_rate_hz"], result["rhythm"], result["duration_s"]) == (rate_hz, rhythm, 318.31)


def test_the_parts_of_a_result_cannot_be_changed_and_are_compared_by_identity():
    """Cached steps and the packaged models are shared between analyses, and arrays have no single truth value."""
    analysis = analysis_of(beats=trigeminy())
    parts = [analysis, analysis.recording, analysis.measurement, analysis.available_beats, analysis.judgement]
    for part in (*parts, analysis.model, analysis.model.classifiers["default"]):
        assert part != replace(part)
        with pytest.raises(FrozenInstanceError):
            part.anything = None
