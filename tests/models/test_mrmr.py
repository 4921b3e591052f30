import numpy as np
import pytest
from sklearn.metrics import mutual_info_score

from afib.models import mrmr

RANDOM = np.random.default_rng(0)


def test_mutual_information_matches_scikit_learn():
    a = RANDOM.integers(4, size=300)
    b = a // 2 + RANDOM.integers(2, size=300)
    assert mrmr.mutual_information(a, b) == pytest.approx(mutual_info_score(a, b))


def test_mrmr_passes_over_a_copy():
    a, b = RANDOM.normal(size=(2, 2000))
    assert mrmr.rank(np.column_stack((RANDOM.normal(size=2000), a, a, b)), (2 * a + b > 0).astype(int), 2) == [1, 3]
