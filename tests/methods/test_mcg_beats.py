from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import afib
from afib import methods
from afib.common import spans
from afib.lab import metrics
from afib.recording import MOTION_CHANNELS, Recording
from afib.simulate import simulate, waveforms


def compute_beat_f1(analysis):
    return metrics.compute_delay_corrected_f1(analysis.beats_s, analysis.recording.reference.beats_s, 0.075)


def make_recording(data):
    return Recording("test", "mcg", data, MOTION_CHANNELS[: len(data)], fs=100)


@pytest.mark.parametrize(
    ("scenario", "verdict"),
    [
        ({}, "not_af"),
        ({"rate_bpm": 45, "breathing": 2}, "not_af"),
        ({"rate_bpm": 58, "breathing": 4}, "not_af"),
        ({"rate_bpm": 140}, "not_af"),
        ({"rhythm": "premature"}, "not_af"),
        ({"rhythm": "bigeminy"}, "not_af"),
        ({"rhythm": "af", "rate_bpm": 55}, "af"),
        ({"rhythm": "af", "rate_bpm": 140}, "af"),
        ({"rhythm": "af", "fs": 50}, "af"),
        ({"rhythm": "af", "fs": 500}, "af"),
        ({"rhythm": "af", "rate_bpm": 90, "duration_s": 20}, "af"),
        ({"duration_s": 20}, "not_af"),
    ],
)
@pytest.mark.parametrize("seed", [0, 1])
def test_beats_and_verdict(scenario, verdict, seed):
    analysis = afib.analyze(simulate(**scenario, seed=seed))
    assert (analysis.method, analysis.verdict) == ("mcg-beats", verdict)
    assert compute_beat_f1(analysis) > 0.93


@pytest.mark.parametrize("channels", [("acc_z",), ("gyro_y",), MOTION_CHANNELS[:3], MOTION_CHANNELS[3:]])
@pytest.mark.parametrize(("rhythm", "verdict"), [("af", "af"), ("sinus", "not_af")])
def test_any_axes_will_do(channels, rhythm, verdict):
    assert afib.analyze(simulate(rhythm=rhythm).select_channels(channels)).verdict == verdict


def test_beats_are_timed_at_the_first_heart_sound():
    analysis = afib.analyze(simulate())
    truth_s = analysis.recording.reference.beats_s + waveforms.AORTIC_OPENING_S
    assert np.median(np.abs(analysis.beats_s[:, None] - truth_s).min(axis=1)) < 0.03


def test_turning_the_phone_and_changing_units_change_nothing():
    recording = simulate(rhythm="af")
    rotation = Rotation.random(random_state=1).as_matrix()
    data = np.vstack((rotation @ recording.data[:3] * -101.9, rotation @ recording.data[3:] * 57.3))
    assert afib.analyze(make_recording(data)).beats_s == pytest.approx(afib.analyze(recording).beats_s, abs=1e-3)


@pytest.mark.parametrize("rate_bpm", [50, 75, 100])
def test_a_second_sound_as_strong_as_the_first_is_not_a_beat(monkeypatch, rate_bpm):
    equal_sounds = [(anchor, *ripple[1:]) for ripple in waveforms._RIPPLES[:2] for anchor in (0, 1)]
    monkeypatch.setattr(waveforms, "_RIPPLES", equal_sounds)
    analysis = afib.analyze(simulate(rate_bpm=rate_bpm).select_channels(("acc_z",)))
    assert (analysis.verdict, analysis.heart_rate_bpm) == ("not_af", pytest.approx(rate_bpm, abs=3))


def test_af_does_not_lower_the_quality():
    af, sinus = (afib.analyze(simulate(rhythm=rhythm, noise=3)) for rhythm in ("af", "sinus"))
    assert af.readable_share > 0.95 * sinus.readable_share > 0.85


@pytest.mark.parametrize("fault", ["burst", "flat", "missing"])
def test_only_the_artefact_is_left_out(fault):
    recording = simulate(duration_s=90)
    artefact = {"burst": np.random.default_rng(0).normal(size=(6, 1000)), "flat": 0, "missing": np.nan}[fault]
    recording.data[:, 4000:5000] = artefact
    analysis = afib.analyze(recording)
    assert analysis.verdict == "not_af"
    assert spans.overlap_s(analysis.readable_spans, spans.from_pairs([(40, 50)])) == 0
    assert spans.total_duration_s(analysis.readable_spans) > 70


