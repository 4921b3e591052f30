"""Corrections made by hand: to the time that is analysed, to beats and their types, and to episodes of AF."""

from typing import Annotated, Any, Literal, NamedTuple, TypeAlias

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from afib.common import spans
from afib.common.arrays import Floats, Ints, nearest_index
from afib.common.spans import Span, Spans
from afib.common.time_format import format_span, format_timestamp
from afib.errors import AfibError

# A time this close to a beat means that beat. Origin: chosen by hand, at half the shortest possible interval.
SAME_BEAT_S = 0.1
# What trimming leaves of an episode is dropped if it is shorter than this. Origin: chosen by hand, two or three beats.
MIN_REMAINDER_S = 2.0
# The most edits of one kind. Origin: chosen by hand, so that the settings file stays well under its 4 MB.
MAX_EDITS_OF_A_KIND = 5000

BeatLabel = Literal["normal", "supraventricular", "ventricular", "paced", "early", "unknown"]
TypedBeats: TypeAlias = tuple[tuple[float, BeatLabel], ...]


class _Wording(NamedTuple):
    """A kind of edit in a list, and after a count of one or of several."""

    title: str
    singular: str
    plural: str


_WORDING = {
    "excluded_s": _Wording("Stretch excluded", "stretch excluded", "stretches excluded"),
    "added_beats_s": _Wording("Beat added", "beat added", "beats added"),
    "removed_beats_s": _Wording("Beat removed", "beat removed", "beats removed"),
    "rejected_s": _Wording("Episode rejected", "episode rejected", "episodes rejected"),
    "marked_s": _Wording("Marked as AF", "stretch marked as AF", "stretches marked as AF"),
    "beat_types": _Wording("Beat set to", "beat given a type", "beats given a type"),
    "group_types": _Wording("Shape group set to", "shape group given a type", "shape groups given a type"),
}


class Edits(BaseModel):
    """All times are seconds from the start of the file.

    `beat_types` holds a beat's time and its new type. So does `group_types`, where the type is for every beat of the
    same shape as that one. `marked_s` is time that the reader calls AF, and `rejected_s` time that they do not. The
    `with_…` methods keep those two apart; where they overlap all the same, the time is AF.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    range_s: Span | None = None
    excluded_s: tuple[Span, ...] = ()
    added_beats_s: tuple[float, ...] = ()
    removed_beats_s: tuple[float, ...] = ()
    rejected_s: tuple[Span, ...] = ()
    marked_s: Annotated[tuple[Span, ...], Field(max_length=MAX_EDITS_OF_A_KIND)] = ()
    beat_types: Annotated[TypedBeats, Field(max_length=MAX_EDITS_OF_A_KIND)] = ()
    group_types: Annotated[TypedBeats, Field(max_length=MAX_EDITS_OF_A_KIND)] = ()

    @property
    def has_corrections(self) -> bool:
        """Whether anything was changed besides the time range."""
        return self != Edits(range_s=self.range_s)

    @property
    def excluded_spans(self) -> Spans:
        return _merge(self.excluded_s)

    @property
    def marked_spans(self) -> Spans:
        return _merge(self.marked_s)

    @property
    def rejected_spans(self) -> Spans:
        return spans.subtract(_merge(self.rejected_s), self.marked_spans)

    def describe(self) -> str:
        """Say what was changed; empty if nothing was."""
        parts = [f"only {format_span(*self.range_s)} analysed"] if self.range_s else []
        for field, wording in _WORDING.items():
            if count := len(getattr(self, field)):
                parts.append(f"{count} {wording.singular if count == 1 else wording.plural}")
        return f"Edited by hand: {', '.join(parts)}." if parts else ""

    def list_entries(self) -> list["EditEntry"]:
        """Return each correction in order of time."""
        entries = [
            EditEntry(*_describe_item(wording.title, item), self, field, position)
            for field, wording in _WORDING.items()
            for position, item in enumerate(getattr(self, field))
        ]
        return sorted(entries, key=lambda entry: entry.start_s)

    def with_excluded_span(self, start_s: float, end_s: float) -> "Edits":
        return self._with(excluded_s=(*self.excluded_s, (round(start_s, 3), round(end_s, 3))))

    def with_rejected_episode(self, start_s: float, end_s: float) -> "Edits":
        """Say that a stretch is not AF, whether the model found it or the reader marked it."""
        stretch = (round(start_s, 3), round(end_s, 3))
        return self._with(rejected_s=_add_span(self.rejected_s, stretch), marked_s=_cut_span(self.marked_s, stretch))

    def with_marked_episode(self, start_s: float, end_s: float) -> "Edits":
        """Say that a stretch is AF, also if it was rejected before."""
        stretch = (round(start_s, 3), round(end_s, 3))
        return self._with(marked_s=_add_span(self.marked_s, stretch), rejected_s=_cut_span(self.rejected_s, stretch))

    def with_beat_type(self, time_s: float, label: BeatLabel) -> "Edits":
        return self._with(beat_types=(*_drop_beat(self.beat_types, time_s), (round(time_s, 4), label)))

    def with_group_type(self, time_s: float, label: BeatLabel) -> "Edits":
        """Give a type to the beats of this beat's shape. This beat loses any type of its own, and the others do not."""
        return self._with(
            group_types=(*_drop_beat(self.group_types, time_s), (round(time_s, 4), label)),
            beat_types=_drop_beat(self.beat_types, time_s),
        )

    def with_added_beat(self, time_s: float) -> "Edits":
        return self._with(added_beats_s=(*self.added_beats_s, round(time_s, 4)))

    def with_removed_beat(self, time_s: float) -> "Edits":
        """Remove a detected beat, or take back one that was added. Its type goes with it."""
        beat_types = _drop_beat(self.beat_types, time_s)
        still_added_s = tuple(added_s for added_s in self.added_beats_s if abs(added_s - time_s) > SAME_BEAT_S)
        if still_added_s != self.added_beats_s:
            return self._with(added_beats_s=still_added_s, beat_types=beat_types)
        return self._with(removed_beats_s=(*self.removed_beats_s, round(time_s, 4)), beat_types=beat_types)

    def _with(self, **changes: tuple[Any, ...]) -> "Edits":
        for field, items in changes.items():
            if len(items) > max(MAX_EDITS_OF_A_KIND, len(getattr(self, field))):
                raise AfibError(
                    f"There are {MAX_EDITS_OF_A_KIND:,} edits of this kind, which is the limit. Take some back first."
                )
        return self.model_copy(update=changes)

    def apply(self, times_s: Floats) -> tuple[Floats, Ints]:
        """Return the edited beat times, and each one's index among the given ones, or -1 if it was added."""
        indices, added_s = np.arange(len(times_s)), np.unique(self.added_beats_s)
        if len(indices) and self.removed_beats_s:
            closest = nearest_index(times_s, np.array(self.removed_beats_s))
            indices = np.delete(indices, closest[np.abs(times_s[closest] - self.removed_beats_s) <= SAME_BEAT_S])
        remaining_s = times_s[indices]
        if len(remaining_s):
            added_s = added_s[np.abs(remaining_s[nearest_index(remaining_s, added_s)] - added_s) > SAME_BEAT_S]
        positions = np.searchsorted(remaining_s, added_s)
        return np.insert(remaining_s, positions, added_s), np.insert(indices, positions, -1)


