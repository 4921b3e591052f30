"""Give beats the types that the reader chose for them, or for their groups of like shapes."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from afib.beats.shape_groups import NO_GROUP
from afib.common.arrays import Floats, Ints, Labels, nearest_index
from afib.common.edits import SAME_BEAT_S, Edits
from afib.recording import Beats, BeatType
from afib.results.measurement import Measurement


def apply_to_ecg(beats: Beats, edits: Edits, detected_s: Floats, detected_groups: Ints) -> Beats:
    """Change the types of an ECG's beats. A beat's own type wins over its group's, and a later one over an earlier.

    A group is looked up among the beats as they were detected, so that it keeps its type if the beat that names it is
    removed or excluded.
    """
    assert beats.types is not None and beats.groups is not None
    if not edits.beat_types and not edits.group_types:
        return beats
    labels = _label_single_beats(beats.times_s, edits.group_types)
    for beat, label in _find_beats(detected_s, edits.group_types):
        if detected_groups[beat] != NO_GROUP:
            labels = np.where(beats.groups == detected_groups[beat], label, labels)
    own_labels = _label_single_beats(beats.times_s, edits.beat_types)
    labels = np.where(own_labels != "", own_labels, labels)
    labels = np.where(labels == "early", "supraventricular", labels)
    types = np.select([labels == beat_type.name.lower() for beat_type in BeatType], list(BeatType), beats.types)
    return replace(beats, types=types, reader_labels=labels)


def apply_to_beats_without_shapes(measurement: Measurement, edits: Edits) -> Measurement:
    """Label the beats that have no types. Without shapes, each beat is a group of its own."""
    typed_beats = (*edits.group_types, *edits.beat_types)

    def label(beats: Beats | None) -> Beats | None:
        if beats is None or beats.reader_labels is not None:
            return beats
        return replace(beats, reader_labels=_label_single_beats(beats.times_s, typed_beats))

    if not typed_beats:
        return measurement
    return replace(measurement, beats=label(measurement.beats), auxiliary_beats=label(measurement.auxiliary_beats))


def copy_labels(source: Beats, beats: Beats) -> Beats:
    """Give the beats the reader's labels of the same beats as another detector found them."""
    if source.reader_labels is None:
        return beats
    is_labelled = source.has_reader_label()
    typed_beats = zip(source.times_s[is_labelled], source.reader_labels[is_labelled], strict=True)
    return replace(beats, reader_labels=_label_single_beats(beats.times_s, typed_beats))


def _label_single_beats(times_s: Floats, typed_beats: Iterable[tuple[float, str]]) -> Labels:
    labels = np.full(len(times_s), "", object)
    for beat, label in _find_beats(times_s, typed_beats):
        labels[beat] = label
    return labels.astype(str)


def _find_beats(times_s: Floats, typed_beats: Iterable[tuple[float, str]]) -> list[tuple[int, str]]:
    """Replace each time by the index of its beat. A time that is near no beat is left out."""
    typed_beats = list(typed_beats)
    if not len(times_s):
        return []
    closest = nearest_index(times_s, np.array([time_s for time_s, _ in typed_beats]))
    return [
        (beat, label)
        for beat, (time_s, label) in zip(closest.tolist(), typed_beats, strict=True)
        if abs(times_s[beat] - time_s) <= SAME_BEAT_S
    ]
