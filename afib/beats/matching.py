"""Compare found beats with annotated ones."""

import numpy as np

from afib.common.arrays import Floats, nearest


def matched(found_s: Floats, reference_s: Floats, tolerance_s: float) -> int:
    """Count the reference beats that a found beat lies close to, using each beat once."""
    if not len(found_s) or not len(reference_s):
        return 0
    closest = nearest(reference_s, found_s)
    return len(np.unique(closest[np.abs(reference_s[closest] - found_s) <= tolerance_s]))
