import numpy as np
import pytest
from sklearn.ensemble import RandomForestClassifier

from afib.models.convert import TreeArrays, join_trees, to_predictor
from afib.models.lsvm import LagrangianSVM


@pytest.mark.parametrize("threshold", [0.1, 0.5, 0.7], ids=["rounds up", "exact", "rounds down"])
def test_single_precision_sends_each_value_the_same_way_as_the_threshold_did(threshold):
    arrays = [0, -1, -1], [threshold, 0, 0], [1, -1, -1], [2, -1, -1], [[9], [0], [1]]
    stump = TreeArrays(*map(np.array, arrays))
    nearest = np.float32(threshold)
    x = np.array([np.nextafter(nearest, np.float32(0)), nearest, np.nextafter(nearest, np.float32(1))], float)
    assert join_trees([stump, stump], np.zeros(1))(x[:, None])[:, 0].tolist() == (2 * (x > threshold)).tolist()


def test_a_forest_of_two_classes_gives_the_odds_of_the_second():
    x = np.random.default_rng(0).normal(size=(30, 2))
    forest = RandomForestClassifier(3, min_samples_leaf=4, random_state=0).fit(x, x[:, 0] > 0)
    first, second = forest.predict_proba(x).T + 0.005
    assert to_predictor(forest, x)(x) == pytest.approx(np.log(second / first)[:, None], abs=1e-4)


def test_our_kernel_machine_is_stored_in_single_precision():
    x = np.random.default_rng(0).normal(size=(30, 2))
    machine = LagrangianSVM().fit(x, x[:, 0] > 0)
    predictor = to_predictor(machine, x)
    assert predictor.vectors.dtype == np.float32
    assert predictor(x)[:, 0] == pytest.approx(machine.decision_function(x), abs=1e-4)
