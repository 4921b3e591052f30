"""A reason is a plain fact that is true of the recording and speaks for the verdict; a number has its own name."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from sklearn.linear_model import RidgeClassifier

import afib
from afib import methods
from afib.features.table import Feature
from afib.figures.reasons import draw_reason
from afib.models.explain import Explanation
from afib.models.file import load_packaged
from afib.models.fit import TrainingRows, fit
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


def describe(explanation, **options):
    """Return each reason's sentence, followed by the words in its picture."""
    return [
        f"{reason.sentence} {reason.comparison.text}" if reason.comparison else reason.sentence
        for reason in reasons.find_reasons(explanation, **options)
    ]


def make_explanation(values, irregularity, p_wave, shape):
    contributions = {"Irregularity": irregularity, "P wave": p_wave, "Beat shape": shape}
    return Explanation(
        (70, 80), sum(contributions.values()), 0, contributions, FEATURES, np.array(values, float), RANGES, False
    )


def test_a_reason_gives_the_fact_in_words_and_leaves_the_numbers_to_its_picture():
    assert describe(make_explanation([130, 16, 10, 10, 130], 2, 3, 1), af=True) == [
        "No P wave before the beats. A normal beat starts with this small wave. "
        "Likeness of the beats there: 10%. Usual without AF: 79 to 96%. In AF: 4 to 53%.",
        "The time between beats keeps changing. Normally it changes little. "
        "Change from beat to beat: 130 ms. Usual without AF: 8 to 27 ms. In AF: 74 to 171 ms.",
    ]


def test_a_push_without_a_true_fact_gives_no_reason():
    (reason,) = describe(make_explanation([130, 16, 92, 90, 130], 2, 3, 1), af=True)
    assert reason.startswith("The time between beats")


def test_a_true_fact_is_no_reason_if_its_group_pushed_against_the_verdict():
    (reason,) = describe(make_explanation([130, 16, 10, 10, 70], 4, -0.5, 0), af=True)
    assert reason.startswith("The time between beats")


def test_mixed_evidence_names_the_strongest_point_against():
    last = describe(make_explanation([130, 16, 92, 90, 70], 4, -2.5, 0), af=True)[-1]
    assert last.startswith("The evidence is mixed. The strongest point against AF: a P wave comes before the beats")


def test_a_reason_says_when_it_is_of_one_stretch():
    explanation = replace(make_explanation([130, 16, 10, 10, 70], 2, 3, 0), is_part=True)
    assert ["(around 0:01:15)." in reason for reason in describe(explanation, af=True)] == [True, True]


@pytest.mark.parametrize("method", methods.REGISTRY)
@pytest.mark.parametrize("rhythm", ["af", "sinus"])
def test_every_method_has_a_plain_reason_for_its_verdict(method, rhythm):
    signal = methods.get(method).signals[0]
    analysis = afib.analyze(
        simulate(signal=signal, rhythm=rhythm, rate_bpm=85, fs=300 if signal == "ecg" else 100), method
    )
    facts = tuple(sign.fact for sign in SIGNS if sign.for_af == (rhythm == "af"))
    models_reasons = [reason for reason in analysis.evidence if reason.evidence != "breathing"]
    assert models_reasons[0].sentence.startswith(facts)
    assert analysis.evidence[0].evidence
    for reason in filter(lambda reason: reason.comparison, analysis.evidence):
        picture = ElementTree.fromstring(draw_reason(analysis, reason))
        assert reason.comparison.text in picture.get("aria-label")
        assert all(re.fullmatch(r"[MLVZ\d. -]+", path.get("d")) for path in picture.iter("path"))


def test_a_fact_is_withheld_if_a_setting_has_changed_what_it_means():
    recording = simulate(signal="rr")

    def list_facts(**settings):
        return [reason.fact for reason in afib.analyze(recording, settings=settings).evidence]

    assert "Most intervals are of one length" in set(list_facts()) - set(list_facts(equal_percent=4))


