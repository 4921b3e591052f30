import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from afib.dsp.rank_filters import median_filter


@pytest.mark.parametrize("length", [1, 2, 7, 15, 40])
@pytest.mark.parametrize(("mode", "padding"), [("mirror", "reflect"), ("nearest", "edge")])
def test_the_moving_median_is_right_for_a_series_of_any_length(length, mode, padding):
    values = 1 + np.random.default_rng(0).random(length)
    expected = np.median(sliding_window_view(np.pad(values, 7, padding), 15), axis=1)
    assert median_filter(values, 15, mode) == pytest.approx(expected)
