import numpy as np
import pytest
from scipy.special import expit, logit

from afib.features.table import FeatureTable
from afib.steps.strip_verdict import classify, judge_strips

AF = (0.9, 0.0, 0.05, 0.05)
NOISY = (0.4, 0.5, 0.05, 0.05)  # AF, were it readable
NORMAL = (0.05, 0.0, 0.9, 0.05)
OTHER = (0.05, 0.0, 0.05, 0.9)


class PassThroughClassifier:
    """Takes each strip's features as its class probabilities."""

    features = ()

    def __init__(self, classes=("af", "noisy", "normal", "other")):
        self.classes = classes

    def probabilities(self, values):
        return values


def judge(probabilities, **options):
    starts_s = 30.0 * np.arange(len(probabilities))
    table = FeatureTable((), np.array(probabilities), np.column_stack((starts_s, starts_s + 30)))
    return judge_strips(table, PassThroughClassifier(**options))


@pytest.mark.parametrize(
    ("probabilities", "label", "af_probability"),
    [
        ((0.41, 0.2, 0.39, 0.0), "af", 0.41 / 0.8),
        ((0.39, 0.2, 0.21, 0.2), "normal", 0.39 / 0.8),
        ((0.39, 0.2, 0.2, 0.21), "other", 0.39 / 0.8),
        ((0.3, 0.31, 0.29, 0.1), "noisy", 0.3 / 0.69),
        ((0.31, 0.3, 0.29, 0.1), "normal", 0.31 / 0.7),
        ((0.0, 1.0, 0.0, 0.0), "noisy", 1 / 4),
    ],
)
def test_a_strip_is_noisy_or_else_af_if_that_is_likelier_than_not(probabilities, label, af_probability):
    labels, af_probabilities = classify(PassThroughClassifier(), np.array([probabilities]))
    assert (labels.tolist(), af_probabilities) == ([label], pytest.approx([af_probability]))


def test_a_tie_is_not_af():
    labels, _ = classify(PassThroughClassifier(("not_af", "af")), np.array([(0.5, 0.5)]))
    assert labels.tolist() == ["not_af"]


@pytest.mark.parametrize("strip_count", [1, 3])
def test_noisy_strips_alone_are_unreadable(strip_count):
    judgement = judge([NOISY] * strip_count)
    assert (judgement.verdict, judgement.rhythm, judgement.probability) == ("unreadable", "noisy", None)


def test_noisy_strips_are_not_judged():
    judgement = judge([NOISY, NOISY, NOISY, NORMAL, NORMAL])
    assert (judgement.verdict, judgement.rhythm, judgement.judged_spans.tolist()) == (
        "not_af",
        "normal",
        [[90, 120], [120, 150]],
    )
    assert judgement.explained_row in (3, 4)


@pytest.mark.parametrize(
    ("strip", "verdict", "rhythm", "summary"),
    [
        (AF, "af", "af", "The trace looks like AF."),
        (NORMAL, "not_af", "normal", "The rhythm looks normal."),
        (OTHER, "not_af", "other", "This does not look like AF, but"),
    ],
)
def test_one_readable_strip_is_judged_by_its_class(strip, verdict, rhythm, summary):
    judgement = judge([NOISY, strip])
    assert (judgement.verdict, judgement.rhythm, judgement.explained_row) == (verdict, rhythm, 1)
    assert judgement.summary.startswith(summary)
    assert [judgement.probability, *judgement.timeline] == pytest.approx([strip[0]] * 2)
    assert (judgement.episodes.tolist(), judgement.af_burden) == (([[30, 60]], 1) if verdict == "af" else ([], 0))


@pytest.mark.parametrize(
    ("strips", "rhythm"),
    [
        ([NORMAL, OTHER], "normal"),
        ([NORMAL] * 4 + [OTHER] * 5, "other"),
        ([NORMAL, NORMAL, NORMAL, AF, AF], "af"),
    ],
)
def test_several_strips_are_normal_if_half_of_them_are(strips, rhythm):
    judgement = judge(strips)
    assert (judgement.rhythm, "not like a normal rhythm" in judgement.summary) == (rhythm, rhythm == "other")


@pytest.mark.parametrize("strip_count", [1, 2])
def test_a_classifier_of_two_classes_names_no_rhythm_but_af(strip_count):
    judgement = judge([(0.9, 0.1)] * strip_count, classes=("not_af", "af"))
    assert (judgement.verdict, judgement.rhythm, "normal" in judgement.summary) == ("not_af", None, False)
    assert judge([(0.1, 0.9)] * strip_count, classes=("not_af", "af")).rhythm == "af"


def test_a_strip_counts_in_full_and_its_neighbour_a_little():
    # The neighbour's 0.9 leaves 0.9 * 0.9 + 0.1 * 0.1 = 0.82 after a chance of 0.1 that the rhythm changed.
    assert judge([AF, NORMAL]).timeline[1] == pytest.approx(expit(logit(0.05) + logit(0.82)))


def test_several_strips_never_claim_certainty():
    assert 1 - judge([(1.0, 0, 0, 0)] * 5).probability == pytest.approx(1e-4)
