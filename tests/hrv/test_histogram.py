import numpy as np
import pytest

from afib.hrv import histogram

BIN_MS = 7.8125


def make_intervals(counts):
    return np.repeat((100.5 + np.arange(len(counts))) * BIN_MS, counts)


@pytest.mark.parametrize(
    ("counts", "base_bins"),
    [([5], 2), ([3, 6, 4, 2], 5), ([2, 4, 6, 8], 5), ([1, 0, 0, 9, 6, 3], 4), ([8, 1], 2), ([8, 3], 3)],
)
def test_tinn_is_the_base_of_the_triangle_that_fits_best(counts, base_bins):
    assert histogram.compute_tinn(make_intervals(counts)) == pytest.approx(base_bins * BIN_MS)


def test_an_interval_on_an_edge_belongs_to_the_upper_bin_however_it_was_rounded():
    rr_ms = np.array([999.9, 1000 - 1e-10, 1000, 1007.8, 1007.9])
    assert histogram.compute_triangular_index(rr_ms) == pytest.approx(5 / 3)
