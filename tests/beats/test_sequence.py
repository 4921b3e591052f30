from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy import stats

from afib.beats.sequence import find_best_path


def find_path(times_s, log_odds, typical_rr_s=1.0, log_rr_scale=0.3, **options):
    return find_best_path(
        np.array(times_s, float), np.array(log_odds, float), typical_rr_s, log_rr_scale, **options
    ).tolist()


def test_the_path_keeps_a_faint_beat_that_fills_a_hole_and_drops_an_echo():
    assert find_path([0, 1, 1.3, 2, 3, 4, 5], [8, 8, 1, 8, -1, 8, 8]) == [0, 1, 3, 4, 5, 6]


@pytest.mark.parametrize("seed", range(12))
def test_the_path_is_the_best_of_all_subsets(seed):
    random = np.random.default_rng(seed)
    times_s, log_odds = np.cumsum(random.exponential(0.6, 9)), random.normal(2, 3, 9)
    log_odds[0] = 50  # the first candidate is surely a beat
    rr_s = np.abs(times_s[:, None] - times_s) + np.eye(9)
    costs = stats.t.logpdf(0, 5) - stats.t.logpdf(np.log(rr_s / 0.9) / 0.3, 5)
    costs[(rr_s < 0.24) | (rr_s > 2.4)] = np.inf
    costs = np.where(rr_s > 0.9, np.minimum(costs, 6), costs)

    def score(path):
        return log_odds[path].sum() - sum(costs[pair] for pair in pairwise(path))

    paths = [list(path) for length in range(10) for path in combinations(range(9), length)]
    assert find_path(times_s, log_odds, 0.9) == max(paths, key=score)


@pytest.mark.parametrize(("rr_s", "expected"), [(0.23, [0]), (0.24, [0, 1])])
def test_no_interval_is_shorter_than_a_heart_allows(rr_s, expected):
    assert find_path([0, rr_s], [100, 90]) == expected


def test_the_shortest_interval_can_be_raised():
    assert find_path([0, 0.4], [90, 100], min_rr_s=0.41) == [1]


@pytest.mark.parametrize(("rr_s", "log_odds", "expected"), [(2.39, 1, [0, 1]), (2.41, 5.9, [0]), (2.41, 6.1, [0, 1])])
def test_a_beat_after_a_break_must_pay_for_it(rr_s, log_odds, expected):
    assert find_path([0, rr_s], [10, log_odds], typical_rr_s=2.0) == expected


def test_a_break_is_no_shorter_than_a_typical_interval():
    assert find_path([0, 0.3], [20, 7], log_rr_scale=0.1) == [0]


@pytest.mark.parametrize(("times_s", "log_odds"), [([], []), ([0, 1, 2], [-1, 0, -1])])
def test_without_a_likely_candidate_there_is_no_beat(times_s, log_odds):
    assert find_path(times_s, log_odds) == []
