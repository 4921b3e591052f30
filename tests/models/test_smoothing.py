from itertools import product

import numpy as np
import pytest
from scipy.special import expit

from afib.models.smoothing import smooth


def test_smoothing_equals_the_sum_over_all_paths():
    evidence, switch = np.array([1.0, -2, 0.5, 3]), np.array([0.1, 0.3, 0.01])
    paths = np.array(list(product([0, 1], repeat=4)))
    weights = np.exp(paths @ evidence) * np.where(np.diff(paths), switch, 1 - switch).prod(axis=1)
    assert expit(smooth(evidence, switch)) == pytest.approx(weights @ paths / weights.sum())


def test_overwhelming_evidence_does_not_overflow():
    assert smooth(np.array([1000.0, 0, -1000]), np.array([0.2, 0.1]))[1] == pytest.approx(np.log(4 / 9))
