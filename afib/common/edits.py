"""Corrections made by hand: a time range, excluded stretches, beats added or removed, and rejected episodes."""

from typing import Literal, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict

from afib.common.arrays import Floats, Ints, nearest_index
from afib.common.spans import Span
from afib.common.time_format import format_span, format_timestamp

# A time this close to a beat means that beat. Origin: chosen by hand, at half the shortest possible interval.
SAME_BEAT_S = 0.1
_EDIT_LABELS = {
    "excluded_s": "Stretch excluded",
    "added_beats_s": "Beat added",
    "removed_beats_s": "Beat removed",
    "rejected_s": "Episode rejected",
}


BeatLabel = Literal["normal", "supraventricular", "ventricular", "paced", "early", "unknown"]


class Edits(BaseModel):
    """All times are seconds from the start of the file.

    `beat_types` holds a beat's time and its new type. So does `group_types`, where the type is for every beat of the
    same shape as that one. `marked_s` is time that the reader calls AF, and `rejected_s` time that they do not.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    range_s: Span | None = None
    excluded_s: tuple[Span, ...] = ()
    added_beats_s: tuple[float, ...] = ()
    removed_beats_s: tuple[float, ...] = ()
    rejected_s: tuple[Span, ...] = ()
    marked_s: tuple[Span, ...] = ()
    beat_types: tuple[tuple[float, BeatLabel], ...] = ()
    group_types: tuple[tuple[float, BeatLabel], ...] = ()

    def describe(self) -> str:
        """Say what was changed; empty if nothing was."""
        parts = [f"only {format_span(*self.range_s)} analysed"] if self.range_s else []
        for items, singular, plural in (
            (self.excluded_s, "stretch excluded", "stretches excluded"),
            (self.added_beats_s, "beat added", "beats added"),
            (self.removed_beats_s, "beat removed", "beats removed"),
            (self.rejected_s, "episode rejected", "episodes rejected"),
        ):
            if items:
                parts.append(f"{len(items)} {singular if len(items) == 1 else plural}")
        return f"Edited by hand: {', '.join(parts)}." if parts else ""

    def with_excluded_span(self, start_s: float, end_s: float) -> "Edits":
        return self.model_copy(update={"excluded_s": (*self.excluded_s, (round(start_s, 3), round(end_s, 3)))})

    def with_rejected_episode(self, start_s: float, end_s: float) -> "Edits":
        return self.model_copy(update={"rejected_s": (*self.rejected_s, (round(start_s, 3), round(end_s, 3)))})

    def with_marked_episode(self, start_s: float, end_s: float) -> "Edits":
        return self.model_copy(update={"marked_s": (*self.marked_s, (round(start_s, 3), round(end_s, 3)))})

    def with_beat_type(self, time_s: float, label: BeatLabel) -> "Edits":
        return self.model_copy(update={"beat_types": (*self.beat_types, (round(time_s, 4), label))})

    def with_group_type(self, time_s: float, label: BeatLabel) -> "Edits":
        return self.model_copy(update={"group_types": (*self.group_types, (round(time_s, 4), label))})

    def list_entries(self) -> list["EditEntry"]:
        """Return each correction in order of time, with the edits that are left when it is taken back."""
        entries = []
        for field, label in _EDIT_LABELS.items():
            items = getattr(self, field)
            for index, item in enumerate(items):
                if isinstance(item, tuple):
                    start_s, time_text = item[0], format_span(*item)
                else:
                    start_s, time_text = item, format_timestamp(item, 2)
                other_edits = self.model_copy(update={field: items[:index] + items[index + 1 :]})
                entries.append(EditEntry(start_s, f"{label}: {time_text}", other_edits))
        return sorted(entries, key=lambda entry: entry.start_s)

    def with_added_beat(self, time_s: float) -> "Edits":
        return self.model_copy(update={"added_beats_s": (*self.added_beats_s, round(time_s, 4))})

    def with_removed_beat(self, time_s: float) -> "Edits":
        """Remove a detected beat, or take back one that was added."""
        still_added_s = tuple(added_s for added_s in self.added_beats_s if abs(added_s - time_s) > SAME_BEAT_S)
        if still_added_s != self.added_beats_s:
            return self.model_copy(update={"added_beats_s": still_added_s})
        return self.model_copy(update={"removed_beats_s": (*self.removed_beats_s, round(time_s, 4))})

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
    """One correction, and the edits that are left without it."""

    start_s: float
    text: str
    other_edits: Edits


def reindex_after_edits(values: Floats, indices: Ints, value_if_added: float) -> Floats:
    """Rearrange a value of each beat by the `indices` from `Edits.apply`."""
    return np.append(values, value_if_added)[indices]  # an added beat has the index -1
