import numpy as np
import pytest
from scipy import signal, stats

import afib
from afib.common.paths import SAMPLE_DATA
from afib.common.samples import SAMPLES
from afib.dsp.filters import band_pass
from afib.dsp.windows import cut_windows
from afib.io import read_files
from afib.simulate import simulate
from afib.simulate.__main__ import make_sample_file
from afib.simulate.rhythms import simulate_heart
from afib.simulate.scenario import Scenario

DEVELOPMENT_PEOPLE = """CP-06 CP-24 CP-37 CP-44 CP-46 CP-52 CP-58 CP-63 CP-69 CP-70
UP-05 UP-06 UP-08 UP-12 UP-15 UP-21 UP-28"""


def simulate_rr_s(**scenario):
    return np.diff(simulate(signal="rr", duration_s=600, **scenario).reference.beats_s)


def test_a_seed_fixes_the_recording():
    assert (simulate(seed=1).data == simulate(seed=1).data).all()
    assert (simulate(seed=1).data != simulate(seed=2).data).any()


@pytest.mark.parametrize("rhythm", ["sinus", "af", "premature", "bigeminy", "flutter"])
def test_the_rate_is_as_asked(rhythm):
    assert 60 / simulate_rr_s(rhythm=rhythm, rate_bpm=90).mean() == pytest.approx(90, rel=0.04)


def test_each_rhythm_has_its_pattern():
    def correlate_neighbours(rr_s):
        return np.corrcoef(rr_s[:-1], rr_s[1:])[0, 1]

    af_rr_s = simulate_rr_s(rhythm="af")
    assert af_rr_s.std() / af_rr_s.mean() == pytest.approx(0.22, abs=0.03)
    assert abs(correlate_neighbours(af_rr_s)) < 0.1
    assert correlate_neighbours(simulate_rr_s(rhythm="bigeminy")) < -0.95
    assert simulate_rr_s(breathing=4).std() > 2 * simulate_rr_s().std()


def correlate_strength_with_interval(recording):
    """Return Spearman's correlation. The strength is the accelerometer's RMS, 3 to 45 Hz, for 0.2 s from the R peak."""
    beats_s, fs = recording.reference.beats_s, recording.fs
    power = (band_pass(recording.data[:3], fs, 3, 45) ** 2).sum(axis=0)
    strengths = np.sqrt(cut_windows(power, np.round(beats_s[1:] * fs).astype(int), 0, 0.2, fs).mean(axis=1))
    return stats.spearmanr(np.diff(beats_s), strengths).statistic


def test_in_af_the_strength_follows_the_interval_as_loosely_as_in_patients():
    people = [simulate(rhythm="af", rate_bpm=85, duration_s=180, seed=seed) for seed in range(60)]
    correlations = [correlate_strength_with_interval(person) for person in people]
    assert np.median(correlations) == pytest.approx(0.24, abs=0.11)  # the standard error of this median is 0.045
    assert -0.6 < min(correlations) < -0.15
    assert 0.45 < max(correlations) < 0.7


def test_the_same_measure_gives_that_range_in_real_patients(data):
    patients = [afib.read(data / "vhd" / f"{person}.hea") for person in ("CP-24", "CP-46", "CP-52", "UP-05", "UP-21")]
    correlations = [correlate_strength_with_interval(patient) for patient in patients]
    assert np.median(correlations) == pytest.approx(0.24, abs=0.08)
    assert max(correlations) < 0.6


def test_an_early_beat_is_weaker():
    assert correlate_strength_with_interval(simulate(rhythm="bigeminy")) > 0.6


@pytest.mark.parametrize("name", ["sinus", "deep-breathing"])
def test_the_sinus_samples_breathe_with_a_pulse_that_follows(name):
    scenario = Scenario.parse(SAMPLES[name].scenario)
    breathing_hz = simulate_heart(scenario, np.random.default_rng([scenario.seed, 0])).breathing_hz
    breathing = afib.analyze(SAMPLES[name].path).breathing
    assert breathing.rate_per_minute == pytest.approx(60 * breathing_hz, abs=2)
    assert breathing.pulse_follows_breathing


@pytest.fixture(scope="module")
def real_chests(data):
    return [afib.read(data / "vhd" / f"{person}.hea") for person in DEVELOPMENT_PEOPLE.split()]


@pytest.mark.parametrize("low_hz", [1, 2, 4, 8, 16, 32])
def test_the_power_in_each_octave_lies_within_that_of_real_chests(real_chests, low_hz):
    def compute_octave_power(recording):
        hz, power = signal.welch(recording.data[2], recording.fs, nperseg=round(4 * recording.fs))
        return power[(hz >= low_hz) & (hz < 2 * low_hz)].mean()

    real_powers = [compute_octave_power(recording) for recording in real_chests]
    assert min(real_powers) < compute_octave_power(simulate(fs=256)) < max(real_powers)


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_file_is_its_scenario_and_says_so(name):
    recording, expected = afib.read(SAMPLES[name].path), simulate(**SAMPLES[name].scenario)
    assert recording.simulated
    assert (recording.signal, recording.channels, recording.fs) == (
        expected.signal,
        expected.channels,
        pytest.approx(expected.fs),
    )
    if recording.signal == "rr":
        assert recording.beats.times_s == pytest.approx(expected.beats.times_s, abs=1e-6)
    else:
        assert np.abs(np.diff(recording.data) - np.diff(expected.data)).max() < 1e-3


@pytest.mark.parametrize("name", ["rr-bigeminy", "ecg-af", "premature", "deep-breathing"])
def test_a_sample_can_be_remade_in_each_layout(name):
    path = SAMPLES[name].path
    remade, stored = read_files({path.name: make_sample_file(SAMPLES[name])}), afib.read(path)
    assert (remade.source, remade.simulated, remade.duration_s) == (
        stored.source,
        True,
        pytest.approx(stored.duration_s),
    )
    np.testing.assert_allclose(remade.data, stored.data, atol=1e-4)


def test_the_samples_are_small():
    assert sum(path.stat().st_size for path in SAMPLE_DATA.iterdir()) < 5e6
