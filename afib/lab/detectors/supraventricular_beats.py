"""Fit the detector that tells supraventricular beats from sinus arrhythmia, block, AF and noise."""

import numpy as np
import pandas as pd

from afib.common.arrays import Floats
from afib.lab.detectors._beat_examples import collect_beats, fit_ectopic_detector
from afib.models.detector import Detector

_RAISING = (
    *("next_to_rr", "swing", "similarity", "previous_similarity"),
    *("p_distance_to_noise", "p_correlation_drop", "sinus_p_shortfall"),
)
_LOWERING = (
    *("rr_to_previous", "rr_to_mean", "rr_to_normal", "rr_to_long", "rr_to_before", "rr_to_after", "rr_to_overall"),
    *("drop_to_changes", "earliness_to_changes", "rr_to_before_run", "rr_to_after_run", "rr_to_around_run"),
    *("p_correlation", "sinus_p_correlation", "usual_to_sinus_p"),
)
_FREE = (
    *("rr", "pair_to_normal", "low_change", "median_change", "rr_to_run_edges", "run_length"),
    *("local_p_correlation", "sinus_p_distance", "p_noise"),
)
DIRECTIONS = {**dict.fromkeys(_RAISING, 1), **dict.fromkeys(_LOWERING, -1), **dict.fromkeys(_FREE, 0)}
_LEAVES = 10
# Re-timed beats are many, and less true to life.
_RETIMED_WEIGHT = 0.35


def _weigh(beats: pd.DataFrame) -> Floats:
    return np.where(beats["source"] == "retimed", _RETIMED_WEIGHT, 1.0)


def fit(beats: pd.DataFrame) -> Detector:
    """Ventricular beats are left out, since the other detector takes them first. So are aberrant beats in AF."""
    is_left_out = beats["truth"].isin(["V", "F", "Q"]) | ((beats["truth"] == "S") & beats["in_af"])
    return fit_ectopic_detector(beats[~is_left_out], "S", DIRECTIONS, _LEAVES, _weigh)


def train() -> Detector:
    return fit(collect_beats())
