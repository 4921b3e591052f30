"""R peaks, and our ECG classifier."""

from dataclasses import replace

import numpy as np
import pytest

import afib
from afib import methods
from afib.beats.matching import matched
from afib.common import samples, spans
from afib.io import read_files
from afib.lab import ecg_variants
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


def without_p_waves(start_s, end_s, intervals_s):
    """Five minutes of sinus rhythm, of which a stretch has these intervals and no P waves."""
    found = afib.analyze(ecg(rhythm="sinus", duration_s=300)).measurement.steps["beats"]
    before_s = found.times_s[found.times_s < start_s]
    inside_s = before_s[-1] + np.cumsum(intervals_s)
    inside_s = inside_s[inside_s < end_s]
    sinus_s = np.r_[before_s, found.times_s[found.times_s > inside_s[-1] + 0.6]]
    return ecg_variants.rebuilt(found, sinus_s, np.sort(np.r_[sinus_s, inside_s])), (before_s[-1], inside_s[-1])


@pytest.mark.parametrize(("start_s", "end_s", "verdict"), [(47, 103, "af"), (140, 158, "not_af"), (199, 237, "af")])
def test_an_episode_ends_within_two_beats_wherever_the_strips_do(start_s, end_s, verdict):
    recording, true_s = without_p_waves(start_s, end_s, np.random.default_rng(start_s).uniform(0.45, 1.0, 200))
    analysis = afib.analyze(recording)
    assert (analysis.verdict, analysis.judgement.episodes) == (verdict, pytest.approx(np.array([true_s]), abs=2))


def test_a_steady_rhythm_without_p_waves_is_no_episode():
    recording, _ = without_p_waves(100, 200, np.random.default_rng(0).normal(1.1, 0.008, 200))
    assert not len(afib.analyze(recording).judgement.episodes)


@pytest.mark.parametrize("record", ["chapman/JS00007.hea", "ptbxl/00152_lr.hea"])
def test_hospital_af_is_found_in_twelve_leads_and_in_one(data, record):
    recording = afib.read(data / record)
    assert [afib.analyze(recording, settings={"leads": leads}).verdict for leads in ("", "II")] == ["af", "af"]
