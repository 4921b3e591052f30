"""R peaks, and our ECG classifier."""

from dataclasses import replace

import numpy as np
import pytest

import afib
from afib import methods
from afib.beats.matching import matched
from afib.common import samples, spans
from afib.io import read_files
from afib.lab.agreement import agreement
from afib.simulate import simulate, waveforms

RANDOM = np.random.default_rng(0)


def ecg(**scenario):
    return simulate(**{"signal": "ecg", "fs": 300, "duration_s": 30} | scenario)


def with_data(recording, data):
    return replace(recording, data=np.atleast_2d(data))


def errors(analysis, ignoring=(), tolerance_s=0.05):
    """Count the missed and the extra beats."""
    stretches = spans.of(ignoring)
    found, true = (t[~spans.contain(stretches, t)] for t in (analysis.beats_s, analysis.recording.reference.beats_s))
    return len(found) + len(true) - 2 * matched(found, true, tolerance_s)


@pytest.mark.parametrize("fs", [100, 130, 300, 512.5, 1000])
@pytest.mark.parametrize(("rhythm", "called"), [("sinus", "normal"), ("af", "af"), ("bigeminy", "other")])
def test_beats_and_rhythm_at_any_rate(fs, rhythm, called):
    analysis = afib.analyze(ecg(rhythm=rhythm, fs=fs, rate_bpm=80))
    wrong = errors(analysis, tolerance_s=0.15 if rhythm == "bigeminy" else 0.05)  # a wide complex has no one peak
    assert (analysis.method, analysis.to_dict()["rhythm"], wrong) == ("ecg-rhythm", called, 0)


def test_two_thousand_hertz():
    recording = ecg(fs=1000)
    assert errors(afib.analyze(replace(recording, data=recording.data.repeat(2, axis=1), fs=2000))) == 0


@pytest.mark.parametrize("method", methods.for_signal("ecg"))
@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e-3, 0), (1000, 0), (-200, 32768)])
def test_polarity_and_unit_change_nothing(method, gain, offset):
    recording = ecg(rhythm="af", rate_bpm=90)
    expected, found = (
        afib.analyze(r, method) for r in (recording, with_data(recording, recording.data * gain + offset))
    )
    assert found.beats_s == pytest.approx(expected.beats_s, abs=1e-4)
    assert (found.verdict, found.probability) == ("af", pytest.approx(expected.probability, abs=0.02))


@pytest.mark.parametrize("hz", [50, 60])
def test_strong_hum_is_filtered(hz):
    recording = ecg()
    analysis = afib.analyze(with_data(recording, recording.data + 2 * np.sin(2 * np.pi * hz * np.arange(9000) / 300)))
    assert (analysis.verdict, errors(analysis)) == ("not_af", 0)


def test_t_waves_as_tall_as_r_are_not_beats(monkeypatch):
    monkeypatch.setattr(waveforms, "_NARROW", (*waveforms._NARROW[:3], (0.27, 0.04, 1.1)))
    analysis = afib.analyze(ecg())
    assert (analysis.verdict, errors(analysis)) == ("not_af", 0)


@pytest.mark.parametrize(
    ("start_s", "end_s", "value"), [(20, 20.004, np.nan), (20, 30, np.nan), (20, 30, 0), (0, 45, 0), (0, 0.5, 80)]
)
def test_holes_flat_stretches_and_swings_cost_only_themselves(start_s, end_s, value):
    recording = ecg(duration_s=90)
    recording.data[0, round(start_s * 300) : round(end_s * 300)] = value
    analysis = afib.analyze(recording)
    assert (analysis.verdict, errors(analysis, [(start_s - 2, end_s + 2)])) == ("not_af", 0)
    assert not spans.contain(spans.of([(start_s, end_s)]), analysis.beats_s).any() or value == 80


@pytest.mark.parametrize("method", methods.for_signal("ecg"))
@pytest.mark.parametrize("kind", ["flat", "white", "brown", "sine", "short"])
def test_no_heart_is_noisy(method, kind):
    data = {
        "flat": np.zeros(9000),
        "white": RANDOM.normal(size=90000),
        "brown": RANDOM.normal(size=90000).cumsum(),
        "sine": np.sin(np.arange(9000) / 5),
        "short": ecg().data[0, :700],
    }[kind]
    result = afib.analyze(with_data(ecg(), data), method).to_dict()
    assert (result["verdict"], result["rhythm"], result["beats_s"]) == ("unreadable", "noisy", [])


def test_the_clearest_lead_is_chosen():
    recording = ecg()
    leads = np.vstack((recording.data + RANDOM.normal(0, 0.4, 9000), np.zeros(9000), recording.data))
    analysis = afib.analyze(replace(recording, data=leads, channels=("I", "II", "III")))
    assert analysis.measurement.steps["filter"].channels == ("III",)


def test_the_p_wave_is_measured_where_it_is():
    def features(rhythm):
        table = afib.analyze(ecg(rhythm=rhythm)).measurement.features
        return dict(zip(table.names, table.values[0], strict=True))

    sinus, af = features("sinus"), features("af")
    assert sinus["p_time"] == pytest.approx(160, abs=10)
    assert sinus["p_likeness"] > 90 > 50 > af["p_likeness"]
    assert af["f_hz"] == pytest.approx(6.3, abs=1)


def test_a_long_recording_gets_episodes_that_agree_with_its_annotations():
    analysis = afib.analyze(ecg(rhythm="paroxysmal", duration_s=1000))
    assert analysis.judgement.episodes == pytest.approx(np.array([[333, 667]]), abs=10)
    found = agreement(analysis)
    assert min(found.beats_found, found.beats_right, found.af_found, found.af_right, found.time) > 0.96


def test_real_frequent_premature_beats_are_not_af():
    analysis = afib.analyze(read_files(samples.files(samples.REAL_ECG)))
    assert (analysis.verdict, analysis.rhythm, analysis.recording.simulated) == ("not_af", "other", False)


def test_real_r_peaks(data):
    assert agreement(afib.analyze(afib.read(data / "mitdb/100.hea"))).beats_found > 0.998
