import numpy as np
import pytest
from sklearn.ensemble import AdaBoostClassifier
from sklearn.utils.estimator_checks import parametrize_with_checks

from afib.models.robustboost import RobustBoost


def long_servedio(count, random):
    """A problem on which a tenth of wrong labels defeats every convex booster (Long and Servedio 2008)."""
    x = np.ones((count, 21))
    for row, kind in zip(x, random.integers(4, size=count), strict=True):
        if kind == 1:
            row[11:] = -1
        elif kind > 1:
            row[random.choice(11, 6, replace=False)] = row[11 + random.choice(10, 4, replace=False)] = -1
    y = random.choice([-1, 1], count)
    return x * y[:, None], y


@parametrize_with_checks([RobustBoost(n_estimators=20)])
def test_robustboost_is_a_scikit_learn_estimator(estimator, check):
    check(estimator)


def test_robustboost_holds_its_potential_and_bears_the_label_noise_that_defeats_adaboost():
    random = np.random.default_rng(0)
    x, y = long_servedio(800, random)
    noisy = np.where(random.random(800) < 0.1, -y, y)
    robust = RobustBoost(300, error_goal=0.14).fit(x, noisy)
    assert robust.potential(noisy * robust.decision_function(x), robust.time_) == pytest.approx(0.14, abs=0.01)
    test = long_servedio(2000, random)
    assert robust.score(*test) > AdaBoostClassifier(n_estimators=300).fit(x, noisy).score(*test) + 0.05