def test_an_episode_is_found_where_it_is():
    analysis = afib.analyze(simulate(rhythm="paroxysmal", duration_s=240))
    assert analysis.judgement.episodes == pytest.approx(np.array([[80, 160]]), abs=8)
    assert analysis.to_dict()["af_burden"] == pytest.approx(1 / 3, abs=0.06)


TIMES_S = np.arange(6000) / 100


def make_taps(random):
    ring = np.sin(2 * np.pi * 18 * TIMES_S[:25]) * np.exp(-15 * TIMES_S[:25])
    return np.convolve(random.random(6000) < 0.015, ring, "same") + random.normal(0, 0.01, (3, 6000))


def make_walking(random):
    phase = 2 * np.pi * np.cumsum(1.8 + 0.1 * np.sin(TIMES_S)) / 100
    footsteps = 2 * np.sin(phase) + 3 * np.exp(30 * (np.cos(phase) - 1))
    return np.array([0.3 * footsteps, 0.2 * footsteps, 9.81 + footsteps]) + random.normal(0, 0.05, (3, 6000))


NON_CARDIAC_SIGNALS = {
    "white noise": lambda random: waveforms.simulate_coloured_noise((6, 6000), 0, random),
    "pink noise": lambda random: waveforms.simulate_coloured_noise((6, 6000), 1, random),
    "brown noise": lambda random: waveforms.simulate_coloured_noise((6, 6000), 2, random),
    "flat": lambda random: np.ones((3, 6000)),
    "hum": lambda random: np.sin(2 * np.pi * 24 * TIMES_S) + random.normal(0, 0.01, (3, 6000)),
    "coarse sensor on a table": lambda random: 9.8 + 0.04 * np.round(random.normal(0, 0.19, (1, 6000))),
    "coarse three axes": lambda random: np.round(random.normal(0, 0.25, (3, 6000))),
    "last digit flipping up": lambda random: np.round(random.normal(0.25, 0.14, (1, 6000))),
    "coarse drift": lambda random: np.round(3 * waveforms.simulate_coloured_noise((1, 6000), 2, random)),
    "crackle": lambda random: random.standard_cauchy((3, 6000)),
    "taps": make_taps,
    "walking": make_walking,
}


@pytest.mark.parametrize("kind", NON_CARDIAC_SIGNALS)
def test_no_heart_is_unreadable_for_every_method(kind):
    data = NON_CARDIAC_SIGNALS[kind](np.random.default_rng(0))
    recording = make_recording(data)
    on_three_axes = make_recording(np.tile(data, (3, 1))) if len(data) == 1 else recording
    assert methods.for_signal("mcg")
    for method in methods.for_signal("mcg"):
        needs_three_axes = method in ("lahdenoja2018", "tadi2019")
        result = afib.analyze(on_three_axes if needs_three_axes else recording, method).to_dict()
        assert (result["verdict"], result["probability"], result["beats_s"]) == ("unreadable", None, []), method
        assert result["reasons"][0]


def test_without_the_guard_the_published_method_takes_noise_for_af():
    noise = make_recording(np.random.default_rng(0).normal(size=(3, 6000)))
    assert afib.analyze(noise, "hurnanen2017", {"quality_guard": False}).verdict == "af"


@pytest.mark.parametrize("sample_count", [1, 3, 150, 1500])
def test_too_short_gives_the_minimum(sample_count):
    recording = simulate(duration_s=20)
    analysis = afib.analyze(replace(recording, data=recording.data[:, :sample_count]))
    assert analysis.verdict == "unreadable"
    assert "at least 20 s" in analysis.reasons[0]


@pytest.mark.parametrize(
    ("file", "verdict"),
    [
        ("vhd/CP-46.hea", "af"),
        ("vhd/CP-06.hea", "not_af"),
        ("mscardio/Subject_0007_Recording_001.csv", "not_af"),
        ("devices/sensor_logger_walking.zip", "unreadable"),
        ("devices/science_journal_elevator.csv", "unreadable"),
    ],
)
def test_real_recordings(data, file, verdict):
    assert afib.analyze(afib.read(data / file)).verdict == verdict
