import numpy as np
import pytest
from scipy import ndimage

from afib.features import ragged

ROWS = [np.random.default_rng(size).normal(size=size) for size in (1, 2, 4, 9, 20)]
PADDED = np.array([np.pad(row, (0, 20 - len(row)), constant_values=np.nan) for row in ROWS])


@pytest.mark.parametrize("share", [0, 0.1, 0.5, 0.9, 1])
def test_quantiles_are_numpys(share):
    assert ragged.Sorted(PADDED).quantile(share) == pytest.approx([np.quantile(row, share) for row in ROWS])


def test_a_mean_needs_enough_values():
    assert ragged.mean(PADDED, 2) == pytest.approx([np.nan, *(row.mean() for row in ROWS[1:])], nan_ok=True)


@pytest.mark.parametrize("size", [5, 9])
def test_the_moving_median_mirrors_each_row_at_its_own_end(size):
    for row, found in zip(ROWS, ragged.moving_median(PADDED, size), strict=True):
        mirrored = np.pad(row, size, "reflect")
        assert found[: len(row)] == pytest.approx(ndimage.median_filter(mirrored, size)[size:-size])
        assert np.isnan(found[len(row) :]).all()
