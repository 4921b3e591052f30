import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import cohen_kappa_score, f1_score

from afib.lab import metrics


def test_an_interval_of_independent_cases_is_clopper_and_pearsons():
    found = metrics.share("", [1] * 8 + [0] * 2, np.arange(10))
    assert (found.low, found.high) == pytest.approx(stats.binomtest(8, 10).proportion_ci(), abs=1e-4)


def test_many_cases_of_few_people_count_as_few():
    found = metrics.share("", [1000] * 8 + [0] * 2, np.arange(10), 1000)
    assert (found.low, found.high) == pytest.approx(stats.binomtest(8, 10).proportion_ci(), abs=1e-4)


def test_f1_and_kappa_match_scikit_learn():
    truth, called = np.random.default_rng(0).random((2, 50)) > [[0.4], [0.5]]
    cells = metrics.Counts.of("", truth, called)[1:]
    assert (metrics.f1(cells), metrics.kappa(cells)) == pytest.approx(
        (f1_score(truth, called), cohen_kappa_score(truth, called))
    )
