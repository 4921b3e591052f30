"""Where the rows of `afib.features.rhythm` lie, and the windows around them."""

from dataclasses import dataclass

import numpy as np

from afib.common.arrays import Floats, Ints, Mask, nearest_index
from afib.common.edits import SAME_BEAT_S
from afib.recording import Beats

# The fewest trusted intervals that are judged. Origin: chosen by hand.
MIN_STRETCH_INTERVALS = 12


@dataclass(frozen=True)
class RowParameters:
    """Which intervals get rows, and how rows and windows are spaced."""

    # The intervals in one row. Origin: set on `ltafdb` and `nsrdb`.
    intervals_per_row: int = 4
    # Windows reach across untrusted time up to this, but never pair intervals across it. Origin: chosen by hand.
    max_break_s: float = 20.0
    # The fraction of a stretch's intervals that must be directly followed by a trusted one. Origin: chosen by hand.
    min_paired_fraction: float = 0.5
    # A window moves on in this many hops per length, so that neighbouring rows share a window. Origin: numerical.
    hops_per_window: int = 8


ROWS = RowParameters()


def find_trusted_stretches(beats: Beats) -> list[Ints]:
    """Return the indices of the trusted intervals, split at long breaks. Stretches too poor to judge are left out."""
    indices = np.flatnonzero(beats.trusted)
    breaks_s = beats.times_s[indices[1:]] - beats.times_s[indices[:-1] + 1]
    stretches = np.split(indices, np.flatnonzero(breaks_s > ROWS.max_break_s) + 1)
    return [stretch for stretch in stretches if _has_enough_intervals(stretch)]


def _has_enough_intervals(stretch: Ints) -> bool:
    pair_count = int((np.diff(stretch) == 1).sum())
    return len(stretch) >= MIN_STRETCH_INTERVALS and pair_count >= ROWS.min_paired_fraction * len(stretch)


class RowLayout:
    """Rows of a few intervals, none of which holds a break.

    Given the layout from before an edit, rows and windows stay where they were wherever the beats are the same.

    Attributes
    ----------
    interval_indices
        The intervals of all stretches, by their index in the recording. A "position" is an index into this array.
    first_positions, last_positions, spans
        Each row's first and last interval, and its start and end in seconds.
    stretch_starts, stretch_lengths
        For each row, the position at which its stretch starts, and the number of intervals in that stretch.
    """

    def __init__(self, beats: Beats, unedited_layout: "RowLayout | None" = None) -> None:
        self._unedited_layout = unedited_layout
        stretches = find_trusted_stretches(beats)
        self.interval_indices = np.concatenate(stretches)
        positions = np.arange(len(self.interval_indices))

        # The count of intervals starts again after each break, and wherever a row started before the edit.
        restarts_count = np.concatenate(([True], np.diff(self.interval_indices) > 1))
        if unedited_layout is not None:
            _, started_row = _match_beats(beats.times_s[self.interval_indices], unedited_layout.spans[:, 0])
            restarts_count |= started_row
        since_restart = positions - np.maximum.accumulate(np.where(restarts_count, positions, 0))
        self.first_positions = np.flatnonzero(since_restart % ROWS.intervals_per_row == 0)
        self.last_positions = np.append(self.first_positions[1:], len(positions)) - 1

        first_beats = self.interval_indices[self.first_positions]
        last_beats = self.interval_indices[self.last_positions] + 1
        self.spans: Floats = beats.times_s[np.column_stack((first_beats, last_beats))]

        lengths = np.array([len(stretch) for stretch in stretches])
        ends = np.cumsum(lengths)
        stretch_of_row = np.searchsorted(ends, self.first_positions, side="right")
        self.stretch_starts = (ends - lengths)[stretch_of_row]
        self.stretch_lengths = lengths[stretch_of_row]

    def find_window_starts(self, window_length: int) -> Ints:
        """Centre a window on each row, to the nearest hop. At the ends of a stretch, it slides inwards."""
        lengths = np.minimum(window_length, self.stretch_lengths)
        hop = window_length // ROWS.hops_per_window
        centres = (self.first_positions + self.last_positions + 1) // 2
        starts_in_stretch = centres - self.stretch_starts - lengths // 2
        starts = self.stretch_starts + (starts_in_stretch + hop // 2) // hop * hop
        if self._unedited_layout is not None:
            unedited = self._unedited_layout
            unedited_rows, is_same_row = _match_beats(self.spans[:, 0], unedited.spans[:, 0])
            intervals_before_row = unedited.first_positions - unedited.find_window_starts(window_length)
            starts = np.where(is_same_row, self.first_positions - intervals_before_row[unedited_rows], starts)
        return np.clip(starts, self.stretch_starts, self.stretch_starts + self.stretch_lengths - lengths)


def _match_beats(times_s: Floats, candidates_s: Floats) -> tuple[Ints, Mask]:
    """Return the index of the closest candidate to each time, and whether it is the same beat."""
    closest = nearest_index(candidates_s, times_s)
    return closest, np.abs(candidates_s[closest] - times_s) < SAME_BEAT_S
