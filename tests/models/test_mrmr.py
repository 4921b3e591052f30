import numpy as np
import pytest
from sklearn.metrics import mutual_info_score

from afib.models import mrmr


def test_mutual_information_matches_scikit_learn():
    random = np.random.default_rng(0)
    a = random.integers(4, size=300)
    b = a // 2 + random.integers(2, size=300)
    assert mrmr.mutual_information(a, b) == pytest.approx(mutual_info_score(a, b))


def test_mrmr_passes_over_a_copy():
    random = np.random.default_rng(0)
    a, b = random.normal(size=(2, 2000))
    assert mrmr.rank(np.column_stack((random.normal(size=2000), a, a, b)), (2 * a + b > 0).astype(int), 2) == [1, 3]


def test_mrmr_ranks_every_column_once_when_more_are_asked_for():
    random = np.random.default_rng(0)
    strong, weak, noise = random.normal(size=(3, 2000))
    assert mrmr.rank(np.column_stack((noise, weak, strong)), (3 * strong + 1.5 * weak > 0).astype(int), 9) == [2, 1, 0]


def test_the_ranking_is_by_relevance_less_mean_redundancy_on_deciles():
    random = np.random.default_rng(0)
    x = random.normal(size=(70, 3)) @ random.normal(size=(3, 9)) + random.normal(size=(70, 9))
    target = (x[:, :3].sum(axis=1) > 0).astype(int)
    deciles = x.argsort(axis=0).argsort(axis=0).T // 7
    expected = []

    def criterion(column):
        redundancies = [mrmr.mutual_information(deciles[column], deciles[chosen]) for chosen in expected]
        return mrmr.mutual_information(deciles[column], target) - np.mean(redundancies or [0])

    for _ in range(8):
        expected.append(max(set(range(9)) - set(expected), key=criterion))
    assert mrmr.rank(x, target, 8) == expected
