"""Feature values of one recording, with the words that explain them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from afib.common.arrays import Floats
from afib.common.spans import Spans

# The groups of features that several modules add to.
ATYPICAL_BEATS_GROUP = "Beats of another shape"
BEAT_SHAPE_GROUP = "Beat shape"
F_WAVES_GROUP = "Fibrillatory waves"
HEART_RATE_GROUP = "Heart rate"
IRREGULARITY_GROUP = "Beat-to-beat irregularity"
P_WAVE_GROUP = "P wave"
PREMATURE_BEATS_GROUP = "Early beats and pauses"
QUALITY_GROUP = "Signal quality"


@dataclass(frozen=True)
class Feature:
    """A feature's name in files, its label for people, and the group that explanations count it in.

    `reason_key` links the feature to the sentence that quotes its value among a verdict's reasons, if there is one.
    """

    name: str
    label: str
    group: str
    unit: str = ""
    reason_key: str = ""


@dataclass(frozen=True, eq=False)
class FeatureTable:
    """One row for each judged stretch (a segment, a strip or a few beats), and one column for each feature."""

    features: tuple[Feature, ...]
    values: Floats
    spans: Spans

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(feature.name for feature in self.features)

    def select_columns(self, names: tuple[str, ...]) -> Floats:
        """Return the values of the named features, in that order."""
        if names == self.names:
            return self.values
        return self.values[:, [self.names.index(name) for name in names]]


@dataclass(frozen=True, eq=False)
class StripResults:
    """One intermediate result for each strip, kept for its figure."""

    results: Sequence[object]
    spans: Spans


@dataclass(frozen=True, eq=False)
class AxisFeatures:
    """The same features on each axis of a sensor. `values` has the shape (segments, axes, features)."""

    features: tuple[Feature, ...]
    channels: tuple[str, ...]
    values: Floats
    spans: Spans
