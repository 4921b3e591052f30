from itertools import product

import numpy as np
import pytest
from scipy.special import expit

import afib
from afib.common import spans
from afib.features.rhythm import rhythm_features
from afib.models.smoothing import smooth
from afib.recording import Beats, Recording
from afib.simulate import simulate
from afib.steps.episodes import judge_episodes


def analyze(times_s):
    return afib.analyze(Recording("test", "rr", beats=Beats.at(times_s)))


def beats_s(**scenario):
    return simulate(signal="rr", **{"duration_s": 300} | scenario).beats.times_s


def test_features_of_bigeminy_by_hand():
    table = rhythm_features(Beats.at(np.cumsum([0] + [0.6, 1.2] * 40)))
    row = dict(zip(table.names, table.values[10], strict=True))
    assert row["change_p50_48"] == pytest.approx(100 * np.log(2))
    assert (row["turns_48"], row["mode_48"], row["steady_48"]) == (100, 50, 0)
    assert (row["median_lag2_48"], row["triple_match_48"]) == pytest.approx((0, 0), abs=1e-3)
    assert row["correlation_48"] == pytest.approx(-1, abs=0.01)


def test_no_feature_pairs_intervals_across_a_break():
    beats = Beats.at(np.cumsum([0] + [0.6] * 8 + [5] + [1.0] * 8))
    beats.trusted[8] = False
    table = rhythm_features(beats)
    assert table.columns(("change_p90_16",)) == pytest.approx(0, abs=1e-3)
    assert spans.covered(table.spans, beats.intervals[8:9]) == 0


def test_smoothing_equals_the_sum_over_all_paths():
    evidence, switch = np.array([1.0, -2, 0.5, 3]), np.array([0.1, 0.3, 0.01])
    paths = np.array(list(product([0, 1], repeat=4)))
    weights = np.exp(paths @ evidence) * np.where(np.diff(paths), switch, 1 - switch).prod(axis=1)
    assert expit(smooth(evidence, switch)) == pytest.approx(weights @ paths / weights.sum())


@pytest.mark.parametrize(("seconds", "verdict"), [(28, "not_af"), (30, "af")])
def test_an_episode_must_last_thirty_seconds(seconds, verdict):
    scores = np.where((np.arange(200) >= 50) & (np.arange(200) < 50 + seconds), 6.0, -6.0)
    found = judge_episodes(scores, np.arange(200.0)[:, None] + [0, 1], weight=1, switch=1e-3)
    assert (found.verdict, found.probability > 0.5) == (verdict, verdict == "af")
    assert found.episodes.tolist() == [[50, 50 + seconds]]
    assert found.af_burden == seconds / 200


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
