"""Detrended fluctuation analysis (Peng et al. 1995)."""

import numpy as np

from afib.common.arrays import Floats

SHORT_TERM_BOX_LENGTHS = range(4, 17)  # in beats, for α1
LONG_TERM_BOX_LENGTHS = range(16, 65)  # in beats, for α2
_MIN_FLUCTUATION_MS = 1e-4  # anything less is the rounding of equal intervals


def compute_scaling_exponent(rr_ms: Floats, box_lengths: range) -> float:
    """Return the slope of log fluctuation against log box length; NaN if the intervals do not vary."""
    fluctuations = compute_fluctuations_ms(rr_ms, box_lengths)
    if min(fluctuations) <= _MIN_FLUCTUATION_MS:
        return np.nan
    return float(np.polyfit(np.log(box_lengths), np.log(fluctuations), 1)[0])


def compute_fluctuations_ms(rr_ms: Floats, box_lengths: range) -> Floats:
    """Return the fluctuation at each box length."""
    profile = np.cumsum(rr_ms - rr_ms.mean())
    return np.array([_compute_fluctuation(profile, length) for length in box_lengths])


def _compute_fluctuation(profile: Floats, box_length: int) -> float:
    """Return the root mean square distance of the profile from the straight line that fits each box best."""
    boxes = profile[: len(profile) // box_length * box_length].reshape(-1, box_length)
    ramp = np.arange(box_length) - (box_length - 1) / 2
    trend_variance = ((boxes @ ramp) ** 2).mean() / (ramp @ ramp) / box_length
    return np.sqrt(max(boxes.var(axis=1).mean() - trend_variance, 0))
