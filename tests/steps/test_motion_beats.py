from dataclasses import replace

import numpy as np
import pytest

import afib
from afib.common import spans
from afib.lab import disturb
from afib.recording import MOTION_CHANNELS, Beats
from afib.simulate import simulate
from afib.steps import motion_beats

ACCELEROMETER = MOTION_CHANNELS[:3]
GYROSCOPE = MOTION_CHANNELS[3:]


def measure(recording, **settings):
    return motion_beats.measure(recording, motion_beats.MotionSettings(**settings))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("rhythm", "verdict"), [("af", "af"), ("sinus", "not_af")])
def test_a_failing_axis_is_left_out(rhythm, verdict, seed):
    intact, row = simulate(rhythm=rhythm).select_channels(ACCELEROMETER), seed % 3
    analysis = afib.analyze(disturb.add_axis_failure(intact, row, np.random.default_rng(seed)))
    assert analysis.verdict == verdict
    (warning,) = [warning for warning in analysis.warnings if "left out" in warning]
    assert intact.channels[row] in warning
    without_axis = afib.analyze(intact.select_channels(tuple(np.delete(intact.channels, row))))
    assert analysis.beats_s == pytest.approx(without_axis.beats_s)


def test_empty_cells_in_one_column_cost_only_that_axis(tmp_path):
    recording = simulate(rhythm="af")
    rows = [f"{i / 100},{x},{y if i < 1500 else ''},{z}" for i, (x, y, z) in enumerate(recording.data[:3].T)]
    path = tmp_path / "chest.csv"
    path.write_text("\n".join(["time_s,acc_x,acc_y,acc_z", *rows]))
    analysis = afib.analyze(afib.read(path))
    assert analysis.verdict == "af"
    assert analysis.readable_share > 0.9
    assert any("acc_y has missing samples" in warning for warning in analysis.warnings)


def make_recording_with_dropouts():
    recording = simulate(rhythm="af", duration_s=30)
    recording.data[2, ::97] = 0
    return recording


@pytest.mark.parametrize("method", ["hurnanen2017", "lahdenoja2018", "tadi2019"])
def test_the_papers_avoid_a_failing_axis(method):
    analysis = afib.analyze(make_recording_with_dropouts(), method)
    assert "acc_z" not in analysis.measurement.steps["filter"].channels
    assert analysis.verdict != "unreadable"


@pytest.mark.parametrize("method", ["lahdenoja2018", "tadi2019"])
def test_the_six_axis_papers_cannot_do_without_an_axis_of_the_only_sensor(method):
    analysis = afib.analyze(make_recording_with_dropouts().select_channels(ACCELEROMETER), method)
    assert "an axis that has failed" in analysis.reasons[0]


def test_beats_can_be_edited_beside_a_failing_axis():
    recording = simulate(duration_s=30)
    recording.data[1, 1500:] = 0
    beats_s = measure(recording).beats.times_s
    edited = measure(recording.edited(removed_beats_s=[beats_s[20]]))
    assert edited.beats.times_s == pytest.approx(np.delete(beats_s, 20))
    assert edited.uncorrected_beats.times_s == pytest.approx(beats_s)


@pytest.mark.parametrize(("hiss", "working_axes"), [(0.15, ACCELEROMETER), (0.7, ACCELEROMETER[1:])])
def test_a_suspect_axis_is_left_out_only_if_that_makes_the_recording_readable(hiss, working_axes):
    recording = simulate(duration_s=30).select_channels(ACCELEROMETER)
    recording.data[0] += np.random.default_rng(0).normal(0, hiss, 3000)
    assert motion_beats.find_working_axes(recording) == working_axes
    assert not measure(recording).problem


def make_recording_with_rounded_accelerometer():
    recording = simulate(duration_s=30)
    recording.data[:3] = np.round(recording.data[:3] / 0.15) * 0.15
    return recording


