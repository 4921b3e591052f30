"""Fit the detector that tells ventricular beats from other beats of an unusual shape, and from artefacts."""

import numpy as np
import pandas as pd

from afib.common.arrays import Floats
from afib.lab.detectors._beat_examples import collect_beats, fit_ectopic_detector
from afib.models.detector import Detector

# With few people to learn from, trees generalise only if each feature must act as physiology says.
_RAISING = (
    *("whole_distance", "distance_to_noise", "whole_distance_to_noise", "t_distance_to_noise", "p_distance_to_noise"),
    *("size", "t_size", "width", "absolute_width", "difference_width", "fit", "local_fit", "next_to_rr"),
    *("group_width", "group_whole_distance_to_noise"),
)
_LOWERING = (
    *("similarity", "whole_correlation", "t_correlation", "p_correlation", "sharpness", "noise", "disturbance"),
    *("rr_to_normal", "group_sharpness", "group_entry", "group_p_correlation"),
)
DIRECTIONS = {**dict.fromkeys(_RAISING, 1), **dict.fromkeys(_LOWERING, -1), "pair_to_normal": 0}
_LEAVES = 6
# Nearly all the aberrant supraventricular beats are one person's, and they look ventricular.
_ABERRANT_WEIGHT = 0.2
# The healthy strips hold most of the artefacts.
_HEALTHY_WEIGHT = 2.0


def _weigh(beats: pd.DataFrame) -> Floats:
    return np.select([beats["truth"] == "S", beats["source"] == "healthy"], [_ABERRANT_WEIGHT, _HEALTHY_WEIGHT], 1.0)


def fit(beats: pd.DataFrame) -> Detector:
    is_used = (beats["source"] != "retimed") & ~beats["truth"].isin(["F", "Q"])
    return fit_ectopic_detector(beats[is_used], "V", DIRECTIONS, _LEAVES, _weigh)


def train() -> Detector:
    return fit(collect_beats())
