"""Things that look like AF and are not, AF that hides, and signals with no heart in them."""

import numpy as np
import pytest

import afib
from afib.lab import augment, disturb, ecg_variants, retime
from afib.recording import MOTION_CHANNELS, Beats, Recording
from afib.simulate import simulate, waveforms

# The development people of `vhd`. Tests assert nothing of the others, who are held out.
AF_PATIENTS = ["CP-24", "CP-46", "CP-52", "UP-05", "UP-21"]
SINUS_PATIENTS = ["CP-06", "CP-37", "CP-44", "UP-08", "UP-12"]


def make_interval_recording(times_s):
    return Recording("test", "rr", beats=Beats.from_times(times_s - times_s[0]))


def detect_ecg_beats(recording):
    return afib.analyze(recording).measurement.steps["beats"]


@pytest.mark.parametrize("clock_hz", [100, 128, 1000])
@pytest.mark.parametrize("bpm", [115, 128, 140, 175])
def test_a_steady_fast_pulse_is_not_af_however_it_is_rounded(bpm, clock_hz):
    times_s = np.arange(400) * 60 / bpm + np.random.default_rng(0).normal(0, 0.004, 400)
    analysis = afib.analyze(make_interval_recording(np.round(times_s * clock_hz) / clock_hz))
    assert (analysis.verdict, len(analysis.judgement.episodes)) == ("not_af", 0)


@pytest.mark.parametrize("bpm", [130, 150, 170])
def test_rapid_af_is_still_found(bpm):
    times_s = simulate(signal="rr", rhythm="af", rate_bpm=bpm, irregularity=0.7).beats.times_s
    assert afib.analyze(make_interval_recording(np.round(times_s * 128) / 128)).verdict == "af"


@pytest.mark.parametrize("seed", range(5))
def test_second_degree_block_is_not_af_by_its_intervals(seed):
    sinus_s = simulate(signal="rr", rate_bpm=80, duration_s=120, seed=seed).beats.times_s
    assert (
        afib.analyze(
            make_interval_recording(augment.simulate_second_degree_block(sinus_s, np.random.default_rng(seed)))
        ).verdict
        == "not_af"
    )


@pytest.mark.parametrize("disturbance", disturb.DISTURBANCES)
@pytest.mark.parametrize("patient", AF_PATIENTS)
def test_disturbed_real_af_is_never_called_not_af(data, patient, disturbance):
    clip = retime.reduce_to_phone_accelerometer(afib.read(data / "vhd" / f"{patient}.hea").clip(60, 120))
    assert afib.analyze(disturb.DISTURBANCES[disturbance](clip, np.random.default_rng(1))).verdict != "not_af"


@pytest.mark.parametrize("seed", range(3))
def test_second_sounds_are_not_beats_in_deep_breathing(monkeypatch, seed):
    twins = [(anchor, *ripple[1:]) for ripple in waveforms._RIPPLES[:2] for anchor in (0, 1)]
    monkeypatch.setattr(waveforms, "_RIPPLES", twins)
    analysis = afib.analyze(
        simulate(rate_bpm=65, breathing=4, irregularity=2, seed=seed).select_channels(MOTION_CHANNELS[:3])
    )
    assert (analysis.verdict, analysis.heart_rate_bpm) == ("not_af", pytest.approx(65, abs=4))


@pytest.mark.parametrize("person", ["Subject_0001", "Subject_0004", "Subject_0007"])
def test_real_chest_beats_in_deep_breathing_are_not_af(data, person):
    recording = afib.read(min((data / "mscardio").glob(f"{person}_*.csv")))
    rr_s = np.diff(simulate(signal="rr", rate_bpm=65, breathing=4, irregularity=2).beats.times_s)
    analysis = afib.analyze(retime.retime(recording, afib.analyze(recording).measurement.beats, rr_s))
    assert (analysis.verdict, analysis.heart_rate_bpm, analysis.findings) == ("not_af", pytest.approx(65, abs=2), [])


