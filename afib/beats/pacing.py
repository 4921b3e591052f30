"""Tell which beats a pacemaker drives."""

import numpy as np

from afib.beats.leads import Leads
from afib.common.arrays import Floats, Mask
from afib.recording import Recording


def mark_paced_beats(recording: Recording, leads: Leads, times_s: Floats) -> Mask:
    """Mark the beats that are known to be paced. No sign of pacing is read yet, so none is."""
    return np.zeros(len(times_s), bool)
