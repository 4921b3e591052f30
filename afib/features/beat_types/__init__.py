"""What tells the type of each beat of an ECG: its shape and its timing, beside those of the usual beat."""

from dataclasses import dataclass

import numpy as np

from afib.beats.shape_groups import WeightedLeads
from afib.common.arrays import Floats, Ints
from afib.features.beat_types import shape, timing

# The fewest beats that can be compared with each other.
MIN_BEATS = 4
# One beat's value of these is noisy, so each is also given as the mean over its group.
_GROUP_FEATURES = ("width", "sharpness", "p_correlation", "whole_distance_to_noise")


@dataclass(frozen=True, eq=False)
class BeatFeatures:
    """The values of each feature by beat, and the shapes that they were measured on."""

    columns: dict[str, Floats]
    shapes: shape.BeatShapes

    def stack(self, names: tuple[str, ...], beats: Ints) -> Floats:
        """Return a row for each of the beats, and a column for each name."""
        return np.column_stack([self.columns[name][beats] for name in names])


def compute_beat_features(leads: WeightedLeads, times_s: Floats, disturbance: Floats) -> BeatFeatures:
    """Measure successive beats, among which the usual one is chosen. `disturbance` is that of `EcgBeats`."""
    log_rr = timing.compute_log_rr(times_s)
    shapes = shape.BeatShapes(leads, times_s, log_rr)
    columns = shapes.measure_complexes() | shapes.measure_p_waves(log_rr)
    columns |= timing.measure_timing(log_rr, shapes.is_usual)
    columns |= {f"group_{name}": shapes.average_by_group(columns[name]) for name in _GROUP_FEATURES}
    columns["group_entry"] = shapes.average_at_group_entries(columns["rr_to_normal"])
    columns["disturbance"] = disturbance
    return BeatFeatures(columns, shapes)
