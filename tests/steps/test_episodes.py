from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.special import expit, logit

from afib.common import spans
from afib.steps.episodes import cap_score, judge_episodes, judge_smoothed_log_odds
from afib.steps.reader_episodes import apply_rejections


def make_rows(*parts):
    """Return log-odds and spans, a row a second, from parts given as log-odds and length. None is a gap."""
    log_odds, starts_s, now_s = [], [], 0.0
    for value, duration_s in parts:
        if value is not None:
            log_odds += [float(value)] * duration_s
            starts_s += list(now_s + np.arange(duration_s))
        now_s += duration_s
    return np.array(log_odds), np.column_stack((starts_s, np.add(starts_s, 1)))


def judge_unsmoothed(*parts, threshold=0.5):
    log_odds, row_spans = make_rows(*parts)
    return judge_smoothed_log_odds(log_odds, log_odds, row_spans, threshold)


def enumerate_posterior(evidence, switch_probabilities):
    """Return each row's probability of AF, by summing over every sequence of rhythms."""
    paths = np.array(list(product((0, 1), repeat=len(evidence))))
    priors = np.where(np.diff(paths) != 0, switch_probabilities, 1 - np.array(switch_probabilities)).prod(axis=1)
    weights = priors * np.exp(paths @ evidence)
    return weights @ paths / weights.sum()


@pytest.mark.parametrize(("duration_s", "verdict"), [(29, "not_af"), (30, "af")])
def test_an_episode_must_last_thirty_seconds(duration_s, verdict):
    judgement = judge_episodes(*make_rows((-6, 50), (6, duration_s), (-6, 150 - duration_s)), weight=1)
    assert (judgement.verdict, judgement.probability > 0.5) == (verdict, verdict == "af")
    assert judgement.episodes.tolist() == [[50, 50 + duration_s]]
    assert judgement.af_burden == pytest.approx(duration_s / 200)


def test_thirty_seconds_count_despite_rounding():
    row_spans = spans.from_pairs([(2.3, 32.3), (32.3, 70)])  # the first is 29.999999999999996 long
    row_spans[0, 1] = np.nextafter(2.3 + 30, 0)
    log_odds = np.array([3.0, -3.0])
    assert judge_smoothed_log_odds(log_odds, log_odds, row_spans).verdict == "af"


@pytest.mark.parametrize(("af_s", "verdict"), [(19, "not_af"), (21, "af")])
def test_under_a_minute_half_of_the_time_is_enough(af_s, verdict):
    assert judge_unsmoothed((-3, 40 - af_s), (3, af_s)).verdict == verdict


@pytest.mark.parametrize(
    ("gap_s", "verdict", "episodes"), [(20, "af", [[40, 90]]), (20.5, "not_af", [[40, 55], [75.5, 90.5]])]
)
def test_an_episode_carries_on_across_twenty_lost_seconds(gap_s, verdict, episodes):
    judgement = judge_unsmoothed((-3, 40), (3, 15), (None, gap_s), (3, 15), (-3, 40))
    assert (judgement.verdict, judgement.episodes.tolist()) == (verdict, episodes)
    assert judgement.af_burden == pytest.approx(30 / 110)


@pytest.mark.parametrize(("middle", "verdict"), [(1, "af"), (-1, "not_af")])
def test_short_pieces_far_apart_are_judged_by_their_median(middle, verdict):
    judgement = judge_unsmoothed((5, 10), (None, 60), (middle, 10), (None, 60), (-2, 10))
    assert (judgement.verdict, judgement.probability) == (verdict, pytest.approx(expit(middle)))


def test_the_burden_goes_by_time_and_not_by_rows():
    log_odds = np.array([3.0, -3.0])
    assert judge_smoothed_log_odds(
        log_odds, log_odds, spans.from_pairs([(10, 20), (20, 50)])
    ).af_burden == pytest.approx(0.25)


def test_the_score_is_the_lowest_of_the_most_af_like_thirty_seconds():
    log_odds = np.random.default_rng(0).normal(3, 2, 100)
    expected = max(log_odds[start : start + 30].min() for start in range(71))
    judgement = judge_smoothed_log_odds(log_odds, log_odds, make_rows((0, 100))[1])
    assert judgement.probability == pytest.approx(expit(expected))
    assert judgement.timeline == pytest.approx(expit(log_odds))


@pytest.mark.parametrize(("threshold", "verdict"), [(0.45, "af"), (0.5, "not_af"), (0.55, "not_af")])
def test_af_lies_above_the_threshold(threshold, verdict):
    judgement = judge_episodes(*make_rows((0, 60)), threshold=threshold, switch_probability=0.5)
    assert (judgement.verdict, judgement.boundary) == (verdict, threshold)
    assert judgement.af_burden == (1 if verdict == "af" else 0)


@pytest.mark.parametrize(("af_s", "row"), [(30, 76), (10, 30)])
def test_the_explained_row_has_the_median_score_of_those_that_give_the_verdict(af_s, row):
    log_odds, row_spans = make_rows((-3, 61), (3, af_s))
    assert judge_smoothed_log_odds(log_odds, np.arange(len(log_odds), dtype=float), row_spans).explained_row == row


def test_rows_are_clipped_weighted_and_smoothed_but_not_across_a_long_gap():
    scores, row_spans = make_rows((9, 1), (-1, 2), (None, 21), (-20, 1), (2, 2))
    evidence = 0.3 * np.array([6, -1, -1, -6, 2, 2])
    timeline = judge_episodes(scores, row_spans).timeline
    assert timeline == pytest.approx(enumerate_posterior(evidence, [0.001, 0.001, 0.5, 0.001, 0.001]))


