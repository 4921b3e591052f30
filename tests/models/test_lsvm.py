import numpy as np
import pytest
from sklearn.svm import LinearSVC
from sklearn.utils.estimator_checks import parametrize_with_checks

from afib.models import lsvm
from afib.models.lsvm import LagrangianSVM
from afib.models.predictors import gaussian_kernel


def overlapping_classes():
    random = np.random.default_rng(0)
    x = random.uniform(-1, 1, (200, 3))
    return x, x[:, 0] + 0.3 * random.normal(size=200) > 0.2


X, Y = overlapping_classes()


def test_the_linear_machine_solves_the_same_problem_as_liblinear():
    ours = LagrangianSVM("linear", max_iter=5000, tol=1e-9).fit(X, Y)
    theirs = LinearSVC(C=5, tol=1e-10).fit(X, Y)  # squared errors, and a penalised intercept
    assert ours.decision_function(X) == pytest.approx(theirs.decision_function(X), abs=1e-5)


def test_the_gaussian_machine_meets_the_optimality_conditions():
    multipliers, sign = LagrangianSVM(max_iter=5000, tol=1e-9).fit(X, Y).multipliers_, 2 * Y - 1
    gradient = (np.eye(200) / 10 + np.outer(sign, sign) * gaussian_kernel(X, X, 4)) @ multipliers - 1
    assert np.minimum(multipliers, gradient) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("options", "max_steps", "tol"), [({"max_iter": 3}, 3, 0), ({"tol": 0.5}, 100, 0.5), ({}, 100, 1e-5)]
)
def test_the_iteration_is_mangasarians_and_stops_when_told(options, max_steps, tol):
    sign = 2 * Y - 1
    q = np.eye(200) / 10 + np.outer(sign, sign) * gaussian_kernel(X, X, 4)
    inverse = np.linalg.inv(q)
    iterates = [inverse.sum(axis=1)]
    for _ in range(max_steps):
        u = iterates[-1]
        iterates.append(inverse @ (1 + np.maximum(q @ u - 1 - 1.9 / 10 * u, 0)))
        if np.linalg.norm(iterates[-1] - u) <= tol:
            break
    machine = LagrangianSVM(**options).fit(X, Y)
    assert (machine.n_iter_, machine.multipliers_) == (len(iterates) - 1, pytest.approx(iterates[-1], abs=1e-8))


def test_single_precision_for_many_rows_gives_nearly_the_same_scores(monkeypatch):
    expected = LagrangianSVM().fit(X, Y).decision_function(X)
    monkeypatch.setattr(lsvm, "_MAX_DOUBLE_PRECISION_ROWS", 10)
    assert 1e-9 < abs(LagrangianSVM().fit(X, Y).decision_function(X) - expected).max() < 1e-3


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
