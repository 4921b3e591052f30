from dataclasses import replace

import numpy as np
import pytest

import afib
from afib.beats.matching import matched
from afib.common import spans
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


def test_two_thousand_hertz():
    recording = ecg(fs=1000)
    assert errors(afib.analyze(replace(recording, data=recording.data.repeat(2, axis=1), fs=2000))) == 0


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


def test_the_clearest_lead_is_chosen():
    recording = ecg()
    leads = np.vstack((recording.data + RANDOM.normal(0, 0.4, 9000), np.zeros(9000), recording.data))
    analysis = afib.analyze(replace(recording, data=leads, channels=("I", "II", "III")))
    assert analysis.measurement.steps["filter"].channels == ("III",)


def test_real_r_peaks(data):
    assert agreement(afib.analyze(afib.read(data / "mitdb/100.hea"))).beats_found > 0.998
