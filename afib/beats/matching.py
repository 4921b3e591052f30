"""Compare detected beats with annotated ones."""

import numpy as np

from afib.common.arrays import Floats, nearest_index


def count_matched_beats(detected_s: Floats, reference_s: Floats, tolerance_s: float) -> int:
    """Count the reference beats that a detected beat lies close to, using each beat once."""
    if not len(detected_s) or not len(reference_s):
        return 0
    closest = nearest_index(reference_s, detected_s)
    return len(np.unique(closest[np.abs(reference_s[closest] - detected_s) <= tolerance_s]))
