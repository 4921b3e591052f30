"""Feature values of one recording, with the words that explain them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from afib.common.arrays import Floats
from afib.common.spans import Spans

P_WAVE = "P wave"  # a group of features


@dataclass(frozen=True)
class Feature:
    """A feature's name in files, its label for people, and the group that explanations count it in.

    `cue` is what the plain facts of `afib.wording.signs` call it, if any rests on it.
    """

    name: str
    label: str
    group: str
    unit: str = ""
    cue: str = ""


@dataclass(frozen=True, eq=False)
class FeatureTable:
    """One row for each judged stretch (a segment, a strip or a few beats), one column a feature."""

    features: tuple[Feature, ...]
    values: Floats
    spans: Spans

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(feature.name for feature in self.features)

    def columns(self, names: tuple[str, ...]) -> Floats:
        """Return the values of the named features, in that order."""
        if names == self.names:
            return self.values
        return self.values[:, [self.names.index(name) for name in names]]


@dataclass(frozen=True, eq=False)
class ByStrip:
    """One intermediate result for each strip, kept for its figure."""

    results: Sequence[object]
    spans: Spans


@dataclass(frozen=True, eq=False)
class ByAxis:
    """The same features on each axis: `values` goes by segment, axis and feature."""

    features: tuple[Feature, ...]
    channels: tuple[str, ...]
    values: Floats
    spans: Spans
