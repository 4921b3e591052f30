"""The corrections that a reader can ask for in the viewer. Each checks that it makes sense, and says what it did."""

from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict, Field
from pydantic.alias_generators import to_camel

from afib.analysis import Analysis
from afib.beats.motion import MotionBeats
from afib.common import spans
from afib.common.arrays import nearest_index
from afib.common.edits import SAME_BEAT_S, BeatLabel, Edits
from afib.common.spans import Span
from afib.common.time_format import format_timestamp
from afib.errors import AfibError
from afib.recording import Beats

# From the cursor to the beat that it adds. Origin: chosen by hand, at about the width of a QRS complex.
_MAX_SNAP_DISTANCE_S = 0.08
# Origin: chosen by hand. A shorter stretch is a slip of the pointer.
_MIN_STRETCH_S = 0.05
_TYPES_WITH_SHAPES: tuple[BeatLabel, ...] = ("normal", "supraventricular", "ventricular", "paced", "unknown")
_TYPES_WITHOUT_SHAPES: tuple[BeatLabel, ...] = ("normal", "early", "unknown")


class Change(NamedTuple):
    """All edits once a correction is made, and a sentence that says what it did."""

    edits: Edits
    sentence: str


class BrowserAction(BaseModel):
    """What the browser sends. An action for another recording never gets here: `exchange.py` drops it."""

    model_config = ConfigDict(strict=True, extra="forbid", allow_inf_nan=False, alias_generator=to_camel)


class AddBeat(BrowserAction):
    kind: Literal["add_beat"]
    time_s: float

    def apply(self, analysis: Analysis) -> Change:
        recording, beats = analysis.recording, _require_beats(analysis)
        if not recording.span_s[0] <= self.time_s <= recording.span_s[1]:
            raise AfibError("That time is outside the recording.")
        is_intervals = recording.signal == "rr"
        time_s = _middle_of_interval(beats, self.time_s) if is_intervals else _snap_to_beat(analysis, self.time_s)
        left_out = recording.edits.excluded_spans if is_intervals else recording.gaps
        if spans.contain(left_out, np.array([time_s]))[0]:
            raise AfibError("A beat cannot be added where the signal is missing or excluded.")
        if np.any(np.abs(beats.times_s - time_s) <= SAME_BEAT_S):
            raise AfibError(f"There is already a beat within {SAME_BEAT_S * 1000:.0f} ms of {_format_time(time_s)}.")
        return Change(recording.edits.with_added_beat(time_s), f"Added a beat at {_format_time(time_s)}.")


class RemoveBeat(BrowserAction):
    kind: Literal["remove_beat"]
    time_s: float

    def apply(self, analysis: Analysis) -> Change:
        beats = _require_beats(analysis)
        time_s = float(beats.times_s[_find_beat(beats, self.time_s)])
        edits = analysis.recording.edits.with_removed_beat(time_s)
        return Change(edits, f"Removed the beat at {_format_time(time_s)}.")


class SetType(BrowserAction):
    kind: Literal["type_beat", "type_group"]
    time_s: float
    label: BeatLabel

    def apply(self, analysis: Analysis) -> Change:
        edits, beats, labels = analysis.recording.edits, _require_beats(analysis), list_beat_types(analysis)
        if not labels:
            raise AfibError("Beats have no type while the recording is unreadable.")
        if self.label not in labels:
            raise AfibError(f"A beat of this signal cannot be called {self.label}.")
        index = _find_beat(beats, self.time_s)
        time_s = float(beats.times_s[index])
        beat = f"beat at {_format_time(time_s)}"
        is_already_set = (analysis.beat_labels == self.label) & analysis.is_typed_by_reader
        if self.kind == "type_beat":
            if is_already_set[index]:
                raise AfibError(f"You have already called the {beat} {self.label}.")
            return Change(edits.with_beat_type(time_s, self.label), f"The {beat} is now {self.label}.")
        if beats.groups is None or beats.groups[index] < 0:
            raise AfibError(f"The {beat} belongs to no shape group.")
        in_group = beats.groups == beats.groups[index]
        if is_already_set[in_group].all():
            raise AfibError(f"You have already called every beat of this shape {self.label}.")
        edits = edits.with_group_type(time_s, self.label)
        sentence = f"The beats of this shape, {in_group.sum():,} in all, are now {self.label}."
        typed_singly = nearest_index(beats.times_s, np.array([beat_s for beat_s, _ in edits.beat_types]))
        if in_group[typed_singly].any():
            sentence += " Those that you changed one by one keep their type."
        return Change(edits, sentence)


