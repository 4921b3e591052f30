"""Corrections made by hand: a time range, excluded stretches, beats added or removed, and rejected episodes."""

from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict

from afib.common.arrays import Floats, Ints, nearest
from afib.common.spans import Span, period, timestamp

SAME_BEAT_S = 0.1
_NAMES = {
    "excluded_s": "Stretch excluded",
    "added_beats_s": "Beat added",
    "removed_beats_s": "Beat removed",
    "rejected_s": "Episode rejected",
}


class Edits(BaseModel):
    """All times are seconds from the start of the file."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    range_s: Span | None = None
    excluded_s: tuple[Span, ...] = ()
    added_beats_s: tuple[float, ...] = ()
    removed_beats_s: tuple[float, ...] = ()
    rejected_s: tuple[Span, ...] = ()

    def describe(self) -> str:
        """Say what was changed; empty if nothing was."""
        parts = [f"only {period(*self.range_s)} analysed"] if self.range_s else []
        for items, one, many in (
            (self.excluded_s, "stretch excluded", "stretches excluded"),
            (self.added_beats_s, "beat added", "beats added"),
            (self.removed_beats_s, "beat removed", "beats removed"),
            (self.rejected_s, "episode rejected", "episodes rejected"),
        ):
            parts += [f"{len(items)} {one if len(items) == 1 else many}"] if items else []
        return f"Edited by hand: {', '.join(parts)}." if parts else ""

    def excluding(self, start_s: float, end_s: float) -> "Edits":
        return self.model_copy(update={"excluded_s": (*self.excluded_s, (round(start_s, 3), round(end_s, 3)))})

    def rejecting(self, start_s: float, end_s: float) -> "Edits":
        return self.model_copy(update={"rejected_s": (*self.rejected_s, (round(start_s, 3), round(end_s, 3)))})

    def listed(self) -> list["Entry"]:
        """Return each correction in order of time, with the edits that are left when it is taken back."""
        entries = []
        for field, what in _NAMES.items():
            items = getattr(self, field)
            for index, item in enumerate(items):
                start_s, when = (item[0], period(*item)) if isinstance(item, tuple) else (item, timestamp(item, 2))
                without = self.model_copy(update={field: items[:index] + items[index + 1 :]})
                entries.append(Entry(start_s, f"{what}: {when}", without))
        return sorted(entries, key=lambda entry: entry.start_s)

    def adding(self, time_s: float) -> "Edits":
        return self.model_copy(update={"added_beats_s": (*self.added_beats_s, round(time_s, 4))})

    def removing(self, time_s: float) -> "Edits":
        """Remove a found beat, or take back one that was added."""
        kept = tuple(added for added in self.added_beats_s if abs(added - time_s) > SAME_BEAT_S)
        if kept != self.added_beats_s:
            return self.model_copy(update={"added_beats_s": kept})
        return self.model_copy(update={"removed_beats_s": (*self.removed_beats_s, round(time_s, 4))})

    def apply(self, times_s: Floats) -> tuple[Floats, Ints]:
        """Return the edited beat times, and each one's index among the given ones, or -1 if it was added."""
        source, added = np.arange(len(times_s)), np.unique(self.added_beats_s)
        if len(source) and self.removed_beats_s:
            closest = nearest(times_s, np.array(self.removed_beats_s))
            source = np.delete(source, closest[np.abs(times_s[closest] - self.removed_beats_s) <= SAME_BEAT_S])
        kept = times_s[source]
        if len(kept):
            added = added[np.abs(kept[nearest(kept, added)] - added) > SAME_BEAT_S]
        places = np.searchsorted(kept, added)
        return np.insert(kept, places, added), np.insert(source, places, -1)


class Entry(NamedTuple):
    start_s: float
    text: str
    without: Edits


def carried(values: Floats, source: Ints, added: float) -> Floats:
    """Rearrange a value of each beat after `Edits.apply`, giving `added` to the new beats."""
    return np.r_[values, added][source]
