"""How closely the pulse follows the breathing (respiratory sinus arrhythmia)."""

import numpy as np

from afib.common.arrays import Floats
from afib.dsp.breathing import Breathing

_LAGS_S = np.array([0.0, 0.8, 1.6])
_FOLDS = 5
_MIN_INTERVALS = 12
MIN_FOLLOWING_SHARE = 0.3


def compute_explained_share(breathing: Breathing, beats_s: Floats, rr_ms: Floats) -> float | None:
    """Return the share of the intervals' variance that the breathing predicts, from 0 to 1; None if they are too few.

    `rr_ms` holds the interval between each beat and the next, or NaN. Each part of them is predicted by a regression
    on the other parts, so that chance explains nothing.
    """
    lagged = np.interp(beats_s[1:, None] - _LAGS_S, breathing.times_s, breathing.trace)
    is_usable = np.isfinite(rr_ms) & np.isfinite(lagged).all(axis=1)
    rr_ms = rr_ms[is_usable]
    if len(rr_ms) < _MIN_INTERVALS or not np.ptp(rr_ms):
        return None
    design = np.column_stack((lagged[is_usable], np.ones(len(rr_ms))))
    predicted_ms = np.empty_like(rr_ms)
    for fold in np.array_split(np.arange(len(rr_ms)), _FOLDS):
        weights = np.linalg.lstsq(np.delete(design, fold, axis=0), np.delete(rr_ms, fold), rcond=None)[0]
        predicted_ms[fold] = design[fold] @ weights
    return max(float(1 - np.mean((rr_ms - predicted_ms) ** 2) / rr_ms.var()), 0.0)
