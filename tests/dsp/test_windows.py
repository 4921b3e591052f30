import numpy as np
import pytest

from afib.dsp.windows import compute_row_medians, correlate_rows, cut_windows


def test_windows_are_mirrored_past_the_ends():
    x = np.arange(10) ** 2
    padded = np.pad(x, (2, 3), "reflect")
    expected = [padded[peak : peak + 6].tolist() for peak in range(10)]
    assert cut_windows(x, np.arange(10), -0.2, 0.3, 10).tolist() == expected


def test_a_window_may_be_longer_than_the_signal():
    assert cut_windows(np.array([1, 2, 3]), np.array([1]), -2, 2, 1).tolist() == [[2, 1, 2, 3, 2]]


@pytest.mark.parametrize("length", [1, 4, 5])
def test_row_medians_match_numpy(length):
    rows = np.random.default_rng(0).normal(size=(6, length))
    assert compute_row_medians(rows) == pytest.approx(np.median(rows, axis=1))


def test_correlation_matches_numpy_in_any_unit():
    rows = np.random.default_rng(0).normal(3, 1, (5, 20))
    assert correlate_rows(1e-9 * rows, 1e-9 * rows[0]) == pytest.approx(np.corrcoef(rows)[0])


def test_a_constant_row_correlates_with_nothing():
    assert correlate_rows(np.ones((1, 4)), np.arange(4.0)).tolist() == [0]


@pytest.mark.parametrize("scale", [1, 1e-12])
def test_single_precision_rows_correlate_in_any_unit_and_a_constant_one_gives_zero(scale):
    rows = scale * np.array([[1, 2, 4], [3, 3, 3]], np.float32)
    assert correlate_rows(rows, rows[0]) == pytest.approx([1, 0], abs=1e-6)
