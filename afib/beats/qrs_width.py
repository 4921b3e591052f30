"""How long the usual QRS complex lasts."""

import numpy as np

from afib.beats.leads import QRS_BOUNDS, Leads
from afib.recording import Beats


def measure_usual_width_s(leads: Leads, beats: Beats) -> float:
    """Return the duration of the usual complex over all leads; NaN if it cannot be measured."""
    if not beats.trusted.any():
        return np.nan
    onset_s, end_s = leads.qrs_bounds_s
    return end_s - onset_s - QRS_BOUNDS.onset_margin_s - QRS_BOUNDS.end_margin_s


def is_narrow(leads: Leads, beats: Beats) -> bool:
    """Tell whether the usual complex is surely narrow. One that is borderline, or cannot be measured, is not."""
    return measure_usual_width_s(leads, beats) < 0.12
