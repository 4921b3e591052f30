import numpy as np
import pytest
from scipy import optimize, stats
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


def freunds_midpoint_and_width(time, error_goal, margin_goal, sigma):
    """The paper's mu(t) and sigma(t), with its rho found by search."""

    def midpoint_and_width(time, rho):
        midpoint = (margin_goal - 2 * rho) * np.exp(1 - time) + 2 * rho
        return midpoint, np.sqrt((sigma**2 + 1) * np.exp(2 * (1 - time)) - 1)

    rho = optimize.brentq(lambda rho: stats.norm.sf(0, *midpoint_and_width(0, rho)) - error_goal, -9, 9)
    return midpoint_and_width(time, rho)


@pytest.mark.parametrize("time", [0, 0.3, 1])
def test_the_potential_is_freunds(time):
    goals, margins = {"error_goal": 0.2, "margin_goal": 0.7, "sigma": 0.4}, np.array([-1, 0, 0.5, 2])
    expected = stats.norm.sf(margins, *freunds_midpoint_and_width(time, **goals)).mean()
    assert RobustBoost(**goals).potential(margins, time) == pytest.approx(expected)


def test_each_round_solves_freunds_two_equations():
    random = np.random.default_rng(0)
    x = random.normal(size=(80, 3))
    y = np.sign(x.sum(axis=1) + 0.5 * random.normal(size=80))
    margins, time = np.zeros(80), 0
    for rounds in (1, 2, 3):
        booster = RobustBoost(rounds).fit(x, y)
        assert (len(booster.predictor_.roots), len(booster.predictor_.feature)) == (rounds, 3 * rounds)
        assert time < booster.time_ < 1
        decayed = margins * np.exp(time - booster.time_)
        margins, time = y * booster.decision_function(x), booster.time_
        steps = margins - decayed
        assert abs(steps) == pytest.approx(abs(steps[0]), rel=1e-5)
        normal = stats.norm(*freunds_midpoint_and_width(time, error_goal=0.1, margin_goal=0, sigma=0.1))
        assert normal.sf(margins).mean() == pytest.approx(0.1, abs=1e-6)
        assert np.average(np.sign(steps), weights=normal.pdf(margins)) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("x", "time", "scores"),
    [([0, 0, 1, 1], 1, [-8, -8, 8, 8]), ([0, 1, 0, 1], 0, [0, 0, 0, 0])],
    ids=["perfect", "useless"],
)
def test_boosting_stops_after_a_perfect_or_a_useless_tree(x, time, scores):
    x = np.array(x)[:, None]
    booster = RobustBoost().fit(x, [0, 0, 1, 1])
    assert (len(booster.predictor_.roots), booster.time_) == (1, pytest.approx(time, abs=1e-6))
    assert booster.decision_function(x) == pytest.approx(scores)


def test_the_clock_stops_at_one():
    x = np.arange(40.0)[:, None]
    booster = RobustBoost(error_goal=0.2).fit(x, (x[:, 0] > 9) & (x[:, 0] < 25))
    assert booster.time_ == pytest.approx(1)
    assert 1 < len(booster.predictor_.roots) < booster.n_estimators
