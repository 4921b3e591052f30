import numpy as np
import pytest
from scipy import signal

import afib
from afib.common.paths import SAMPLE_DATA
from afib.common.samples import SAMPLES
from afib.simulate import simulate


def intervals(**scenario):
    return np.diff(simulate(signal="rr", duration_s=600, **scenario).reference.beats_s)


def test_a_seed_fixes_the_recording():
    assert (simulate(seed=1).data == simulate(seed=1).data).all()
    assert (simulate(seed=1).data != simulate(seed=2).data).any()


@pytest.mark.parametrize("rhythm", ["sinus", "af", "premature", "bigeminy", "flutter"])
def test_the_rate_is_as_asked(rhythm):
    assert 60 / intervals(rhythm=rhythm, rate_bpm=90).mean() == pytest.approx(90, rel=0.04)


def test_each_rhythm_has_its_pattern():
    def neighbours(rr):
        return np.corrcoef(rr[:-1], rr[1:])[0, 1]

    af = intervals(rhythm="af")
    assert af.std() / af.mean() == pytest.approx(0.22, abs=0.03)
    assert abs(neighbours(af)) < 0.1
    assert neighbours(intervals(rhythm="bigeminy")) < -0.95
    assert intervals(breathing=4).std() > 2 * intervals().std()


def test_beats_are_stronger_after_a_long_interval():
    recording = simulate(rhythm="af", duration_s=200, fs=200)
    beats = (recording.reference.beats_s * 200).astype(int)
    sizes = [np.ptp(recording.data[2, beat : beat + 30]) for beat in beats[1:]]
    assert np.corrcoef(np.diff(beats), sizes)[0, 1] > 0.5


def test_the_spectrum_lies_within_that_of_real_chests(data):
    def band_powers(recording):
        hz, power = signal.welch(recording.data[2], recording.fs, nperseg=round(4 * recording.fs))
        return [power[(hz >= low) & (hz < 2 * low)].mean() for low in (1, 2, 4, 8, 16, 32)]

    real = np.array([band_powers(afib.read(path)) for path in sorted((data / "vhd").glob("*.hea"))])
    ours = np.array(band_powers(simulate(fs=256)))
    assert ((real.min(axis=0) < ours) & (ours < real.max(axis=0))).all()


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_file_is_its_scenario_and_says_so(name):
    found, expected = afib.read(SAMPLES[name].path), simulate(**SAMPLES[name].scenario)
    assert found.simulated
    assert (found.signal, found.channels, found.fs) == (
        expected.signal,
        expected.channels,
        pytest.approx(expected.fs),
    )
    if found.signal == "rr":
        assert found.beats.times_s == pytest.approx(expected.beats.times_s, abs=1e-6)
    else:
        assert np.abs(np.diff(found.data) - np.diff(expected.data)).max() < 1e-3


def test_the_samples_are_small():
    assert sum(path.stat().st_size for path in SAMPLE_DATA.iterdir()) < 5e6
