"""The intervals on an even grid of time, as Welch's spectrum and smoothness priors need them."""

import numpy as np
from scipy import interpolate

from afib.common.arrays import Floats
from afib.hrv.settings import RESAMPLING_HZ

_MIN_GAP_INTERVALS = 1.5  # two measured beats that are further apart than this have a gap between them


def resample_intervals(times_s: Floats, rr_ms: Floats) -> tuple[Floats, Floats]:
    """Return the grid's times from the first interval's end on, and a cubic spline through the intervals there."""
    # A spline would overshoot in a gap, so each gap first gets two knots on a straight line.
    steps_s = np.diff(times_s)
    gaps = np.flatnonzero(steps_s > _MIN_GAP_INTERVALS * rr_ms[1:] / 1000)
    gap_knots_s = times_s[gaps, None] + steps_s[gaps, None] * np.array([1, 2]) / 3
    knots_s = np.union1d(times_s, gap_knots_s.ravel())
    spline = interpolate.CubicSpline(knots_s, np.interp(knots_s, times_s, rr_ms))
    grid_s = np.arange(times_s[0], times_s[-1], 1 / RESAMPLING_HZ)
    return grid_s, spline(grid_s)
