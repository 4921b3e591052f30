import statistics
from itertools import pairwise

import numpy as np
import pytest

import afib
from afib.features.table import Feature, FeatureTable
from afib.methods import czabanski2020
from afib.methods.czabanski2020 import FEATURES, Czabanski, CzabanskiSettings, af_vote_percent, beat_features
from afib.models.fit import TrainingRows
from afib.recording import Beats
from afib.results.measurement import Measurement
from afib.simulate import simulate
from tests.models.classifiers import identity_classifier


def test_all_features_equal_the_papers_formulas_written_as_loops():
    rr = np.random.default_rng(0).integers(350, 1100, 21).astype(float)
    hr = 60000 / rr
    pairs = list(pairwise(rr))
    d = [(a - b) / (a + b) for a, b in pairs]
    turning = [i for i in range(1, 20) if (hr[i - 1] - hr[i]) * (hr[i] - hr[i + 1]) < 0]
    angles = statistics.quantiles([np.degrees(np.arctan(b / a)) for a, b in pairs], n=4, method="inclusive")
    expected = [
        hr[10],
        statistics.median(hr),
        statistics.median(abs(hr - statistics.median(hr))),
        sorted(hr)[14],
        sum(120 <= value <= 160 for value in hr) / 21,
        statistics.mean(hr),
        statistics.stdev(hr),
        (sum((b - a) ** 2 for a, b in pairs) / 20) ** 0.5,
        100 * sum(abs(b - a) > 50 for a, b in pairs) / 20,
        statistics.stdev((b - a) / 2**0.5 for a, b in pairs),
        statistics.stdev((b + a) / 2**0.5 for a, b in pairs),
        len(turning) / 19,
        statistics.stdev(d),
        statistics.mean(abs(abs(value) - statistics.median(map(abs, d))) for value in d),
        sum(abs(hr[i + 1] - hr[i]) for i in turning),
        angles[2] - angles[0],
    ]
    table = beat_features(Beats.from_times(np.r_[0, np.cumsum(rr)] / 1000), CzabanskiSettings())
    assert table.values == pytest.approx(np.array([expected]), rel=1e-5)


def test_no_window_holds_an_untrusted_interval():
    beats = Beats.from_times(np.arange(61.0))
    beats.trusted[30] = False
    assert beat_features(beats, CzabanskiSettings()).spans[:, 0].tolist() == [*range(10, 20), *range(41, 50)]


def test_each_row_is_the_window_around_its_own_interval_across_blocks(monkeypatch):
    monkeypatch.setattr(czabanski2020, "_WINDOWS_PER_BLOCK", 5)
    rr_s = np.random.default_rng(0).uniform(0.4, 1.2, 25)
    table = beat_features(Beats.from_times(np.cumsum([0, *rr_s])), CzabanskiSettings(half_window=4))
    expected = [(60 / rr_s[centre], np.mean(60 / rr_s[centre - 4 : centre + 5])) for centre in range(4, 21)]
    assert table.select_columns(("hr", "mean")) == pytest.approx(np.array(expected))


def test_the_band_of_fast_beats_includes_both_its_edges():
    rr_ms = [374, 375, 400, 500, 500, 501, 600, 700, 800]
    table = beat_features(Beats.from_times(np.cumsum([0, *rr_ms]) / 1000), CzabanskiSettings(half_window=4))
    assert table.select_columns(("fast",)).item() == pytest.approx(4 / 9)


@pytest.mark.parametrize(("window", "before", "after"), [(1, 0, 0), (3, 1, 1), (6, 3, 2), (7, 3, 3)])
def test_the_vote_counts_the_beats_around_each_one(window, before, after):
    is_af = np.random.default_rng(0).random(20) < 0.5
    expected = [100 * is_af[max(beat - before, 0) : beat + after + 1].mean() for beat in range(20)]
    assert af_vote_percent(is_af, window) == pytest.approx(expected)


@pytest.mark.parametrize(("fetal_indices", "feature_count"), [(True, 16), (False, 12)])
def test_training_scales_the_beats_that_it_draws_to_between_minus_one_and_one(fetal_indices, feature_count):
    values = np.random.default_rng(0).uniform(3, 9, (40, 16))
    values[:20] += 5
    names, labels = tuple(feature.name for feature in FEATURES), np.repeat(["af", "not_af"], 20)
    settings = CzabanskiSettings(kernel="linear", fetal_indices=fetal_indices)
    classifier = Czabanski().fit(TrainingRows(names, values, labels, np.arange(40)), settings)
    assert (classifier.features, classifier.slopes.tolist()) == (names[:feature_count], [1])
    scaled = (values[:, :feature_count] - classifier.centre) / classifier.scale
    assert (scaled.min(axis=0), scaled.max(axis=0)) == (pytest.approx(-1), pytest.approx(1))


@pytest.mark.parametrize("settings", [{}, {"kernel": "linear"}, {"fetal_indices": False}, {"aggregation": "remove"}])
def test_an_episode_is_found(settings):
    analysis = afib.analyze(simulate(signal="rr", rhythm="paroxysmal", duration_s=1800), "czabanski2020", settings)
    assert (analysis.verdict, analysis.judgement.af_burden) == ("af", pytest.approx(1 / 3, abs=0.03))


def judge_beats(is_af, **settings):
    """Judge beats of 1 s each that the SVM has classed as given."""
    scores = np.where(is_af, 0.1, -0.1)
    features = FeatureTable(
        (Feature("score", "", ""),), scores[:, None], Beats.from_times(np.arange(len(scores) + 1)).interval_spans
    )
    return Czabanski().judge(Measurement({}, features), identity_classifier(), CzabanskiSettings(**settings))


def test_the_vote_fills_a_stray_beat_and_removal_does_not():
    is_af = np.arange(100) != 50
    assert judge_beats(is_af).episodes.tolist() == [[0, 100]]
    removed = judge_beats(is_af, aggregation="remove")
    assert (removed.episodes.tolist(), removed.timeline[50]) == ([[0, 50], [51, 100]], 0)


@pytest.mark.parametrize(("is_af", "probability"), [(True, 0.99), (False, 0.01)])
def test_a_unanimous_vote_is_not_certain(is_af, probability):
    assert judge_beats(np.full(40, is_af)).probability == pytest.approx(probability)


@pytest.mark.parametrize(("vote_percent", "verdict"), [(70, "af"), (75, "not_af")])
def test_more_beats_than_the_threshold_must_vote_af(vote_percent, verdict):
    judgement = judge_beats(np.arange(200) % 4 > 0, vote_beats=4, vote_percent=vote_percent)
    assert (judgement.verdict, judgement.boundary) == (verdict, vote_percent / 100)
    assert judgement.probability == pytest.approx(0.75)
    assert judgement.timeline[2:-2] == pytest.approx(0.75)


def test_too_few_intervals_are_unreadable_and_one_window_is_enough():
    too_few, enough = (
        afib.analyze(afib.Recording("", "rr", beats=Beats.from_times(0.8 * np.arange(count + 1))), "czabanski2020")
        for count in (20, 21)
    )
    assert (too_few.verdict, enough.verdict) == ("unreadable", "not_af")
    assert "at least 21 in a row" in too_few.reasons[0]
