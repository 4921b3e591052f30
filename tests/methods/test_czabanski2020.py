import statistics
from itertools import pairwise

import numpy as np
import pytest
from sklearn.svm import LinearSVC
from sklearn.utils.estimator_checks import parametrize_with_checks

import afib
from afib.methods.czabanski2020 import CzabanskiSettings, af_share, beat_features
from afib.models.lsvm import LagrangianSVM
from afib.models.predictors import gaussian_kernel
from afib.recording import Beats
from afib.simulate import simulate

RANDOM = np.random.default_rng(0)
X = RANDOM.uniform(-1, 1, (200, 3))
Y = X[:, 0] + 0.3 * RANDOM.normal(size=200) > 0.2


def test_all_features_equal_the_papers_formulas_written_as_loops():
    rr = RANDOM.integers(350, 1100, 21).astype(float)
    hr = 60000 / rr
    pairs = list(pairwise(rr))
    d = [(a - b) / (a + b) for a, b in pairs]
    turning = [i for i in range(1, 20) if (hr[i - 1] - hr[i]) * (hr[i] - hr[i + 1]) < 0]
    angles = statistics.quantiles([np.degrees(np.arctan(b / a)) for a, b in pairs], n=4, method="inclusive")
    expected = [
        hr[10],
        statistics.median(hr),
        statistics.median(abs(hr - statistics.median(hr))),
        sorted(hr)[14],
        sum(120 <= value <= 160 for value in hr) / 21,
        statistics.mean(hr),
        statistics.stdev(hr),
        (sum((b - a) ** 2 for a, b in pairs) / 20) ** 0.5,
        100 * sum(abs(b - a) > 50 for a, b in pairs) / 20,
        statistics.stdev((b - a) / 2**0.5 for a, b in pairs),
        statistics.stdev((b + a) / 2**0.5 for a, b in pairs),
        len(turning) / 19,
        statistics.stdev(d),
        statistics.mean(abs(abs(value) - statistics.median(map(abs, d))) for value in d),
        sum(abs(hr[i + 1] - hr[i]) for i in turning),
        angles[2] - angles[0],
    ]
    table = beat_features(Beats.at(np.r_[0, np.cumsum(rr)] / 1000), CzabanskiSettings())
    assert table.values == pytest.approx(np.array([expected]), rel=1e-5)


def test_no_window_holds_an_untrusted_interval():
    beats = Beats.at(np.arange(61.0))
    beats.trusted[30] = False
    assert beat_features(beats, CzabanskiSettings()).spans[:, 0].tolist() == [*range(10, 20), *range(41, 50)]


def test_the_linear_machine_solves_the_same_problem_as_liblinear():
    ours = LagrangianSVM("linear", max_iter=5000, tol=1e-9).fit(X, Y)
    theirs = LinearSVC(C=5, tol=1e-10).fit(X, Y)  # squared errors, and a penalised intercept
    assert ours.decision_function(X) == pytest.approx(theirs.decision_function(X), abs=1e-5)


def test_the_gaussian_machine_meets_the_optimality_conditions():
    multipliers, sign = LagrangianSVM(max_iter=5000, tol=1e-9).fit(X, Y).multipliers_, 2 * Y - 1
    gradient = (np.eye(200) / 10 + np.outer(sign, sign) * gaussian_kernel(X, X, 4)) @ multipliers - 1
    assert np.minimum(multipliers, gradient) == pytest.approx(0, abs=1e-6)


def test_keeping_only_the_support_vectors_changes_no_score():
    machine = LagrangianSVM(max_iter=5000, tol=1e-9).fit(X, Y)
    assert len(machine.predictor_.vectors) < 150
    assert machine.decision_function(X) == pytest.approx(
        gaussian_kernel(X, X, 4) @ (machine.multipliers_ * (2 * Y - 1)), abs=1e-4
    )


def test_a_rows_score_does_not_depend_on_the_rows_beside_it():
    machine = LagrangianSVM().fit(X, Y)
    alone = np.concatenate([machine.decision_function(row[None]) for row in X])
    assert machine.decision_function(X) == pytest.approx(alone, abs=1e-11)


@parametrize_with_checks([LagrangianSVM("linear"), LagrangianSVM()])
def test_it_is_a_scikit_learn_estimator(estimator, check):
    check(estimator)


def test_the_vote_by_hand():
    assert af_share(np.array([1, 1, 0, 1, 0, 0], bool), 3) == pytest.approx(np.array([3, 2, 2, 1, 1, 0]) * 100 / 3)


@pytest.mark.parametrize("settings", [{}, {"kernel": "linear"}, {"fetal_indices": False}, {"aggregation": "remove"}])
def test_an_episode_is_found(settings):
    analysis = afib.analyze(simulate(signal="rr", rhythm="paroxysmal", duration_s=1800), "czabanski2020", settings)
    assert (analysis.verdict, analysis.judgement.af_burden) == ("af", pytest.approx(1 / 3, abs=0.03))
