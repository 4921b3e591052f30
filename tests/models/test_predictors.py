from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics.pairwise import rbf_kernel

from afib.models.predictors import Kernel, Linear, Trees, mixtures


def int32(values):
    return np.array(values, np.int32)


LINEAR = Linear(np.ones((2, 1)), np.zeros(1))
KERNEL = Kernel(np.ones((3, 2)), np.ones((3, 1)), np.zeros(1), np.array(0.5))
# One split: up to 0.5 in the second feature gives 0.25, and more gives 1.
STUMP = Trees(
    roots=int32([0]),
    feature=int32([1, -1, -1]),
    threshold=np.array([0.5, 0, 0]),
    children=int32([[1, 2], [0, 0], [0, 0]]),
    value=np.array([[0], [0.25], [1]]),
    bias=np.zeros(1),
    shares=np.array(0),
)
ROWS = np.array([[9, 0.5], [-9, 0.6]])


def test_a_kernel_machine_sums_gaussians_over_any_number_of_rows():
    random = np.random.default_rng(0)
    x, vectors, weights = random.normal(size=(300, 3)), random.normal(size=(7, 3)), random.normal(size=(7, 2))
    scores = Kernel(vectors, weights, np.array([3.0, -1]), np.array(0.3))(x)
    np.testing.assert_allclose(scores, rbf_kernel(x, vectors, 0.3) @ weights + [3, -1], atol=1e-9)


def test_a_value_on_the_threshold_goes_to_the_first_child():
    assert replace(STUMP, bias=np.array([3.0]))(ROWS).tolist() == [[3.25], [4]]


def test_a_forest_of_two_classes_gives_log_odds_that_are_never_certain():
    assert np.exp(replace(STUMP, shares=np.array(1))(ROWS)[:, 0]) == pytest.approx([0.255 / 0.755, 1.005 / 0.005])


@pytest.mark.parametrize(("predictor", "counts"), [(LINEAR, [2]), (KERNEL, [2]), (STUMP, [2, 3])])
def test_a_predictor_accepts_only_rows_that_it_can_read(predictor, counts):
    assert [count for count in range(4) if predictor.accepts(count)] == counts


def test_each_mixture_takes_the_groups_of_its_bits_from_the_row():
    mixed = mixtures(np.array([1, 2, 3]), np.array([0, 0, 0]), np.array([1, 0, 1]))
    assert mixed.tolist() == [[0, 0, 0], [0, 2, 0], [1, 0, 3], [1, 2, 3]]


@pytest.mark.parametrize(
    ("predictor", "changes"),
    [
        (LINEAR, {"weights": np.ones(2), "bias": np.zeros(())}),
        (LINEAR, {"weights": np.ones((2, 1, 1)), "bias": np.zeros((1, 1))}),
        (LINEAR, {"bias": np.zeros(0)}),
        (LINEAR, {"bias": np.zeros(2)}),
        (KERNEL, {"vectors": np.ones(3)}),
        (KERNEL, {"vectors": np.ones((3, 2, 1))}),
        (KERNEL, {"bias": np.zeros(())}),
        (KERNEL, {"bias": np.zeros((1, 1))}),
        (KERNEL, {"weights": np.ones((2, 1))}),
        (KERNEL, {"weights": np.ones((3, 2))}),
        (KERNEL, {"gamma": np.ones(1)}),
        (KERNEL, {"gamma": np.array(0.0)}),
        (KERNEL, {"gamma": np.array(-0.5)}),
        (STUMP, {"roots": np.array([0], np.int64)}),
        (STUMP, {"roots": np.array([0], np.int16)}),
        (STUMP, {"roots": int32(0)}),
        (STUMP, {"roots": int32(0), "bias": np.zeros(())}),
        (STUMP, {"roots": int32([[0]])}),
        (STUMP, {"roots": int32([[0]]), "bias": np.zeros((1, 1))}),
        (STUMP, {"roots": int32([-1])}),
        (STUMP, {"roots": int32([3])}),
        (STUMP, {"roots": int32([4])}),
        (STUMP, {"shares": np.zeros(1)}),
        (STUMP, {"threshold": np.zeros(2)}),
        (STUMP, {"threshold": np.zeros(4)}),
        (STUMP, {"feature": int32([[1], [-1], [-1]])}),
        (STUMP, {"value": np.zeros((2, 1))}),
        (STUMP, {"value": np.zeros((3, 2))}),
        (STUMP, {"children": int32([[1], [0], [0]])}),
        (STUMP, {"children": int32([[1, 2, 2], [0, 0, 0], [0, 0, 0]])}),
        (STUMP, {"children": int32([[-1, 2], [0, 0], [0, 0]])}),
        (STUMP, {"children": int32([[0, 2], [0, 0], [0, 0]])}),
        (STUMP, {"children": int32([[1, 3], [0, 0], [0, 0]])}),
        (STUMP, {"children": int32([[1, 4], [0, 0], [0, 0]])}),
        (STUMP, {"feature": int32([1, 0, -1])}),
    ],
)
def test_arrays_that_do_not_fit_together_are_refused(predictor, changes):
    with pytest.raises(ValueError, match="inconsistent"):
        replace(predictor, **changes)
