"""Decide from their features which beats are ventricular, supraventricular or unknown."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from afib.beats import shape_groups
from afib.common.arrays import Floats, Ints, Mask
from afib.features.beat_types import BeatFeatures
from afib.models.detector import Detector, load_detector
from afib.recording import BeatType


@dataclass(frozen=True)
class EctopyParameters:
    """Which beats the two detectors see, and what is made of their answers."""

    # A beat with less similarity to the usual one than this has another shape.
    # Origin: set on the DS1 records of `mitdb`.
    max_unlike_similarity: float = 0.7
    # So may one with less than this, if it stands out of the noise. Origin: set on the DS1 records of `mitdb`.
    max_doubtful_similarity: float = 0.93
    # It does so if the logarithm of its distance from the usual beat, over the noise, is above this.
    # Origin: set on the DS1 records of `mitdb`.
    min_distance_to_noise: float = 0.2
    # The weight of its group's mean in a beat's log-odds of being ventricular.
    # Origin: set on the DS1 records of `mitdb`.
    group_weight: float = 0.5
    # Before that mean is taken, probabilities are kept this far from 0 and 1. Origin: chosen by hand, not tuned.
    min_probability: float = 0.02
    # The probability above which a beat is ventricular. Origin: set on the DS1 records of `mitdb`, cross-validated.
    min_ventricular_probability: float = 0.35
    # A beat may be supraventricular if it, or its run, is this early, in natural log units.
    # Origin: set on the DS1 records of `mitdb`.
    min_earliness: float = 0.1
    # Or if it lies between two intervals that are this much longer. Origin: chosen by hand, not tuned.
    min_earliness_to_run_edges: float = 0.3
    # The probability above which it is. Origin: set on the DS1 records of `mitdb`, cross-validated.
    min_supraventricular_probability: float = 0.35
    # But not if its P wave correlates with the sinus one above this, and its timing fits a sinus rhythm.
    # Origin: set on the DS1 records of `mitdb`, and the development people of `wards` and `cinc2017`.
    min_sinus_p_correlation: float = 0.8
    # It fits if the interval shortens by less than this, in natural log units. Origin: chosen by hand, not tuned.
    max_sinus_shortening: float = 0.25
    # And if successive intervals nearby differ by a median of more than this. Origin: chosen by hand, not tuned.
    min_sinus_arrhythmia_change: float = 0.04
    # Or if its interval is half of those around its run, to within this. Origin: chosen by hand, not tuned.
    block_tolerance: float = 0.1
    # A beat of another shape that is not ectopic is unknown if the logarithm of its distance from the usual beat, over
    # the noise, is above this, unless its shape recurs in a clear trace. Origin: chosen by hand, not tuned.
    min_unknown_distance_to_noise: float = 0.7


ECTOPY = EctopyParameters()


def mark_ventricular_candidates(features: BeatFeatures) -> Mask:
    similarity = features.columns["similarity"]
    stands_out = features.columns["whole_distance_to_noise"] > ECTOPY.min_distance_to_noise
    max_similarity = np.where(stands_out, ECTOPY.max_doubtful_similarity, ECTOPY.max_unlike_similarity)
    return (similarity < max_similarity) & ~features.shapes.has_second_shape


def mark_supraventricular_candidates(features: BeatFeatures) -> Mask:
    names = ("rr_to_previous", "rr_to_normal", "rr_to_before_run", "rr_to_after_run")
    is_early = np.min([features.columns[name] for name in names], axis=0) < -ECTOPY.min_earliness
    is_early |= features.columns["rr_to_run_edges"] < -ECTOPY.min_earliness_to_run_edges
    # A run of a second shape is a change of conduction, which often comes with a change of rate.
    is_single = features.columns["swing"] > ECTOPY.min_earliness
    is_unlike = features.columns["similarity"] < ECTOPY.max_unlike_similarity
    return np.asarray(is_early & (is_single | ~(features.shapes.has_second_shape & is_unlike)))


def _estimate_probabilities(detector: Detector, features: BeatFeatures, is_candidate: Mask) -> Floats:
    probabilities, candidates = np.zeros(len(is_candidate)), np.flatnonzero(is_candidate)
    if len(candidates):
        rows = features.stack(detector.features, candidates)
        probabilities[candidates] = detector.probabilities(rows)[:, detector.classes.index("ectopic")]
    return probabilities


def _mark_ventricular(features: BeatFeatures) -> Mask:
    is_candidate = mark_ventricular_candidates(features)
    probabilities = _estimate_probabilities(load_detector("ventricular_beats"), features, is_candidate)
    log_odds = logit(np.clip(probabilities, ECTOPY.min_probability, 1 - ECTOPY.min_probability))
    log_odds += ECTOPY.group_weight * (features.shapes.average_by_group(log_odds) - log_odds)
    return np.asarray(expit(log_odds) > ECTOPY.min_ventricular_probability)


def _mark_sinus_beats(columns: dict[str, Floats]) -> Mask:
    """Mark the beats with the sinus P wave whose timing fits sinus arrhythmia, or the end of a 2:1 block."""
    has_sinus_p = np.minimum(columns["p_correlation"], columns["sinus_p_correlation"]) > ECTOPY.min_sinus_p_correlation
    is_gradual = columns["rr_to_previous"] > -ECTOPY.max_sinus_shortening
    is_varying = columns["median_change"] > ECTOPY.min_sinus_arrhythmia_change
    is_half = np.abs(columns["rr_to_run_edges"] + np.log(2)) < ECTOPY.block_tolerance
    return np.asarray(has_sinus_p & ((is_gradual & is_varying) | is_half))


def classify_beats(features: BeatFeatures) -> Ints:
    """Return each beat's `BeatType`. None is paced."""
    columns = features.columns
    is_ventricular = _mark_ventricular(features)
    is_candidate = mark_supraventricular_candidates(features) & ~is_ventricular & ~_mark_sinus_beats(columns)
    probabilities = _estimate_probabilities(load_detector("supraventricular_beats"), features, is_candidate)
    is_supraventricular = probabilities > ECTOPY.min_supraventricular_probability
    is_in_run = (columns["run_length"] > 0) & (columns["rr_to_run_edges"] < 0)
    is_supraventricular &= ~features.shapes.mark_conducted_in_block(is_supraventricular, is_in_run)
    is_unknown = (
        (columns["similarity"] < ECTOPY.max_unlike_similarity)
        & (columns["distance_to_noise"] > ECTOPY.min_unknown_distance_to_noise)
        & ~features.shapes.has_second_shape
        & (columns["fit"] < shape_groups.SHAPE_GROUPS.min_similarity)
    )
    return np.select(
        [is_ventricular, is_unknown, is_supraventricular],
        [BeatType.VENTRICULAR, BeatType.UNKNOWN, BeatType.SUPRAVENTRICULAR],
        BeatType.NORMAL,
    )
