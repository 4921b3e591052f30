"""Give each beat of an ECG its type."""

from dataclasses import replace

import numpy as np

from afib.beats.ecg import ATYPICAL_BEAT_CORRELATION, EcgBeats
from afib.beats.leads import Leads
from afib.recording import Beats, BeatType, Recording


def assign_types(recording: Recording, leads: Leads, r_peaks: EcgBeats, beats: Beats) -> Beats:
    """Return the beats, which are those of `r_peaks`, with their types."""
    is_atypical = r_peaks.template_correlation < ATYPICAL_BEAT_CORRELATION
    return replace(beats, types=np.where(is_atypical, BeatType.UNKNOWN, BeatType.NORMAL))
