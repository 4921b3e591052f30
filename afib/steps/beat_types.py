"""Give each beat of an ECG its type, and the number of its group of like shapes."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.special import expit, logit

from afib.beats import pacing, shape_groups
from afib.beats.ecg import EcgBeats
from afib.beats.leads import Leads
from afib.beats.shape_groups import NO_GROUP, WeightedLeads
from afib.common.arrays import Floats, Ints, Mask
from afib.features.beat_types import MIN_BEATS, BeatFeatures, compute_beat_features
from afib.models.detector import Detector, load_detector
from afib.recording import Beats, BeatType, Recording


@dataclass(frozen=True)
class BeatTypeParameters:
    """Which beats the two detectors see, and what is made of their answers."""

    # The usual beat is chosen anew in sections up to this long, since posture changes it.
    # Origin: chosen by hand, not tuned.
    max_section_s: float = 950.0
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
    # But not if its P wave correlates with the sinus one above this, and its timing fits sinus arrhythmia.
    # Origin: set on the DS1 records of `mitdb`, and the development people of `wards` and `cinc2017`.
    min_sinus_p_correlation: float = 0.8
    # It fits if the interval shortens by less than this, in natural log units. Origin: chosen by hand, not tuned.
    max_sinus_shortening: float = 0.25
    # And if successive intervals nearby differ by a median of more than this. Origin: chosen by hand, not tuned.
    min_sinus_arrhythmia_change: float = 0.04
    # A beat of another shape that is not ectopic is unknown if the logarithm of its distance from the usual beat, over
    # the noise, is above this, unless its shape recurs in a clear trace. Origin: chosen by hand, not tuned.
    min_unknown_distance_to_noise: float = 0.7
    # An edit can change the types of this many beats to each side. Origin: chosen by hand, not tuned.
    edit_reach_beats: int = 3
    # A recording has no more groups than this. Origin: numerical, for speed.
    max_groups: int = 100


BEAT_TYPES = BeatTypeParameters()


class _TypedSection(NamedTuple):
    """Each beat's type and group, and the sample at the centre of each group's most typical beat."""

    types: Ints
    groups: Ints
    examples: Ints


def assign_types(recording: Recording, leads: Leads, r_peaks: EcgBeats, beats: Beats) -> Beats:
    """Return the beats, which are those of `r_peaks`, with their types and groups.

    AF is not known yet, so its early beats may be called supraventricular: see `afib.findings.beat_labels`.
    """
    types, groups = np.full(len(beats.times_s), BeatType.UNKNOWN), np.full(len(beats.times_s), NO_GROUP)
    if min(len(beats.times_s), len(leads.beats.times_s)) >= MIN_BEATS:
        types, groups = _type_edited_beats(leads, r_peaks)
        # An early beat in an unclear trace may be a peak of the noise.
        follows_trusted = np.insert(beats.trusted, 0, False)
        types[(types == BeatType.SUPRAVENTRICULAR) & ~follows_trusted] = BeatType.UNKNOWN
    types[pacing.mark_paced_beats(recording, leads, beats.times_s)] = BeatType.PACED
    return replace(beats, types=types, groups=groups)


def split_into_sections(times_s: Floats) -> list[Ints]:
    """Return the indices of the beats of each section. The sections have equally many."""
    count = min(np.ceil(np.ptp(times_s) / BEAT_TYPES.max_section_s), len(times_s) // MIN_BEATS)
    return np.array_split(np.arange(len(times_s)), int(count))


def measure_section(leads: Leads, r_peaks: EcgBeats, section: Ints) -> BeatFeatures:
    times_s = r_peaks.times_s[section]
    return compute_beat_features(shape_groups.weigh_leads(leads.traces, times_s), times_s, r_peaks.disturbance[section])


def mark_ventricular_candidates(features: BeatFeatures) -> Mask:
    similarity = features.columns["similarity"]
    stands_out = features.columns["whole_distance_to_noise"] > BEAT_TYPES.min_distance_to_noise
    return similarity < np.where(stands_out, BEAT_TYPES.max_doubtful_similarity, BEAT_TYPES.max_unlike_similarity)


def mark_supraventricular_candidates(features: BeatFeatures) -> Mask:
    names = ("rr_to_previous", "rr_to_normal", "rr_to_before_run", "rr_to_after_run")
    is_early = np.min([features.columns[name] for name in names], axis=0) < -BEAT_TYPES.min_earliness
    return np.asarray(is_early | (features.columns["rr_to_run_edges"] < -BEAT_TYPES.min_earliness_to_run_edges))


def _estimate_probabilities(detector: Detector, features: BeatFeatures, is_candidate: Mask) -> Floats:
    probabilities, candidates = np.zeros(len(is_candidate)), np.flatnonzero(is_candidate)
    if len(candidates):
        rows = features.stack(detector.features, candidates)
        probabilities[candidates] = detector.probabilities(rows)[:, detector.classes.index("ectopic")]
    return probabilities


def _mark_ventricular(features: BeatFeatures) -> Mask:
    is_candidate = mark_ventricular_candidates(features)
    probabilities = _estimate_probabilities(load_detector("ventricular_beats"), features, is_candidate)
    log_odds = logit(np.clip(probabilities, BEAT_TYPES.min_probability, 1 - BEAT_TYPES.min_probability))
    log_odds += BEAT_TYPES.group_weight * (features.shapes.average_by_group(log_odds) - log_odds)
    return np.asarray(expit(log_odds) > BEAT_TYPES.min_ventricular_probability)


def _mark_sinus_arrhythmia(columns: dict[str, Floats]) -> Mask:
    """Mark the beats with the sinus P wave that come only a little early, in a rhythm that varies throughout."""
    return np.asarray(
        (np.minimum(columns["p_correlation"], columns["sinus_p_correlation"]) > BEAT_TYPES.min_sinus_p_correlation)
        & (columns["rr_to_previous"] > -BEAT_TYPES.max_sinus_shortening)
        & (columns["median_change"] > BEAT_TYPES.min_sinus_arrhythmia_change)
    )


def _type_section(features: BeatFeatures) -> _TypedSection:
    columns, groups = features.columns, features.shapes.groups
    is_ventricular = _mark_ventricular(features)
    is_candidate = mark_supraventricular_candidates(features) & ~is_ventricular & ~_mark_sinus_arrhythmia(columns)
    probabilities = _estimate_probabilities(load_detector("supraventricular_beats"), features, is_candidate)
    is_supraventricular = probabilities > BEAT_TYPES.min_supraventricular_probability
    is_unknown = (
        (columns["similarity"] < BEAT_TYPES.max_unlike_similarity)
        & (columns["distance_to_noise"] > BEAT_TYPES.min_unknown_distance_to_noise)
        & (columns["fit"] < shape_groups.SHAPE_GROUPS.min_similarity)
    )
    types = np.select(
        [is_ventricular, is_unknown, is_supraventricular],
        [BeatType.VENTRICULAR, BeatType.UNKNOWN, BeatType.SUPRAVENTRICULAR],
        BeatType.NORMAL,
    )
    return _TypedSection(types, groups, features.shapes.examples)


def _join_groups(leads: WeightedLeads, sections: list[_TypedSection]) -> Ints:
    """Number the groups through the whole recording. Those of different sections join if their examples are alike."""
    if len(sections) == 1:
        return sections[0].groups
    examples = np.concatenate([section.examples for section in sections])
    joined, _ = shape_groups.group_shapes(leads.cut_shifted_complexes(examples), BEAT_TYPES.max_groups)
    is_alone = joined == NO_GROUP
    joined[is_alone] = joined.max() + 1 + np.arange(is_alone.sum())
    by_section = np.split(joined, np.cumsum([len(section.examples) for section in sections])[:-1])
    return np.concatenate(
        [
            np.where(section.groups == NO_GROUP, NO_GROUP, numbers[section.groups])
            for section, numbers in zip(sections, by_section, strict=True)
        ]
    )


def _type_edited_beats(leads: Leads, r_peaks: EcgBeats) -> tuple[Ints, Ints]:
    """Type the beats as they were detected, and then anew only beside the edits. An added beat has no group."""
    detected_s, times_s = leads.beats.times_s, r_peaks.times_s
    sections = [
        _type_section(measure_section(leads, leads.beats, section)) for section in split_into_sections(detected_s)
    ]
    detected = np.minimum(np.searchsorted(detected_s, times_s), len(detected_s) - 1)
    types = np.concatenate([section.types for section in sections])[detected]
    groups = _join_groups(shape_groups.weigh_leads(leads.traces, detected_s), sections)[detected]
    is_added = detected_s[detected] != times_s
    groups[is_added] = NO_GROUP
    is_edited = is_added | (np.diff(detected, prepend=detected[0] - 1) != 1)
    is_near_edit = ndimage.binary_dilation(is_edited, iterations=BEAT_TYPES.edit_reach_beats)
    for section in split_into_sections(times_s):
        is_retyped = is_near_edit[section]
        if is_retyped.any():
            types[section[is_retyped]] = _type_section(measure_section(leads, r_peaks, section)).types[is_retyped]
    return types, groups
