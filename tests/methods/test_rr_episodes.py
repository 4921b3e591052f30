import numpy as np
import pytest

import afib
from afib.common import spans
from afib.recording import Beats, Recording
from afib.simulate import simulate


def analyze(times_s):
    return afib.analyze(Recording("test", "rr", beats=Beats.at(times_s)))


def beats_s(**scenario):
    return simulate(signal="rr", **{"duration_s": 300} | scenario).beats.times_s


@pytest.mark.parametrize(
    ("scenario", "verdict"),
    [
        ({"rhythm": "af"}, "af"),
        ({"rhythm": "af", "duration_s": 30}, "af"),
        ({"rhythm": "premature", "irregularity": 2}, "not_af"),
        ({"rhythm": "bigeminy"}, "not_af"),
        ({"rate_bpm": 45, "breathing": 4}, "not_af"),
    ],
)
def test_verdicts_bear_jitter_and_missed_and_extra_beats(scenario, verdict):
    times_s, random = beats_s(**scenario), np.random.default_rng(0)
    assert analyze(times_s).verdict == verdict
    found = times_s[random.random(len(times_s)) > 0.03]
    found = np.r_[found + random.normal(0, 0.008, len(found)), random.uniform(0, times_s[-1], len(found) // 50)]
    assert analyze(np.sort(found)).verdict == verdict


def test_reasons_quote_the_recording():
    times_s = beats_s(rhythm="af", duration_s=35)
    analysis = analyze(times_s)
    values = dict(zip(analysis.classifier.features, analysis.explanation.values, strict=True))
    assert values["change_48"] == pytest.approx(1000 * np.median(np.abs(np.diff(times_s, 2))), rel=0.15)
    assert len(analysis.reasons) > 1
    assert all("AF that is usually" in reason for reason in analysis.reasons[1:])


@pytest.mark.parametrize("count", [2, 3, 12])
def test_too_few_beats_give_the_minimum(count):
    analysis = analyze(np.arange(count) * 0.9)
    assert analysis.verdict == "unreadable"
    assert analysis.reasons[0].startswith("Too short")
    assert "at least 12" in analysis.reasons[0]


def test_irregular_beats_come_back_uncorrected():
    times_s = beats_s(rhythm="premature")
    assert (analyze(times_s).beats_s == times_s).all()


def test_a_real_long_record(data):
    recording = afib.read(data / "afdb/04746.hea")
    annotated = spans.total(recording.reference.af) / recording.duration_s
    assert afib.analyze(recording).to_dict()["af_burden"] == pytest.approx(annotated, abs=0.02)
