"""Things that look like AF and are not, AF that hides, and signals with no heart in them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import afib
from afib import methods
from afib.lab import augment, disturb, ecg_variants, retime
from afib.methods.rr_episodes import _doubt
from afib.recording import MOTION_CHANNELS, Beats, Recording
from afib.simulate import simulate, waveforms

RANDOM = np.random.default_rng(0)


def intervals(times_s):
    return Recording("test", "rr", beats=Beats.at(times_s - times_s[0]))


def ecg_beats(recording):
    return afib.analyze(recording).measurement.steps["beats"]


@pytest.mark.parametrize("clock_hz", [100, 128, 1000])
@pytest.mark.parametrize("bpm", [115, 128, 140, 175])
def test_a_steady_fast_pulse_is_not_af_however_it_is_rounded(bpm, clock_hz):
    times_s = np.arange(400) * 60 / bpm + RANDOM.normal(0, 0.004, 400)
    analysis = afib.analyze(intervals(np.round(times_s * clock_hz) / clock_hz))
    assert (analysis.verdict, len(analysis.judgement.episodes)) == ("not_af", 0)


@pytest.mark.parametrize("bpm", [130, 150, 170])
def test_rapid_af_is_still_found(bpm):
    times_s = simulate(signal="rr", rhythm="af", rate_bpm=bpm, irregularity=0.7).beats.times_s
    assert afib.analyze(intervals(np.round(times_s * 128) / 128)).verdict == "af"


@pytest.mark.parametrize("seed", range(5))
def test_second_degree_block_is_not_af_by_its_intervals(seed):
    sinus_s = simulate(signal="rr", rate_bpm=80, duration_s=120, seed=seed).beats.times_s
    assert afib.analyze(intervals(augment.blocked(sinus_s, np.random.default_rng(seed)))).verdict == "not_af"


@pytest.mark.parametrize(("unsure", "lost", "doubted"), [(0.3, 0.0, False), (0.3, 0.25, True), (0.03, 0.25, False)])
def test_the_more_is_lost_the_surer_not_af_must_be(unsure, lost, doubted):
    rows = np.arange(0, 60, 3.0)[:, None] + [0, 3 * (1 - lost)]
    assert bool(_doubt(np.full(20, np.log(unsure / (1 - unsure))), rows, 0.5)) == doubted


@pytest.mark.parametrize("disturbance", disturb.DISTURBANCES)
@pytest.mark.parametrize("patient", ["CP-42", "CP-47", "CP-62", "UP-10"])
def test_disturbed_real_af_is_never_called_not_af(data, patient, disturbance):
    clip = retime.as_phone(afib.read(data / "vhd" / f"{patient}.hea").clip(60, 120))
    assert afib.analyze(disturb.DISTURBANCES[disturbance](clip, np.random.default_rng(1))).verdict != "not_af"


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("rhythm", "verdict"), [("af", "af"), ("sinus", "not_af")])
def test_a_failing_axis_is_left_out(rhythm, verdict, seed):
    whole, row = simulate(rhythm=rhythm).select(MOTION_CHANNELS[:3]), seed % 3
    analysis = afib.analyze(disturb.failing_axis(whole, row, np.random.default_rng(seed)))
    assert analysis.verdict == verdict
    if left_out := [warning for warning in analysis.warnings if "left out" in warning]:
        without = afib.analyze(whole.select(tuple(np.delete(whole.channels, row))))
        assert whole.channels[row] in left_out[0]
        assert analysis.beats_s == pytest.approx(without.beats_s)


def test_empty_cells_in_one_column_cost_only_that_axis(tmp_path):
    recording = simulate(rhythm="af")
    rows = [f"{i / 100},{x},{y if i < 1500 else ''},{z}" for i, (x, y, z) in enumerate(recording.data[:3].T)]
    (path := tmp_path / "chest.csv").write_text("\n".join(["time_s,acc_x,acc_y,acc_z", *rows]))
    analysis = afib.analyze(afib.read(path))
    assert (analysis.verdict, analysis.readable_share > 0.9) == ("af", True)
    assert any("acc_y has missing samples" in warning for warning in analysis.warnings)


@pytest.mark.parametrize("method", ["hurnanen2017", "lahdenoja2018", "tadi2019"])
def test_the_papers_go_round_a_failing_axis(method):
    recording = simulate(rhythm="af")
    recording.data[2, ::97] = 0
    analysis = afib.analyze(recording, method)
    assert "acc_z" not in analysis.measurement.steps["filter"].channels
    assert analysis.verdict != "unreadable"
    three = afib.analyze(recording.select(MOTION_CHANNELS[:3]), method)
    assert method == "hurnanen2017" or "an axis that has failed" in three.reasons[0]


def test_beats_can_be_edited_beside_a_failing_axis():
    recording = simulate()
    recording.data[1, 3000:] = 0
    beats_s = afib.analyze(recording).beats_s
    assert afib.analyze(recording.edited(removed_beats_s=[beats_s[20]])).beats_s == pytest.approx(
        np.delete(beats_s, 20)
    )


@pytest.mark.parametrize("seed", range(3))
def test_second_sounds_are_not_beats_in_deep_breathing(monkeypatch, seed):
    twins = [(anchor, *ripple[1:]) for ripple in waveforms._RIPPLES[:2] for anchor in (0, 1)]
    monkeypatch.setattr(waveforms, "_RIPPLES", twins)
    analysis = afib.analyze(simulate(rate_bpm=65, breathing=4, irregularity=2, seed=seed).select(MOTION_CHANNELS[:3]))
    assert (analysis.verdict, analysis.heart_rate_bpm) == ("not_af", pytest.approx(65, abs=4))


@pytest.mark.parametrize("tall", [False, True])
@pytest.mark.parametrize("bpm", [30, 35, 43])
def test_t_waves_are_not_beats_at_a_slow_rate(bpm, tall):
    slow = ecg_variants.at_rate(ecg_beats(simulate(signal="ecg", fs=250, noise=0.5)), bpm)
    analysis = afib.analyze(ecg_variants.with_tall_t(ecg_beats(slow), np.random.default_rng(bpm)) if tall else slow)
    assert (analysis.heart_rate_bpm, analysis.rhythm) == (pytest.approx(bpm, abs=1), "other")


@pytest.mark.parametrize("patient", ["CP-06", "CP-39", "CP-45", "UP-09", "UP-13"])
def test_second_degree_block_in_another_devices_ecg_is_other(data, patient):
    found = ecg_beats(afib.read(data / "vhd" / f"{patient}.hea", "ecg").clip(60, 90))
    assert afib.analyze(ecg_variants.in_block(found, np.random.default_rng(2))).rhythm == "other"


@pytest.mark.parametrize("patient", ["CP-42", "CP-46", "CP-47", "CP-52", "UP-10"])
def test_tall_t_waves_do_not_hide_fast_af(data, patient):
    fast = ecg_variants.at_rate(ecg_beats(afib.read(data / "vhd" / f"{patient}.hea", "ecg").clip(60, 90)), 150)
    assert afib.analyze(ecg_variants.with_tall_t(ecg_beats(fast), np.random.default_rng(3))).verdict != "not_af"


def pulses(samples, fs, *, even):
    train = np.zeros(samples)
    times_s = np.cumsum(np.ones(200) if even else RANDOM.uniform(0.5, 1.3, 200))
    train[np.round(times_s[times_s < samples / fs - 1] * fs).astype(int)] = 1
    return train


@pytest.mark.parametrize("method", methods.for_signal("ecg"))
@pytest.mark.parametrize("kind", ["spikes", "broad spikes", "square", "sawtooth"])
def test_a_signal_generator_is_no_ecg(kind, method):
    phase = 2 * np.pi * 1.3 * np.arange(7500) / 250
    trace = {
        "spikes": pulses(7500, 250, even=False),
        "broad spikes": np.convolve(pulses(7500, 250, even=True), signal.windows.gaussian(31, 4), "same"),
        "square": signal.square(phase),
        "sawtooth": signal.sawtooth(phase),
    }[kind] + RANDOM.normal(0, 0.01, 7500)
    result = afib.analyze(Recording("test", "ecg", trace[None], ("ecg",), fs=250), method).to_dict()
    assert (result["verdict"], result["heart_rate_bpm"], result["findings"]) == ("unreadable", None, [])


@pytest.mark.parametrize("hz", [9, 16, 31])
@pytest.mark.parametrize("kind", ["knocks", "buzzing"])
def test_a_table_is_no_chest(kind, hz):
    t = np.arange(40) / 100
    ring = np.sin(2 * np.pi * hz * t) * (np.exp(-16 * t) if kind == "knocks" else 1)
    shaking = np.convolve(pulses(6000, 100, even=kind == "buzzing"), ring, "same")
    data = np.outer([0.03, 0.01, 0.1], shaking) + np.c_[[0, 0, 9.81]] + RANDOM.normal(0, 0.005, (3, 6000))
    assert afib.analyze(replace(simulate().select(MOTION_CHANNELS[:3]), data=data)).verdict == "unreadable"


@pytest.mark.parametrize(
    ("file", "verdicts", "bpm", "findings"),
    [
        ("steady_fast_128.txt", ["not_af"], 128, ["fast"]),
        ("steady_fast_140.txt", ["not_af"], 140, ["fast"]),
        ("af_coughs.csv", ["af", "unreadable"], None, []),
        ("af_buzzes.csv", ["af", "unreadable"], None, []),
        ("af_tremor.csv", ["af", "unreadable"], None, []),
        ("chest_failing_axis.csv", ["not_af"], 54, []),
        ("chest_deep_breathing.csv", ["not_af"], 65, []),
        ("ecg_pause.csv", ["not_af"], 65, ["pause"]),
        ("ecg_slow_35.csv", ["not_af"], 35, ["slow"]),
        ("ecg_slow_43.csv", ["not_af"], 43, ["slow"]),
        ("ecg_fast_af_tall_t.csv", ["af", "unreadable"], None, ["fast"]),
        ("ecg_wenckebach.csv", ["not_af"], 57, []),
        ("spikes.csv", ["unreadable"], None, []),
        ("square_wave.csv", ["unreadable"], None, []),
        ("table_buzzing.csv", ["unreadable"], None, []),
        ("table_knocks.csv", ["unreadable"], None, []),
    ],
)
def test_hard_cases_made_from_real_beats(data, file, verdicts, bpm, findings):
    analysis = afib.analyze(afib.read(data / "faults" / file, fs=300 if file == "ecg_slow_43.csv" else None))
    assert analysis.verdict in verdicts
    assert bpm is None or analysis.heart_rate_bpm == pytest.approx(bpm, abs=2)
    assert ([found["kind"] for found in analysis.findings], analysis.rhythm != "normal") == (findings, True)


@pytest.mark.parametrize("method", ["hurnanen2017", "lahdenoja2018", "tadi2019"])
def test_the_papers_report_the_rate_of_the_found_beats(data, method):
    analysis = afib.analyze(afib.read(data / "vhd/CP-24.hea").clip(0, 90), method)
    assert analysis.heart_rate_bpm == pytest.approx(160, abs=15)