def test_the_baseline_is_the_mean_score_of_the_two_classes():
    random = np.random.default_rng(0)
    values = random.normal(size=(3000, 300))
    is_af = values[:, 0] + random.normal(size=3000) > 1
    rows = TrainingRows(tuple(map(str, range(300))), values, np.where(is_af, "af", "not_af"), np.arange(3000))
    classifier = fit(rows, [RidgeClassifier()])
    scores = classifier.score(values)
    mean = (scores[is_af].mean() + scores[~is_af].mean()) / 2
    assert classifier.score(classifier.cases).mean() == pytest.approx(mean, abs=0.03 * scores.std())


def test_only_a_calibrated_number_is_called_a_probability():
    one_strip, several_strips = (
        afib.analyze(simulate(signal="ecg", fs=200, duration_s=duration_s)) for duration_s in (30, 120)
    )
    assert (one_strip.judgement.scale, several_strips.judgement.scale, afib.analyze(simulate()).judgement.scale) == (
        PROBABILITY, SCORE, SCORE
    )  # fmt: skip


def test_a_number_never_claims_certainty():
    values = (0.009, 0.01, 0.99, 0.991, None)
    assert [SCORE.format_value(value) for value in values] == ["< 0.01", "0.01", "0.99", "> 0.99", "–"]
    assert PROBABILITY.format_with_name(0.999) == "Probability of AF > 99%"


def test_czabanskis_number_is_the_share_of_its_votes():
    analysis = afib.analyze(simulate(signal="rr", rhythm="paroxysmal", duration_s=120), "czabanski2020")
    assert analysis.judgement.scale.name == "Beats voting AF"
    assert np.abs(analysis.judgement.timeline - analysis.probability).min() < 1e-6
    assert 0.02 < analysis.probability < 0.98


@pytest.mark.parametrize("method", methods.REGISTRY)
def test_each_classifier_is_shown_with_its_own_scores(method):
    model = load_packaged(method)
    variants = model.card.evaluation.variants
    assert len(model.classifiers) == 1 or variants.keys() == model.classifiers.keys()
    assert not variants or tuple(model.card.evaluation.headline()) in variants.values()


@pytest.mark.parametrize("method", ["lahdenoja2018", "tadi2019"])
def test_a_phones_three_axes_get_the_scores_of_their_classifier(method):
    analysis = afib.analyze(simulate().select_channels(("acc_x", "acc_y", "acc_z")), method)
    assert {"accelerometer" in score.label for score in analysis.accuracy} == {True}
    assert analysis.accuracy[0].counts_text.endswith("of 9 people")


@pytest.mark.parametrize(
    ("value", "text"), [(1234.5, "1,234"), (-123.4, "-123"), (9.44, "9.4"), (0.0126, "0.013"), (-0.0004, "0")]
)
def test_a_number_has_the_digits_that_a_reader_can_use(value, text):
    assert reasons.format_number(value) == text


@pytest.mark.parametrize(
    ("irregularity", "p_wave", "shape", "is_mixed"),
    [
        (0.9, 0, 0, True),  # near the boundary
        (1, 0, 0, False),
        (1.2, 1, -0.74, False),
        (1.2, 1, -0.76, True),
        (4, 0, -1.9, False),
        (4, 0, -2.1, True),
    ],
)
@pytest.mark.parametrize("af", [True, False])
def test_evidence_is_mixed_near_the_boundary_or_against_a_strong_push(irregularity, p_wave, shape, is_mixed, af):
    contributions = np.array([irregularity, p_wave, shape]) * (1 if af else -1)
    last = reasons.find_reasons(make_explanation([130, 16, 10, 10, 70], *contributions), af=af)[-1].sentence
    objection = f" The strongest point {'against' if af else 'for'} AF: beat shape." if shape else ""
    assert (last == f"The evidence is mixed.{objection}") == is_mixed


def test_nothing_is_said_of_p_waves_in_flutter():
    explanation = make_explanation([130, 16, 92, 90, 70], 0, -3, 0)
    assert describe(explanation, af=False)[0].startswith("A P wave comes before the beats")
    assert describe(explanation, af=False, flutter=True) == []


@pytest.mark.parametrize(
    ("p_wave_value", "words"), [(-20, "there: 0%."), (55, "there: 55%."), (56, "What weighs most is: P wave.")]
)
def test_a_fact_is_stated_only_where_the_value_makes_it_true(p_wave_value, words):
    (reason,) = describe(make_explanation([130, 16, p_wave_value, 10, 70], 0, 3, 0), af=True)
    assert words in reason


