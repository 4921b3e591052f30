"""Cut the same window out around many peaks, and compare the windows."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from afib.common.arrays import Floats, Ints


def cut_windows(x: NDArray[Any], peaks: Ints, start_s: float, end_s: float, fs: float) -> NDArray[Any]:
    """Return the signal around each peak, a row each. Past either end, the signal is mirrored."""
    lags = np.arange(round(start_s * fs), round(end_s * fs) + 1)
    is_inside = (peaks + lags[0] >= 0) & (peaks + lags[-1] < len(x))
    rows = np.empty((len(peaks), len(lags)), x.dtype)
    if is_inside.any():
        rows[is_inside] = sliding_window_view(x, len(lags))[peaks[is_inside] + lags[0]]
    rows[~is_inside] = x[_reflect_indices(peaks[~is_inside, None] + lags, len(x) - 1)]
    return rows


def _reflect_indices(indices: Ints, last: int) -> Ints:
    """Mirror indices below 0 at 0, and those above `last` at `last`."""
    distances_to_last = np.abs(last - np.abs(indices))
    return np.abs(last - distances_to_last)


def compute_row_medians(rows: Floats) -> Floats:
    """Return what `numpy.median` does along the rows. For many short ones, sorting is several times faster."""
    sorted_rows, last = np.sort(rows, axis=1), rows.shape[1] - 1
    return (sorted_rows[:, last // 2] + sorted_rows[:, (last + 1) // 2]) / 2


def correlate_rows(rows: Floats, template: Floats) -> Floats:
    """Return Pearson's correlation of each row with a template; 0 where either is constant."""
    rows, template = rows - rows.mean(axis=-1, keepdims=True), template - template.mean()
    # Two roots, because the product of the energies of single-precision samples in volts can underflow.
    norms = np.sqrt(np.einsum("...t,...t", rows, rows)) * np.sqrt(template @ template)
    return rows @ template / np.where(norms == 0, 1, norms)
