import numpy as np
import pytest
from scipy import ndimage

from afib.features import ragged


@pytest.fixture
def rows():
    return [np.random.default_rng(length).normal(size=length) for length in (1, 2, 4, 9, 20)]


@pytest.fixture
def padded(rows):
    return np.array([np.pad(row, (0, 20 - len(row)), constant_values=np.nan) for row in rows])


@pytest.mark.parametrize("fraction", [0, 0.1, 0.5, 0.9, 1])
def test_quantiles_are_numpys(rows, padded, fraction):
    assert ragged.nanquantile(padded, fraction) == pytest.approx([np.quantile(row, fraction) for row in rows])


@pytest.mark.parametrize(
    ("reduce_rows", "reduce_row"),
    [
        (ragged.count_values, len),
        (ragged.nanmedian, np.median),
        (ragged.nansum, np.sum),
        (ragged.nanmean, np.mean),
        (ragged.nanmax, np.max),
        (ragged.nanmin, np.min),
        (ragged.nanargmax, np.argmax),
    ],
)
def test_a_reduction_skips_the_padding(rows, padded, reduce_rows, reduce_row):
    assert reduce_rows(padded - 5) == pytest.approx([reduce_row(row - 5) for row in rows])


@pytest.mark.parametrize("reduce_rows", [ragged.nanmedian, ragged.nanmean, ragged.nanmax, ragged.nanmin])
def test_an_empty_row_gives_nan_and_no_warning(reduce_rows):
    assert np.isnan(reduce_rows(np.full((2, 3), np.nan))).all()


def test_a_mean_needs_enough_values(rows, padded):
    assert ragged.nanmean(padded, 2) == pytest.approx([np.nan, *(row.mean() for row in rows[1:])], nan_ok=True)


def test_moving_nans_last_keeps_the_order():
    values = ragged.keep_where(np.array([[9.0, 3, 9, 1, 2]]), np.array([False, True, False, True, True]))
    assert ragged.move_nans_last(values)[0] == pytest.approx([3, 1, 2, np.nan, np.nan], nan_ok=True)


def test_ranks_are_clipped_to_the_row():
    assert ragged.SortedRows(np.array([[3.0, 1, 2]] * 3)).at_rank(np.array([-1, 1, 7])).tolist() == [1, 2, 3]


@pytest.mark.parametrize("length", [1, 2, 5])
def test_indices_are_reflected_as_numpy_pads(length):
    expected = np.pad(np.arange(length), 12, "reflect")
    assert ragged.reflect_indices(np.arange(-12, length + 12), length).tolist() == expected.tolist()


@pytest.mark.parametrize("window", [5, 9])
def test_the_moving_median_reflects_each_row_at_its_own_end(rows, padded, window):
    for row, medians in zip(rows, ragged.moving_median(padded, window), strict=True):
        reflected = np.pad(row, window, "reflect")
        assert medians[: len(row)] == pytest.approx(ndimage.median_filter(reflected, window)[window:-window])
        assert np.isnan(medians[len(row) :]).all()
