"""A reason is a plain fact that is true of the recording and speaks for the verdict; a number has its own name."""

import re
from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import RidgeClassifier

import afib
from afib import methods
from afib.features.table import Feature
from afib.models.explain import Explanation
from afib.models.file import packaged
from afib.models.fit import Rows, fit
from afib.simulate import simulate
from afib.wording import reasons
from afib.wording.scale import PROBABILITY, SCORE
from afib.wording.signs import SIGNS

FEATURES = (
    Feature("change", "Change", "Irregularity", "ms", "change"),
    Feature("change_p50", "Change", "Irregularity", "%", "change_p50"),
    Feature("p_likeness", "P likeness", "P wave", "%", "p_likeness"),
    Feature("p_own_likeness", "P likeness", "P wave", "%", "p_own_likeness"),
    Feature("qrs_width", "QRS width", "Beat shape", "ms"),
)
RANGES = np.array(
    [[[5, 8, 15, 27, 60], [1, 1, 2, 3, 7], [50, 79, 90, 96, 99], [40, 70, 85, 95, 99], [50, 60, 68, 75, 110]],
     [[40, 74, 120, 171, 250], [5, 9, 15, 20, 30], [0, 4, 25, 53, 80], [0, 4, 20, 45, 70], [50, 60, 70, 80, 120]]]
).transpose(0, 2, 1)  # fmt: skip


def explanation(values, irregularity, p_wave, shape):
    weights = {"Irregularity": irregularity, "P wave": p_wave, "Beat shape": shape}
    return Explanation((70, 80), sum(weights.values()), 0, weights, FEATURES, np.array(values, float), RANGES, False)


def test_a_reason_gives_the_fact_and_then_one_number_with_its_range():
    assert reasons.sentences(explanation([130, 16, 10, 10, 130], 2, 3, 1), af=True) == [
        "No P wave before the beats: where it belongs, the beats are 10% alike. Without AF that is usually 79 to 96%.",
        "The time between beats keeps changing: one interval differs from the next by about 130 ms. "
        "Without AF that is usually 8 to 27 ms.",
    ]


def test_a_push_without_a_true_fact_gives_no_reason():
    (reason,) = reasons.sentences(explanation([130, 16, 92, 90, 130], 2, 3, 1), af=True)
    assert reason.startswith("The time between beats")


def test_mixed_evidence_names_the_strongest_point_against():
    last = reasons.sentences(explanation([130, 16, 92, 90, 70], 4, -2.5, 0), af=True)[-1]
    assert last.startswith("The evidence is mixed. The strongest point against AF: a P wave comes before the beats")


def test_a_reason_says_when_it_is_of_one_stretch():
    found = replace(explanation([130, 16, 10, 10, 70], 2, 3, 0), is_part=True)
    assert all("(around 0:01:15):" in reason for reason in reasons.sentences(found, af=True))


@pytest.mark.parametrize("method", methods.REGISTRY)
@pytest.mark.parametrize("rhythm", ["af", "sinus"])
def test_every_method_has_a_plain_reason_for_its_verdict(method, rhythm):
    kind = methods.get(method).signals[0]
    analysis = afib.analyze(simulate(signal=kind, rhythm=rhythm, rate_bpm=85, fs=300 if kind == "ecg" else 100), method)
    facts = tuple(sign.fact for sign in SIGNS if sign.af == (rhythm == "af"))
    assert analysis.reasons[1].startswith(facts)
    assert re.search(r"(In|Without) AF that is usually \S+ to \S+", analysis.reasons[1])


def test_the_baseline_is_the_mean_score_of_the_two_classes():
    random = np.random.default_rng(0)
    x = random.normal(size=(3000, 300))
    is_af = x[:, 0] + random.normal(size=3000) > 1
    rows = Rows(tuple(map(str, range(300))), x, np.where(is_af, "af", "not_af"), np.arange(3000))
    classifier = fit(rows, [RidgeClassifier()])
    scores = classifier.score(x)
    mean = (scores[is_af].mean() + scores[~is_af].mean()) / 2
    assert classifier.score(classifier.cases).mean() == pytest.approx(mean, abs=0.03 * scores.std())


def test_only_a_calibrated_number_is_called_a_probability():
    strip, long = (afib.analyze(simulate(signal="ecg", fs=200, duration_s=seconds)) for seconds in (30, 120))
    assert (strip.judgement.scale, long.judgement.scale, afib.analyze(simulate()).judgement.scale) == (
        PROBABILITY, SCORE, SCORE
    )  # fmt: skip
    assert [SCORE.shown(value) for value in (0.001, 0.5, 0.999)] == ["< 0.01", "0.50", "> 0.99"]


def test_czabanskis_number_is_the_share_of_its_votes():
    analysis = afib.analyze(simulate(signal="rr", rhythm="paroxysmal", duration_s=120), "czabanski2020")
    assert analysis.judgement.scale.name == "Beats voting AF"
    assert np.abs(analysis.judgement.timeline - analysis.probability).min() < 1e-6
    assert 0.02 < analysis.probability < 0.98


@pytest.mark.parametrize("method", methods.REGISTRY)
def test_each_classifier_is_shown_with_its_own_scores(method):
    model = packaged(method)
    variants = model.card.evaluation.variants
    assert len(model.classifiers) == 1 or variants.keys() == model.classifiers.keys()
    assert not variants or tuple(model.card.evaluation.headline()) in variants.values()


@pytest.mark.parametrize("method", ["lahdenoja2018", "tadi2019"])
def test_a_phones_three_axes_get_the_scores_of_their_classifier(method):
    analysis = afib.analyze(simulate().select(("acc_x", "acc_y", "acc_z")), method)
    assert all("accelerometer" in score.label for score in analysis.accuracy)
    assert analysis.accuracy[0].counted.endswith("of 9 people")
