"""Cut the same window out around many peaks, and compare the pieces."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from afib.common.arrays import Floats, Ints


def windows(x: NDArray[Any], peaks: Ints, start_s: float, end_s: float, fs: float) -> NDArray[Any]:
    """Return the signal around each peak, a row each. Past either end, the signal is mirrored."""
    lags = np.arange(round(start_s * fs), round(end_s * fs) + 1)
    inside = (peaks + lags[0] >= 0) & (peaks + lags[-1] < len(x))
    rows = np.empty((len(peaks), len(lags)), x.dtype)
    if inside.any():
        rows[inside] = sliding_window_view(x, len(lags))[peaks[inside] + lags[0]]
    rows[~inside] = x[np.abs(len(x) - 1 - np.abs(len(x) - 1 - np.abs(peaks[~inside, None] + lags)))]
    return rows


def row_medians(rows: Floats) -> Floats:
    """Return what `numpy.median` does along the rows. For many short ones, sorting is several times faster."""
    ordered, last = np.sort(rows, axis=1), rows.shape[1] - 1
    return (ordered[:, last // 2] + ordered[:, (last + 1) // 2]) / 2


def correlation(rows: Floats, template: Floats) -> Floats:
    """Return Pearson's correlation of each row with a template."""
    rows, template = rows - rows.mean(axis=-1, keepdims=True), template - template.mean()
    return rows @ template / np.sqrt(np.einsum("...t,...t", rows, rows) * (template @ template) + 1e-60)
