"""Take the slow trend out of one stretch of intervals."""

import numpy as np
from scipy import interpolate, linalg, signal

from afib.common.arrays import Floats
from afib.hrv.resampling import resample_intervals
from afib.hrv.settings import HrvSettings

# A stretch with fewer intervals than this, or a shorter one, is detrended by a straight line.
_MIN_SMOOTHED_INTERVALS = 4
_MIN_SMOOTHED_S = 1.0  # four samples of the grid


def detrend(times_s: Floats, rr_ms: Floats, settings: HrvSettings) -> Floats:
    """Subtract a straight line, or the trend by smoothness priors.

    As in Kubios, that trend is found on an even grid, so that its cut-off in Hz does not depend on the heart rate.
    """
    if settings.detrending == "linear" or len(rr_ms) < _MIN_SMOOTHED_INTERVALS or np.ptp(times_s) < _MIN_SMOOTHED_S:
        return np.asarray(signal.detrend(rr_ms))
    grid_s, resampled_ms = resample_intervals(times_s, rr_ms)
    trend = interpolate.make_interp_spline(grid_s, _smooth(resampled_ms, settings.smoothness), k=1)
    return np.asarray(rr_ms - trend(times_s))


def _smooth(values: Floats, smoothness: float) -> Floats:
    """Solve (I + λ² DᵀD) trend = values, where D takes second differences (Tarvainen et al. 2002).

    That matrix is banded and symmetric, so the time grows only in proportion to the length.
    """
    ones, lambda_squared = np.ones(len(values) - 2), smoothness**2
    second_diagonal = np.pad(ones, (2, 0))
    first_diagonal = np.pad(np.convolve(ones, [-2, -2]), (1, 0))
    main_diagonal = np.convolve(ones, [1, 4, 1]) + 1 / lambda_squared
    bands = lambda_squared * np.array([second_diagonal, first_diagonal, main_diagonal])
    return np.asarray(linalg.solveh_banded(bands, values))
