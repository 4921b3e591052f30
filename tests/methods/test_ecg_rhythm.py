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
from afib.simulate import simulate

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


@pytest.mark.parametrize("method", methods.for_signal("ecg"))
@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e-3, 0), (1000, 0), (-200, 32768)])
def test_polarity_and_unit_change_nothing(method, gain, offset):
    recording = ecg(rhythm="af", rate_bpm=90)
    expected, found = (
        afib.analyze(r, method) for r in (recording, with_data(recording, recording.data * gain + offset))
    )
    assert found.beats_s == pytest.approx(expected.beats_s, abs=1e-4)
    assert (found.verdict, found.probability) == ("af", pytest.approx(expected.probability, abs=0.02))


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


def test_a_long_recording_gets_episodes_that_agree_with_its_annotations():
    analysis = afib.analyze(ecg(rhythm="paroxysmal", duration_s=1000))
    assert analysis.judgement.episodes == pytest.approx(np.array([[333, 667]]), abs=10)
    found = agreement(analysis)
    assert min(found.beats_found, found.beats_right, found.af_found, found.af_right, found.time) > 0.96


def test_real_frequent_premature_beats_are_not_af():
    analysis = afib.analyze(read_files(samples.files(samples.REAL_ECG)))
    assert (analysis.verdict, analysis.rhythm, analysis.recording.simulated) == ("not_af", "other", False)