@pytest.mark.parametrize("has_tall_t", [False, True])
@pytest.mark.parametrize("bpm", [30, 35, 43])
def test_t_waves_are_not_beats_at_a_slow_rate(bpm, has_tall_t):
    slow_ecg = ecg_variants.change_rate(detect_ecg_beats(simulate(signal="ecg", fs=250, noise=0.5)), bpm)
    if has_tall_t:
        slow_ecg = ecg_variants.add_tall_t_waves(detect_ecg_beats(slow_ecg), np.random.default_rng(bpm))
    analysis = afib.analyze(slow_ecg)
    assert (analysis.heart_rate_bpm, analysis.rhythm) == (pytest.approx(bpm, abs=1), "other")


@pytest.mark.parametrize("patient", SINUS_PATIENTS)
def test_second_degree_block_in_another_devices_ecg_is_other(data, patient):
    beats = detect_ecg_beats(afib.read(data / "vhd" / f"{patient}.hea", "ecg").clip(60, 90))
    assert afib.analyze(ecg_variants.add_block(beats, np.random.default_rng(2))).rhythm == "other"


@pytest.mark.parametrize("patient", AF_PATIENTS)
def test_tall_t_waves_do_not_hide_fast_af(data, patient):
    fast_ecg = ecg_variants.change_rate(
        detect_ecg_beats(afib.read(data / "vhd" / f"{patient}.hea", "ecg").clip(60, 90)), 150
    )
    assert (
        afib.analyze(ecg_variants.add_tall_t_waves(detect_ecg_beats(fast_ecg), np.random.default_rng(3))).verdict
        != "not_af"
    )


@pytest.mark.parametrize(
    ("file", "verdicts", "bpm", "finding_kinds"),
    [
        ("steady_fast_128.txt", ["not_af"], 128, ["fast"]),
        ("steady_fast_140.txt", ["not_af"], 140, ["fast"]),
        ("af_coughs.csv", ["af", "unreadable"], None, []),
        ("af_buzzes.csv", ["af", "unreadable"], None, []),
        ("af_tremor.csv", ["af", "unreadable"], None, []),
        ("chest_failing_axis.csv", ["not_af"], 54, []),
        ("ecg_pause.csv", ["not_af"], 65, ["pause"]),
        ("ecg_slow_35.csv", ["not_af"], 35, ["slow"]),
        ("ecg_fast_af_tall_t.csv", ["af", "unreadable"], None, ["fast"]),
        ("ecg_wenckebach.csv", ["not_af"], 57, []),
        ("spikes.csv", ["unreadable"], None, []),
        ("square_wave.csv", ["unreadable"], None, []),
        ("table_buzzing.csv", ["unreadable"], None, []),
        ("table_knocks.csv", ["unreadable"], None, []),
    ],
)
def test_hard_cases_made_from_real_beats(data, file, verdicts, bpm, finding_kinds):
    analysis = afib.analyze(afib.read(data / "faults" / file))
    assert analysis.verdict in verdicts
    assert bpm is None or analysis.heart_rate_bpm == pytest.approx(bpm, abs=2)
    assert ([finding["kind"] for finding in analysis.findings], analysis.rhythm != "normal") == (finding_kinds, True)


@pytest.mark.parametrize("patient", SINUS_PATIENTS)
def test_real_beats_at_43_bpm_are_a_slow_pulse(data, patient):
    beats = detect_ecg_beats(afib.read(data / "vhd" / f"{patient}.hea", "ecg").clip(60, 90))
    analysis = afib.analyze(ecg_variants.change_rate(beats, 43))
    assert (analysis.verdict, analysis.rhythm, analysis.heart_rate_bpm) == ("not_af", "other", pytest.approx(43, abs=2))
    assert [finding["kind"] for finding in analysis.findings] == ["slow"]


@pytest.mark.parametrize("method", ["hurnanen2017", "lahdenoja2018", "tadi2019"])
def test_the_papers_report_the_rate_of_the_found_beats(data, method):
    analysis = afib.analyze(afib.read(data / "vhd/CP-24.hea").clip(0, 90), method)
    assert analysis.heart_rate_bpm == pytest.approx(160, abs=15)
