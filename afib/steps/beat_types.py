"""Give each beat of an ECG its type, and the number of its group of like shapes."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from afib.beats import pacing, quiet_intervals, shape_groups
from afib.beats.ecg import EcgBeats
from afib.beats.leads import Leads
from afib.beats.shape_groups import NO_GROUP, WeightedLeads
from afib.common.arrays import Floats, Ints
from afib.features.beat_types import MIN_BEATS, BeatFeatures, compute_beat_features
from afib.recording import Beats, BeatType, Recording
from afib.steps import reader_types
from afib.steps.ectopic_beats import classify_beats


@dataclass(frozen=True)
class BeatTypeParameters:
    """How a recording is divided, and how far an edit reaches."""

    # The usual beat is chosen anew in sections up to this long, since posture changes it.
    # Origin: chosen by hand, not tuned.
    max_section_s: float = 950.0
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


class DetectedTypes(NamedTuple):
    """The type and the group of each beat as it was detected, before any edit."""

    types: Ints
    groups: Ints


def type_detected_beats(leads: Leads) -> DetectedTypes:
    """Type and group the beats of the leads. Too few are unknown, and have no group."""
    times_s = leads.beats.times_s
    if len(times_s) < MIN_BEATS:
        return DetectedTypes(np.full(len(times_s), BeatType.UNKNOWN), np.full(len(times_s), NO_GROUP))
    sections = [_type_section(measure_section(leads, leads.beats, section)) for section in split_into_sections(times_s)]
    types = np.concatenate([section.types for section in sections])
    return DetectedTypes(types, _join_groups(shape_groups.weigh_leads(leads.traces, times_s), sections))


def assign_types(recording: Recording, leads: Leads, detected: DetectedTypes, r_peaks: EcgBeats, beats: Beats) -> Beats:
    """Return the beats, which are those of `r_peaks`, with their types, groups and quiet intervals.

    AF is not known yet, so its early beats may be called supraventricular: see `afib.findings.beat_labels`.
    """
    types, groups = np.full(len(beats.times_s), BeatType.UNKNOWN), np.full(len(beats.times_s), NO_GROUP)
    if min(len(beats.times_s), len(leads.beats.times_s)) >= MIN_BEATS:
        types, groups = _type_edited_beats(leads, detected, r_peaks)
        # An early beat in an unclear trace may be a peak of the noise.
        follows_trusted = np.insert(beats.trusted, 0, False)
        types[(types == BeatType.SUPRAVENTRICULAR) & ~follows_trusted] = BeatType.UNKNOWN
    types[pacing.mark_paced_beats(recording, leads, beats.times_s)] = BeatType.PACED
    beats = replace(beats, types=types, groups=groups)
    beats = reader_types.apply_to_ecg(beats, recording.edits, leads.beats.times_s, detected.groups)
    is_quiet = quiet_intervals.mark_quiet_intervals(leads.traces, r_peaks, np.asarray(beats.types == BeatType.NORMAL))
    return replace(beats, is_quiet=is_quiet)


def split_into_sections(times_s: Floats) -> list[Ints]:
    """Return the indices of the beats of each section. The sections have equally many."""
    count = min(np.ceil(np.ptp(times_s) / BEAT_TYPES.max_section_s), len(times_s) // MIN_BEATS)
    return np.array_split(np.arange(len(times_s)), int(count))


def measure_section(leads: Leads, r_peaks: EcgBeats, section: Ints) -> BeatFeatures:
    times_s = r_peaks.times_s[section]
    return compute_beat_features(shape_groups.weigh_leads(leads.traces, times_s), times_s, r_peaks.disturbance[section])


def _type_section(features: BeatFeatures) -> _TypedSection:
    return _TypedSection(classify_beats(features), features.shapes.groups, features.shapes.examples)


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


def _type_edited_beats(leads: Leads, detected: DetectedTypes, r_peaks: EcgBeats) -> tuple[Ints, Ints]:
    """Keep the detected beats' types, and type anew only beside the edits. An added beat has no group."""
    detected_s, times_s = leads.beats.times_s, r_peaks.times_s
    sources = np.minimum(np.searchsorted(detected_s, times_s), len(detected_s) - 1)
    types, groups = detected.types[sources], detected.groups[sources]
    is_added = detected_s[sources] != times_s
    groups[is_added] = NO_GROUP
    is_edited = is_added | (np.diff(sources, prepend=sources[0] - 1) != 1)
    is_near_edit = ndimage.binary_dilation(is_edited, iterations=BEAT_TYPES.edit_reach_beats)
    for section in split_into_sections(times_s):
        is_retyped = is_near_edit[section]
        if is_retyped.any():
            types[section[is_retyped]] = _type_section(measure_section(leads, r_peaks, section)).types[is_retyped]
    return types, groups
