import numpy as np
import pytest
from scipy.special import logit

import afib
from afib.common import spans
from afib.features.table import FeatureTable
from afib.methods.rr_episodes import EpisodeSettings, RrEpisodes
from afib.recording import Beats, Recording
from afib.results.measurement import Measurement
from afib.simulate import simulate


def analyze(times_s):
    return afib.analyze(Recording("test", "rr", beats=Beats.from_times(times_s)))


def simulate_beats_s(**scenario):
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
    times_s, random = simulate_beats_s(**scenario), np.random.default_rng(0)
    assert analyze(times_s).verdict == verdict
    detected_s = times_s[random.random(len(times_s)) > 0.03]
    detected_s = np.r_[
        detected_s + random.normal(0, 0.008, len(detected_s)), random.uniform(0, times_s[-1], len(detected_s) // 50)
    ]
    assert analyze(np.sort(detected_s)).verdict == verdict


def test_reasons_quote_the_recording():
    times_s = simulate_beats_s(rhythm="af", duration_s=35)
    analysis = analyze(times_s)
    values = dict(zip(analysis.classifier.features, analysis.explanation.values, strict=True))
    assert values["change_48"] == pytest.approx(1000 * np.median(np.abs(np.diff(times_s, 2))), rel=0.15)
    assert len(analysis.reasons) > 1
    assert all(reason.comparison for reason in analysis.evidence)


@pytest.mark.parametrize("count", [2, 3, 12])
def test_too_few_beats_give_the_minimum(count):
    analysis = analyze(np.arange(count) * 0.9)
    assert analysis.verdict == "unreadable"
    assert analysis.reasons[0].startswith("Too short")
    assert "at least 12" in analysis.reasons[0]


def test_irregular_beats_come_back_uncorrected():
    times_s = simulate_beats_s(rhythm="premature")
    assert (analyze(times_s).beats_s == times_s).all()


def test_a_real_long_record(data):
    recording = afib.read(data / "ltafdb/10.hea")
    annotated_burden = spans.total_duration_s(recording.reference.af_spans) / recording.duration_s
    assert afib.analyze(recording).to_dict()["af_burden"] == pytest.approx(annotated_burden, abs=0.02)


class PassThroughClassifier:
    """Takes each row's only feature as its score."""

    features = ()

    def score(self, values):
        return values[:, 0]


def judge(row_probability, lost_fraction=0.0, judged_s=60, threshold=0.5):
    """Judge twenty rows of one score, with the lost time in their middle."""
    starts_s = 100 + judged_s / 20 * np.arange(20)
    starts_s[10:] += judged_s * lost_fraction / (1 - lost_fraction)
    row_spans = np.column_stack((starts_s, starts_s + judged_s / 20))
    features = FeatureTable((), np.full((20, 1), logit(row_probability)), row_spans)
    return RrEpisodes().judge(Measurement({}, features), PassThroughClassifier(), EpisodeSettings(threshold=threshold))


@pytest.mark.parametrize(
    ("row_probability", "threshold", "verdict"),
    [(0.47, 0.5, "not_af"), (0.47, 0.2, "af"), (0.53, 0.5, "af"), (0.53, 0.8, "not_af")],
)
def test_the_threshold_decides_a_close_case(row_probability, threshold, verdict):
    assert judge(row_probability, threshold=threshold).verdict == verdict


@pytest.mark.parametrize(
    ("row_probability", "options", "verdict"),
    [
        (0.45, {"lost_fraction": 0}, "not_af"),
        (0.39, {"lost_fraction": 0.1}, "not_af"),  # two thirds of the way from 1 to 0.1
        (0.41, {"lost_fraction": 0.1}, "unreadable"),
        (0.095, {"lost_fraction": 0.25}, "not_af"),
        (0.105, {"lost_fraction": 0.25}, "unreadable"),
        (0.105, {"lost_fraction": 0.25, "threshold": 0.6}, "not_af"),
        (0.3, {"lost_fraction": 0.25, "judged_s": 180}, "unreadable"),
        (0.3, {"lost_fraction": 0.25, "judged_s": 181}, "not_af"),
        (0.9, {"lost_fraction": 0.2}, "af"),
    ],
)
def test_the_more_is_lost_the_surer_not_af_must_be(row_probability, options, verdict):
    judgement = judge(row_probability, **options)
    assert judgement.verdict == verdict
    assert (f"ruled out: {options['lost_fraction']:.0%} of the time" in judgement.summary) == (verdict == "unreadable")


@pytest.mark.parametrize(("duration_s", "warnings"), [(39, ["Only 39 s could be judged"]), (40, [])])
def test_a_brief_recording_gets_a_warning(duration_s, warnings):
    analysis = analyze(np.arange(duration_s + 1.0))
    assert [warning.partition(".")[0] for warning in analysis.warnings] == warnings
