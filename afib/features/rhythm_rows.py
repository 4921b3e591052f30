"""Where the rows of `afib.features.rhythm` lie, and the windows around them."""

import numpy as np

from afib.common.arrays import Floats, Ints, Mask, nearest
from afib.common.edits import SAME_BEAT_S
from afib.recording import Beats

FEWEST_INTERVALS = 12
_ROW_INTERVALS = 4
_LONGEST_BREAK_S = 20.0  # windows reach across shorter untrusted stretches, but never pair intervals across one
_HOPS = 8  # a window moves by this part of its length, so neighbouring rows share the long ones


def stretches(beats: Beats) -> list[Ints]:
    """Return the indices of the trusted intervals, split at long breaks; stretches too short to judge are left out."""
    index = np.flatnonzero(beats.trusted)
    breaks = np.flatnonzero(beats.times_s[index[1:]] - beats.times_s[index[:-1] + 1] > _LONGEST_BREAK_S) + 1
    parts = np.split(index, breaks)
    return [part for part in parts if len(part) >= FEWEST_INTERVALS and (np.diff(part) == 1).sum() >= len(part) / 2]


class Rows:
    """Rows of a few intervals, none holding a break. They follow those `like` them wherever the beats are the same.

    `index` lists the intervals of all stretches. The other arrays go by row, and count places in that list: the row's
    `first` and `last`, and its stretch's `offset` and `length`.
    """

    def __init__(self, beats: Beats, like: "Rows | None" = None) -> None:
        parts, self._like = stretches(beats), like
        self.index, lengths = np.concatenate(parts), np.array([len(part) for part in parts])
        self.starts_s, place = beats.times_s[self.index], np.arange(len(self.index))
        fresh = np.diff(self.index, prepend=-2) > 1
        if like:
            fresh |= _among(self.starts_s, like.spans[:, 0])[1]
        self.first = np.flatnonzero((place - np.maximum.accumulate(np.where(fresh, place, 0))) % _ROW_INTERVALS == 0)
        self.last = np.r_[self.first[1:], len(place)] - 1
        self.spans: Floats = beats.times_s[np.column_stack((self.index[self.first], self.index[self.last] + 1))]
        stretch = np.searchsorted(np.cumsum(lengths), self.first, side="right")
        self.offset, self.length = (np.cumsum(lengths) - lengths)[stretch], lengths[stretch]

    def window_starts(self, scale: int) -> Ints:
        """Centre a window on each row. At the ends of a stretch, it slides inwards."""
        size, hop = np.minimum(scale, self.length), scale // _HOPS
        starts = self.offset + ((self.first + self.last + 1) // 2 - self.offset - size // 2 + hop // 2) // hop * hop
        if self._like:
            twin, same = _among(self.spans[:, 0], self._like.spans[:, 0])
            before = self._like.first - self._like.window_starts(scale)
            starts = np.where(same, self.first - before[twin], starts)
        return np.clip(starts, self.offset, self.offset + self.length - size)


def _among(times_s: Floats, others_s: Floats) -> tuple[Ints, Mask]:
    """Return the closest of the others to each time, and whether it is the same beat."""
    closest = nearest(others_s, times_s)
    return closest, np.abs(others_s[closest] - times_s) < SAME_BEAT_S