def test_a_rounded_sensor_is_left_out_without_a_warning():
    recording = make_recording_with_rounded_accelerometer()
    assert motion_beats.find_working_axes(recording) == GYROSCOPE
    assert (measure(recording).problem, measure(recording).warnings) == ("", ())


def test_a_rounded_sensor_alone_is_unreadable():
    assert (
        "rounded to steps of 0.15 m/s²"
        in measure(make_recording_with_rounded_accelerometer().select_channels(ACCELEROMETER)).problem
    )


def test_a_rounded_sensor_beside_a_stuck_one_leaves_some_axes():
    recording = make_recording_with_rounded_accelerometer()
    recording.data[3:, 300:] = 0
    assert motion_beats.find_working_axes(recording) == GYROSCOPE
    assert "flat or missing" in measure(recording).problem


@pytest.mark.parametrize(("duration_s", "problem"), [(19.49, "Too short: 19.5 s"), (19.5, "")])
def test_a_nominal_20_seconds_are_needed(duration_s, problem):
    recording = simulate(duration_s=20)
    recording = replace(recording, data=recording.data[:, : round(duration_s * recording.fs)])
    assert measure(recording).problem.partition(",")[0] == problem


def test_a_chosen_range_must_be_long_enough_too():
    assert measure(simulate(duration_s=30).edited(range_s=(10, 29))).problem.startswith("Too short: 19.0 s")


@pytest.mark.parametrize("lost_value", [0, np.nan])
@pytest.mark.parametrize(
    ("signal_s", "problem"), [(18.49, "The signal is flat or missing for all but 18 s"), (18.5, "")]
)
def test_flat_and_missing_time_does_not_count(signal_s, problem, lost_value):
    recording = simulate(duration_s=30)
    recording.data[:, round(signal_s * recording.fs) :] = lost_value
    assert measure(recording).problem.partition(".")[0] == problem


@pytest.fixture(scope="module")
def measured_recordings():
    recordings = {duration_s: simulate(duration_s=duration_s) for duration_s in (40, 60)}
    return {duration_s: (recording, measure(recording).steps["beats"]) for duration_s, recording in recordings.items()}


@pytest.mark.parametrize(
    ("duration_s", "trusted_s", "artefact_s", "problem"),
    [
        (40, 26, 0, ""),
        (40, 25.9, 0, "No heartbeat stands clear of the noise: 26 s of beats can be trusted, and 26 s are needed"),
        (60, 30, 0, ""),
        (60, 29.9, 30, "No heartbeat stands clear of the noise: 30 s of beats can be trusted, and 30 s are needed"),
        (60, 12, 30.1, "The phone was moving: 12 s of beats can be trusted, and 30 s are needed"),
    ],
)
def test_trusted_beats_must_cover_30_s_or_most_of_the_signal(
    measured_recordings, monkeypatch, duration_s, trusted_s, artefact_s, problem
):
    monkeypatch.setattr(motion_beats.non_cardiac, "is_non_cardiac_motion", lambda detection, beats: False)
    recording, detection = measured_recordings[duration_s]
    beats = Beats.from_times(np.linspace(0, trusted_s, 30))
    message = motion_beats._find_problem(recording, detection, beats, spans.from_pairs([(0, artefact_s)]), None)
    assert message.partition(".")[0] == problem


def test_rhythmic_shaking_far_stronger_than_a_heart_is_movement():
    recording = simulate(duration_s=30).select_channels(ACCELEROMETER)
    gravity = recording.data.mean(axis=1, keepdims=True)
    shaking = replace(recording, data=gravity + 150 * (recording.data - gravity))
    assert measure(shaking).problem.startswith("The phone was moving")


def test_a_fast_pulse_gets_its_rate_and_its_finding():
    measurement = measure(simulate(rate_bpm=160, duration_s=40))
    assert measurement.heart_rate_bpm == pytest.approx(160, abs=3)
    assert [finding.kind for finding in measurement.findings] == ["fast"]