@pytest.mark.parametrize(("change_ms", "is_stated"), [(28, False), (50, False), (51, True), (400, True)])
def test_a_value_between_the_ranges_must_be_nearer_to_that_of_its_own_class(change_ms, is_stated):
    (reason,) = describe(make_explanation([change_ms, 16, 10, 10, 70], 3, 0, 0), af=True)
    assert reason.startswith("The time between beats keeps changing") == is_stated


@pytest.mark.parametrize(("width_ms", "has_picture"), [(70, False), (110, True)])
def test_a_group_without_a_plain_fact_shows_a_feature_only_if_that_bears_it_out(width_ms, has_picture):
    ranges = RANGES.copy()
    ranges[1, :, 4] += 30
    explanation = replace(make_explanation([130, 16, 10, 10, width_ms], 0, 0, 3), ranges=ranges)
    (reason,) = reasons.find_reasons(explanation, af=True)
    assert reason.sentence == "No one plain sign decides it. What weighs most is: beat shape."
    assert (reason.comparison is not None) == has_picture


def explain_axes(values, ranges, cue="harmonics"):
    """Give the reason for AF from a cue of each axis. `ranges` go by class and axis."""
    features = tuple(Feature(f"{axis}", "Harmonics", "Spectrum", "", cue) for axis in range(len(values)))
    ranges = np.array(ranges, float).transpose(0, 2, 1)
    explanation = Explanation((0, 30), 3, 0, {"Spectrum": 3}, features, np.array(values, float), ranges, False)
    return reasons.find_reasons(explanation, af=True)[0]


@pytest.mark.parametrize(
    ("value", "af_range", "is_stated"),
    [
        (39, [0, 40, 45, 50, 99], True),
        (40, [0, 40, 45, 50, 99], True),
        (50, [0, 40, 45, 50, 99], True),
        (51, [0, 40, 45, 50, 99], False),
        (41, [0, 42, 45, 50, 99], False),
        (59, [0, 30, 50, 80, 99], True),
        (60, [0, 30, 50, 80, 99], False),  # as near to one median as to the other
    ],
)
def test_a_value_within_the_opposed_range_must_be_typical_of_its_own_class(value, af_range, is_stated):
    assert (explain_axes([value], [[[0, 40, 70, 90, 99]], [af_range]]).evidence == "spectrum") == is_stated


def test_of_several_axes_the_median_is_quoted_and_drawn():
    ranges = np.array([[0, 40, 70, 90, 99], [0, 10, 20, 30, 99]])[:, None] + np.array([[0], [9], [2]])
    reason = explain_axes([1, 30, 5], ranges)
    assert reason.comparison.text.endswith(": 5. Usual without AF: 42 to 92. In AF: 12 to 32.")
    assert reason.signal_index == 2


def test_a_logarithm_is_written_as_the_time_that_it_stands_for():
    ranges = np.log1p([[[0, 5, 10, 30, 99]], [[99, 200, 300, 500, 900]]])
    comparison = explain_axes([np.log1p(250)], ranges, "log_cycle_change").comparison
    assert comparison.text.endswith(": 250 ms. Usual without AF: 5 to 30 ms. In AF: 200 to 500 ms.")


@pytest.mark.parametrize(
    ("opposition", "starts"),
    [
        (0, ["The chest's motion has", "The chest's motion does", "The changes"]),
        (3, ["The chest's motion has", "The chest's motion does", "The evidence"]),
    ],
)
def test_there_are_three_reasons_at_most_with_the_strongest_first(opposition, starts):
    contributions = {"entropy": 3, "log_cycle_change": 1, "harmonics": 4, "afev": 2, "shape": -opposition}
    features = tuple(Feature(cue, cue, cue, "", cue) for cue in contributions)
    values = np.array([1.0, 1, -1, 1, 0])
    explanation = Explanation((0, 30), 10 - opposition, 0, contributions, features, values, np.zeros((2, 5, 5)), False)
    sentences = describe(explanation, af=True)
    assert [sentence[: len(start)] for sentence, start in zip(sentences, starts, strict=True)] == starts