class EditStretch(BrowserAction):
    kind: Literal["exclude", "mark", "reject"]
    start_s: float
    end_s: float

    def apply(self, analysis: Analysis) -> Change:
        edits, (first_s, last_s) = analysis.recording.edits, analysis.recording.span_s
        stretch = (max(self.start_s, first_s), min(self.end_s, last_s))
        length_s = stretch[1] - stretch[0]
        if length_s < _MIN_STRETCH_S:
            raise AfibError("That stretch is too short, or outside the recording.")
        times = _format_stretch(stretch)
        if self.kind == "exclude":
            if length_s - _overlap_s(edits.excluded_spans, stretch) < _MIN_STRETCH_S:
                raise AfibError("That stretch is already excluded.")
            return Change(edits.with_excluded_span(*stretch), f"Excluded {times}.")
        if self.kind == "mark":
            return Change(edits.with_marked_episode(*stretch), f"Marked {times} as AF.")
        if not _overlap_s(analysis.judgement.episodes, stretch):
            raise AfibError("There is no AF in that stretch.")
        return Change(edits.with_rejected_episode(*stretch), f"Marked {times} as not AF.")


class EditEpisode(BrowserAction):
    """Reject the episode at a time, or its part before or after that time."""

    kind: Literal["reject_episode", "trim_start", "trim_end"]
    time_s: float

    def apply(self, analysis: Analysis) -> Change:
        start_s, end_s = _find_episode(analysis, self.time_s)
        rejected, sentence = {
            "reject_episode": ((start_s, end_s), f"Rejected the episode from {_format_stretch((start_s, end_s))}."),
            "trim_start": ((start_s, self.time_s), f"The episode now starts at {_format_time(self.time_s)}."),
            "trim_end": ((self.time_s, end_s), f"The episode now ends at {_format_time(self.time_s)}."),
        }[self.kind]
        if self.kind != "reject_episode" and min(self.time_s - start_s, end_s - self.time_s) < _MIN_STRETCH_S:
            raise AfibError("The cursor is at the edge of the episode. To trim it, move the cursor inside.")
        return Change(analysis.recording.edits.with_rejected_episode(*rejected), sentence)


class TakeBack(BrowserAction):
    """An edit is named by its time and text, since its place in the list may have changed meanwhile."""

    kind: Literal["take_back"]
    time_s: float
    text: str

    def apply(self, analysis: Analysis) -> Change:
        for entry in analysis.recording.edits.list_entries():
            if (entry.start_s, entry.text) == (self.time_s, self.text):
                return Change(entry.other_edits, f"Taken back. {entry.text}.")
        raise AfibError("That edit has already been taken back.")


class MoveInHistory(BrowserAction):
    kind: Literal["undo", "redo"]


Correction = AddBeat | RemoveBeat | SetType | EditStretch | EditEpisode | TakeBack
Action = Annotated[Correction | MoveInHistory, Field(discriminator="kind")]


def list_beat_types(analysis: Analysis) -> tuple[BeatLabel, ...]:
    """Return the types that a beat of this recording can be given."""
    beats = analysis.measurement.beats
    if beats is None or not len(analysis.beats_s):
        return ()
    return _TYPES_WITHOUT_SHAPES if beats.types is None else _TYPES_WITH_SHAPES


def _require_beats(analysis: Analysis) -> Beats:
    if analysis.measurement.beats is None:
        raise AfibError("This method finds no beats, so there are none to edit.")
    return analysis.measurement.beats


def _find_beat(beats: Beats, time_s: float) -> int:
    if not np.any(np.abs(beats.times_s - time_s) <= SAME_BEAT_S):
        raise AfibError("There is no beat at the cursor.")
    return int(nearest_index(beats.times_s, np.array(time_s)))


def _find_episode(analysis: Analysis, time_s: float) -> Span:
    for start_s, end_s in analysis.judgement.episodes.tolist():
        if start_s - _MIN_STRETCH_S <= time_s <= end_s + _MIN_STRETCH_S:
            return start_s, end_s
    raise AfibError("There is no episode of AF at the cursor.")


def _middle_of_interval(beats: Beats, time_s: float) -> float:
    """Return the middle of the interval that holds this time. On a beat, that is the interval before it."""
    if len(beats.times_s) < 2:
        raise AfibError("There is no interval to split.")
    end_index = np.clip(np.searchsorted(beats.times_s, time_s - SAME_BEAT_S), 1, len(beats.times_s) - 1)
    return float(beats.times_s[end_index - 1 : end_index + 1].mean())


def _snap_to_beat(analysis: Analysis, time_s: float) -> float:
    """Move a time to the nearby R peak, or to where the beat template fits best."""
    beats = analysis.measurement.steps["beats"]
    fs = beats.filtered.fs
    beat_evidence = beats.match if isinstance(beats, MotionBeats) else beats.filtered.data[0]
    first_sample = max(round((time_s - _MAX_SNAP_DISTANCE_S) * fs), 0)
    nearby = np.nan_to_num(beat_evidence[first_sample : round((time_s + _MAX_SNAP_DISTANCE_S) * fs)])
    return (first_sample + int(nearby.argmax())) / fs if len(nearby) else time_s


def _overlap_s(stretches: spans.Spans, stretch: Span) -> float:
    return float(spans.overlap_s(stretches, spans.from_pairs([stretch]))[0])


def _format_time(time_s: float) -> str:
    return format_timestamp(time_s, 2)


def _format_stretch(stretch: Span) -> str:
    return f"{format_timestamp(stretch[0], 1)} to {format_timestamp(stretch[1], 1)}"