@pytest.mark.parametrize("row_count", [1, 2, 3])
def test_the_few_rows_of_a_short_recording_count_in_full_between_them(row_count):
    assert judge_episodes(*make_rows((2, row_count))).timeline == pytest.approx([expit(2)] * row_count, abs=0.002)


@pytest.mark.parametrize(
    ("row_probability", "smoothed_log_odds", "threshold", "expected"),
    [(0.8, 5, 0.5, 0.8), (0.2, -5, 0.5, 0.2), (0.4, 5, 0.5, 0.52), (0.6, -5, 0.5, 0.48), (0.4, -5, 0.3, 0.28)],
)
def test_the_score_claims_no_more_than_a_typical_row_and_stays_on_its_verdicts_side(
    row_probability, smoothed_log_odds, threshold, expected
):
    scores, row_spans = make_rows((logit(row_probability), 60))
    judgement = judge_smoothed_log_odds(np.full(60, smoothed_log_odds), scores, row_spans, threshold)
    assert cap_score(judgement, scores).probability == pytest.approx(expected)


@pytest.mark.parametrize(
    ("parts", "verdict"),
    [
        ([(3, 25), (-3, 60)], "af"),
        ([(3, 24), (-3, 60)], "not_af"),
        ([(-3, 60), (3, 25)], "af"),
        ([(-3, 60), (3, 24)], "not_af"),
        ([(-3, 60), (3, 29), (-3, 1)], "not_af"),
        ([(-3, 60), (3, 2), (None, 30), (3, 2)], "not_af"),
    ],
)
def test_a_run_that_the_recording_cuts_off_may_count_from_a_shorter_length(parts, verdict):
    log_odds, row_spans = make_rows(*parts)
    assert judge_smoothed_log_odds(log_odds, log_odds, row_spans, min_cut_off_s=25).verdict == verdict


@pytest.mark.parametrize("score", [-2, 2])
def test_a_score_that_claims_less_than_its_rows_is_left_alone(score):
    judgement = judge_episodes(*make_rows((score, 60)), weight=0.1, switch_probability=0.5)
    assert judgement.probability == pytest.approx(expit(score / 10))


@pytest.mark.parametrize(
    ("parts", "summary"),
    [
        ([(3, 96), (-3, 4)], "The rhythm looks like AF throughout the readable signal."),
        ([(3, 95), (-3, 5)], "One episode of 1 min 35 s looks like AF: 95% of the readable time."),
        ([(3, 10), (-3, 50), (3, 40)], "2 episodes, the longest 40 s, look like AF: 50% of the readable time."),
        ([(3, 30), (-3, 3000)], "One episode of 30 s looks like AF: under 1% of the readable time."),
        ([(3, 9), (-3, 90)], "One irregular run of up to 9 s resembled AF, but an episode must last 30 s to count."),
        (
            [(3, 5), (-3, 90), (3, 9)],
            "2 irregular runs of up to 9 s resembled AF, but an episode must last 30 s to count.",
        ),
        ([(-3, 90)], "No part of the readable signal has the rhythm of AF."),
    ],
)
def test_the_summary(parts, summary):
    assert judge_unsmoothed(*parts).summary == summary


@pytest.fixture
def two_episodes():
    return replace(judge_unsmoothed((4, 40), (-3, 20), (2, 40)), rhythm="af")


def reject(judgement, *rejected_spans):
    return apply_rejections(
        judgement, spans.from_pairs(rejected_spans), spans.from_pairs([(0, 40), (40, 60), (60, 100)])
    )


def test_a_rejection_outside_the_episodes_changes_nothing(two_episodes):
    assert reject(two_episodes) is two_episodes
    assert reject(two_episodes, (40, 60)) is two_episodes


def test_the_episode_that_is_left_gives_the_result(two_episodes):
    revised = reject(two_episodes, (0, 40))
    assert (revised.verdict, revised.rhythm, revised.episodes.tolist(), revised.explained_row) == (
        "af",
        "af",
        [[60, 100]],
        2,
    )
    assert (revised.probability, revised.af_burden) == pytest.approx((expit(2), 0.4))
    assert revised.summary.startswith("One episode of 40 s")
    assert revised.timeline is two_episodes.timeline


def test_rejecting_every_episode_overrules_the_verdict(two_episodes):
    revised = reject(two_episodes, (0, 40), (60, 100))
    assert (revised.verdict, revised.rhythm, revised.af_burden) == ("not_af", "other", 0)
    assert revised.summary == "What the model took for AF was rejected by hand."
    assert revised.probability == pytest.approx(expit(-6))
    assert reject(replace(two_episodes, rhythm=None), (0, 40), (60, 100)).rhythm is None


def test_with_everything_rejected_the_models_score_stands(two_episodes):
    revised = reject(two_episodes, (0, 100))
    assert (revised.verdict, revised.probability) == ("not_af", two_episodes.probability)


def test_rows_keep_the_side_that_the_episodes_gave_them():
    outvoted = replace(judge_unsmoothed((-30, 60), (3, 40), threshold=0.7), episodes=spans.from_pairs([(0, 60)]))
    revised = reject(outvoted, (0, 10))
    assert (revised.episodes.tolist(), revised.probability) == ([[10, 60]], pytest.approx(0.7, abs=1e-4))
