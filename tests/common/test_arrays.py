import numpy as np
import pytest
from scipy import stats

from afib.common import arrays


def test_runs_end_after_their_last_element():
    assert arrays.find_runs(np.array([1, 1, 0, 0, 1, 0, 1], bool)).tolist() == [[0, 2], [4, 5], [6, 7]]


def test_a_sample_is_complete_if_every_channel_has_it():
    assert arrays.has_all_channels(np.array([[1, np.nan, 3], [1, 2, np.inf]])).tolist() == [True, False, False]


def test_a_ratio_has_a_stand_in_for_division_by_zero():
    assert (arrays.safe_divide([6, 1, 2], [-3, 0, 1]).tolist(), arrays.safe_divide(1, 0, 9)) == ([-2, 0, 2], 9)


def test_nearest_finds_the_closest_value():
    nearest = arrays.nearest_index(np.array([1, 4, 10]), np.array([-5, 2.4, 2.6, 6.9, 7.1, 99]))
    assert nearest.tolist() == [0, 0, 1, 1, 2, 2]


def test_the_median_absolute_deviation_converts_to_the_standard_deviation():
    assert stats.norm.ppf(0.75) * arrays.MAD_TO_SD == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(("operation", "expected"), [(np.minimum, [-4, -4, -2]), (np.maximum, [3, -1, -2])])
def test_ranges_may_overlap_and_reach_the_end(operation, expected):
    values, starts, ends = np.array([3.0, -4, -1, -2]), np.array([0, 1, 3]), np.array([2, 4, 4])
    assert arrays.reduce_ranges(operation, values, starts, ends).tolist() == expected
