import numpy as np
import pytest
from scipy.special import expit, logit

from afib.features.table import FeatureTable
from afib.steps import strip_verdict
from afib.steps.episodes import judge_episodes
from afib.steps.strip_verdict import BeatEvidence, classify, judge_strips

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


def judge(probabilities, beats=None, **options):
    starts_s = 30.0 * np.arange(len(probabilities))
    table = FeatureTable((), np.array(probabilities), np.column_stack((starts_s, starts_s + 30)))
    return judge_strips(table, PassThroughClassifier(**options), beats)


def make_intervals(rr_s):
    times_s = np.cumsum([0, *rr_s])
    return np.column_stack((times_s[:-1], times_s[1:]))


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
    assert (judgement.rhythm, judgement.summary.endswith("not a normal one, though.")) == (rhythm, rhythm == "other")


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


def test_beats_outside_the_readable_strips_leave_the_verdict_to_the_strips():
    beats = BeatEvidence(make_intervals([1] * 20), np.full(20, 6.0), np.zeros(20))
    assert judge([NOISY, NORMAL, NORMAL], beats).judged_spans.tolist() == [[30, 60], [60, 90]]


@pytest.mark.parametrize(
    ("strip_log_odds", "interval_log_odds", "missing_p", "is_uneven", "score", "p_evidence"),
    [
        (2, -1, 0, True, (2 - 1) / 2, 0),
        (8, -9, 0, True, (5 - 6) / 2, 0),  # both are clipped
        (-8, 9, 0, True, (-7 + 6) / 2, 0),
        (-4, 1, 0.4, True, (-4 * 0.8 + 1) / 2, 0.28),  # the lack of a P wave contradicts the strip
        (-4, -6, 1.5, True, (-4 * 0.5 - 6) / 2, 1.05),
        (4, 1, -0.4, False, (4 * 0.8 + 1) / 2, -0.28),  # a P wave does so too, at any pulse
        (1, -2, 0.4, True, (1 - 2) / 2, 0.28),  # they agree
        (-1, 0, 3, False, -1 / 2, 0),  # a junctional rhythm
    ],
)
def test_a_beats_evidence_is_that_of_its_strip_its_intervals_and_its_p_wave(
    strip_log_odds, interval_log_odds, missing_p, is_uneven, score, p_evidence
):
    intervals = make_intervals([0.7, 1, 1.3] * 20 if is_uneven else [1] * 60)
    af_probability = expit(strip_log_odds)
    # The first beats have no earlier ones to be uneven against, so they are given no P-wave evidence.
    is_settled = np.arange(60) >= 6
    beats = BeatEvidence(intervals, np.full(60, float(interval_log_odds)), np.where(is_settled, missing_p, 0.0))
    judgement = judge([(af_probability, 0, 1 - af_probability, 0)] * 2, beats)
    unsettled_score = (np.clip(strip_log_odds, -7, 5) + np.clip(interval_log_odds, -6, 6)) / 2
    expected = judge_episodes(
        np.where(is_settled, score, unsettled_score),
        intervals,
        weight=0.15,
        switch_probability=0.003,
        extra_log_odds=np.where(is_settled, p_evidence, 0),
    )
    assert logit(judgement.timeline) == pytest.approx(logit(expected.timeline), abs=1e-4)


def test_beats_place_the_episode_and_the_explained_strip_holds_it():
    in_af = np.arange(120) >= 70
    beats = BeatEvidence(make_intervals([1] * 120), np.where(in_af, 6.0, -6.0), np.zeros(120))
    judgement = judge([NOISY, NORMAL, (0.5, 0, 0.5, 0), AF], beats)
    assert (judgement.episodes.tolist(), judgement.judged_spans[0, 0], judgement.explained_row) == ([[70, 120]], 30, 3)


@pytest.mark.parametrize(
    ("log_rr", "unevenness"),
    [
        ([0, 0.5] * 10, 0),
        (0.024 * np.arange(20), 0),
        (0.0425 * np.arange(20), 0.5),
        (0.061 * np.arange(20), 1),
        ([0] * 9 + [-0.4, 0.3] + [0] * 9, 0),  # a single premature beat
        ([0] * 8 + [-0.4, 0.3, -0.2] + [0] * 9, 1),
    ],
)
def test_a_pulse_is_uneven_unless_it_is_steady_or_alternates(log_rr, unevenness):
    assert strip_verdict._compute_unevenness(make_intervals(np.exp(log_rr)))[10] == pytest.approx(unevenness)