class EditEntry(NamedTuple):
    """One correction: the item at `position` in a `field` of the `edits`."""

    start_s: float
    text: str
    edits: Edits
    field: str
    position: int

    @property
    def other_edits(self) -> Edits:
        """The edits that are left when this one is taken back."""
        items = getattr(self.edits, self.field)
        return self.edits.model_copy(update={self.field: items[: self.position] + items[self.position + 1 :]})


def _describe_item(title: str, item: float | Span | tuple[float, BeatLabel]) -> tuple[float, str]:
    """Return where an edit starts, and a line that names it."""
    if not isinstance(item, tuple):
        return item, f"{title}: {format_timestamp(item, 2)}"
    start_s, end_or_label = item
    if isinstance(end_or_label, str):
        return start_s, f"{title} {end_or_label}: {format_timestamp(start_s, 2)}"
    return start_s, f"{title}: {format_span(start_s, end_or_label)}"


def trim(stretches: Spans, unwanted: Spans) -> Spans:
    """Cut the `unwanted` time out of the stretches, and drop what is too short of those that were cut."""
    remainders = spans.subtract(stretches, unwanted)
    was_cut = np.isin(remainders, unwanted).any(axis=1) & ~np.isin(remainders, stretches).all(axis=1)
    return remainders[~was_cut | (np.diff(remainders)[:, 0] >= MIN_REMAINDER_S)]


def _merge(stretches: tuple[Span, ...]) -> Spans:
    """Return the time in the stretches, whichever end of each comes first."""
    merged = spans.merge(np.sort(spans.from_pairs(stretches)))
    return merged[merged[:, 1] > merged[:, 0]]


def _add_span(stretches: tuple[Span, ...], stretch: Span) -> tuple[Span, ...]:
    return _to_pairs(_merge((*stretches, stretch)))


def _cut_span(stretches: tuple[Span, ...], stretch: Span) -> tuple[Span, ...]:
    return _to_pairs(trim(_merge(stretches), _merge((stretch,))))


def _to_pairs(stretches: Spans) -> tuple[Span, ...]:
    return tuple((start_s, end_s) for start_s, end_s in stretches.tolist())


def _drop_beat(typed_beats: TypedBeats, time_s: float) -> TypedBeats:
    return tuple(typed for typed in typed_beats if abs(typed[0] - time_s) > SAME_BEAT_S)


def reindex_after_edits(values: Floats, indices: Ints, value_if_added: float) -> Floats:
    """Rearrange a value of each beat by the `indices` from `Edits.apply`."""
    return np.append(values, value_if_added)[indices]  # an added beat has the index -1
