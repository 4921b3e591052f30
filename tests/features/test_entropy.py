import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial.distance import cdist

from afib.features.entropy import compute_entropies


def compute_entropies_naively(x, order, tolerance):
    def find_matches(length):
        patterns = sliding_window_view(x, length)
        return cdist(patterns, patterns, "chebyshev") <= tolerance * x.std()

    short, long = find_matches(order), find_matches(order + 1)
    approximate = np.log(short.mean(axis=1)).mean() - np.log(long.mean(axis=1)).mean()
    return approximate, -np.log(np.triu(long, 1).sum() / np.triu(short[:-1, :-1], 1).sum())


# The lengths lie around one word of bits, and beyond one block of words.
@pytest.mark.parametrize(
    ("length", "order", "tolerance"), [(61, 2, 0.5), (62, 2, 0.5), (65, 1, 0.2), (300, 3, 0.3), (2200, 2, 0.2)]
)
def test_entropies_equal_a_comparison_of_all_pairs(length, order, tolerance):
    x = np.random.default_rng(length).normal(size=length)
    assert compute_entropies(x, order, tolerance) == pytest.approx(compute_entropies_naively(x, order, tolerance))


def test_each_row_is_measured_with_its_own_tolerance():
    rows = np.random.default_rng(0).normal(size=(2, 200)).cumsum(axis=1) * [[1], [100]]
    expected = np.array([compute_entropies_naively(row, 2, 0.2) for row in rows])
    assert np.transpose(compute_entropies(rows)) == pytest.approx(expected)


def test_a_flat_signal_has_no_entropy():
    assert compute_entropies(np.ones(50)) == pytest.approx((0, 0))


def test_sample_entropy_is_undefined_where_nothing_repeats():
    assert np.isnan(compute_entropies(np.arange(8.0))[1])
