"""The beats that changed settings gain and lose, beside the defaults."""

from dataclasses import dataclass

import numpy as np

from afib.common.arrays import Floats, Mask, nearest_index
from afib.common.time_format import format_timestamp
from afib.errors import format_count
from afib.figures.plot import GREEN, ORANGE, Plot, choose_stride, is_in_view
from afib.recording import Beats
from afib.results.measurement import Measurement

_SAME_BEAT_S = 0.15  # two detections this close are one beat. Origin: the usual window for scoring beat detectors.
_MAX_MARKS = 400  # of each kind in one plot
_DETECTING_STEPS = ("filter", "beats")
_TRUSTING_STEPS = ("artefacts", "quality")


@dataclass(frozen=True, eq=False)
class BeatChanges:
    """The times of the beats that only the current settings have, and of those that only the defaults have."""

    kind: str  # "detected" or "trusted"
    gained_s: Floats
    lost_s: Floats

    @property
    def summary(self) -> str:
        changed_s = np.concatenate((self.gained_s, self.lost_s))
        if not len(changed_s):
            return f"The same beats are {self.kind} as at the default settings."
        return (
            f"In the whole recording, {format_count(len(self.gained_s), f'{self.kind} beat')} gained and "
            f"{len(self.lost_s):,} lost. The first change is at {format_timestamp(changed_s.min())}."
        )

    def mark(self, plot: Plot) -> None:
        """Mark the changes in a lane above a plot against time."""
        assert plot.x_range is not None
        lane = plot.add_lane()
        marks = ((self.gained_s, "Beat gained", GREEN, "cross", 0.72), (self.lost_s, "Beat lost", ORANGE, "x", 0.28))
        for all_times_s, name, colour, symbol, height in marks:
            times_s = all_times_s[is_in_view(all_times_s, plot.x_range)]
            times_s = times_s[:: choose_stride(len(times_s), _MAX_MARKS)]
            if len(times_s):
                heights = np.full(len(times_s), height)
                plot.add_markers(times_s, heights, name, colour, lane, size=9, symbol=symbol, hoverinfo="name")


def find_changes(step_id: str, measurement: Measurement, default: Measurement) -> BeatChanges | None:
    """Compare the beats that a step detects or trusts. None if the step has no bearing on beats."""
    if "quality" not in measurement.steps or "quality" not in default.steps:
        return None
    if step_id in _DETECTING_STEPS:
        return compare("detected", measurement.steps["beats"].times_s, default.steps["beats"].times_s)
    if step_id not in _TRUSTING_STEPS:
        return None
    beats, default_beats = measurement.beats, default.beats
    if beats is None or default_beats is None:  # an unreadable recording passes no beats on
        beats, default_beats = measurement.steps["quality"].beats, default.steps["quality"].beats
    return compare("trusted", _select_trusted_s(beats), _select_trusted_s(default_beats))


def compare(kind: str, times_s: Floats, default_times_s: Floats) -> BeatChanges:
    """Pair the beats one to one, and return those that are left over.

    A template can settle on another part of the beat, which moves all beats alike. That shift is no change.
    """
    if not len(times_s) or not len(default_times_s):
        return BeatChanges(kind, times_s, default_times_s)
    fewer_s, more_s = sorted((times_s, default_times_s), key=len)
    offset_s = np.median(more_s[nearest_index(more_s, fewer_s)] - fewer_s)
    shifted_s = times_s + (offset_s if fewer_s is times_s else -offset_s)
    is_gained, is_lost = ~_has_partner(shifted_s, default_times_s), ~_has_partner(default_times_s, shifted_s)
    return BeatChanges(kind, times_s[is_gained], default_times_s[is_lost])


def _has_partner(times_s: Floats, other_times_s: Floats) -> Mask:
    nearest_s = other_times_s[nearest_index(other_times_s, times_s)]
    is_mutual = nearest_index(times_s, nearest_s) == np.arange(len(times_s))
    return is_mutual & (np.abs(nearest_s - times_s) <= _SAME_BEAT_S)


def _select_trusted_s(beats: Beats) -> Floats:
    """Return the beats that start or end a trusted interval."""
    return np.unique(beats.interval_spans[beats.trusted])
