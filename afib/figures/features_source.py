"""What the pictures of features are drawn from: a result's values, and what its model keeps of the training data."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from afib import methods
from afib.analysis import Analysis
from afib.common.arrays import Floats, safe_divide
from afib.common.spans import Span, Spans
from afib.features import definitions
from afib.features.definitions import Description
from afib.features.table import AxisFeatures, Feature, FeatureTable
from afib.models.classifier import Classifier


def _list_unmeasured_features(analysis: Analysis) -> tuple[Feature, ...]:
    """Return the features that the method would have measured, had the recording been readable."""
    from afib.features import ecg, rhythm
    from afib.methods import czabanski2020, hurnanen2017, lahdenoja2018, mei2018, tadi2019
    from afib.steps.six_axes import repeat_features_by_axis

    if by_axis := {"lahdenoja2018": lahdenoja2018.FEATURES, "tadi2019": tadi2019.FEATURES}.get(analysis.method):
        return repeat_features_by_axis(by_axis, analysis.measurement.steps["filter"].channels)
    if analysis.method == "mei2018":
        settings = mei2018.MeiSettings.parse(analysis.settings)
        hz = np.fft.rfftfreq(settings.window, 1 / mei2018.RATE_HZ)
        return (*mei2018.INTERVAL_FEATURES, *map(mei2018.make_spectral_feature, hz[hz <= settings.top_hz]))
    return {
        "rr-episodes": rhythm.FEATURES,
        "mcg-beats": rhythm.FEATURES,
        "ecg-rhythm": ecg.FEATURES,
        "hurnanen2017": hurnanen2017.FEATURES,
        "czabanski2020": czabanski2020.FEATURES,
    }[analysis.method]


@dataclass(frozen=True, eq=False)
class FeatureSource:
    """The features of one result, by name. An unreadable recording has their descriptions, but no values."""

    analysis: Analysis

    @cached_property
    def descriptions(self) -> dict[str, Description]:
        table = self.analysis.measurement.features
        features = _list_unmeasured_features(self.analysis) if table is None else table.features
        return definitions.describe(self.analysis.method, self.analysis.settings, features)

    @property
    def terms(self) -> str:
        return definitions.explain_terms(self.analysis.method, self.analysis.settings)

    @cached_property
    def classifier(self) -> Classifier | None:
        """The classifier that judged the recording, or that would have."""
        analysis = self.analysis
        if analysis.classifier is not None:
            return analysis.classifier
        variant = methods.get(analysis.method).variant_name(tuple(self.descriptions), analysis.settings)
        return analysis.model.classifiers.get(variant)

    @property
    def table(self) -> FeatureTable | None:
        return None if self.analysis.verdict == "unreadable" else self.analysis.measurement.features

    @property
    def marked_span(self) -> Span | None:
        """The typical stretch that stands for the recording, as it does in the verdict's reasons."""
        if self.table is None:
            return None
        start_s, end_s = self.table.spans[self.analysis.judgement.explained_row]
        return float(start_s), float(end_s)

    def is_used(self, name: str) -> bool:
        return self.classifier is not None and name in self.classifier.features

    def get_values(self, name: str) -> Floats:
        """Return a feature in each stretch that was judged; empty if the recording does not have it."""
        if self.table is None or name not in self.descriptions:
            return np.empty(0)
        values = self.table.values[:, self.table.names.index(name)]
        return np.where(np.isfinite(values), values, np.nan)

    def get_marked_value(self, name: str) -> float:
        """Return a feature in the `marked_span`, or NaN."""
        values = self.get_values(name)
        return float(values[self.analysis.judgement.explained_row]) if len(values) else np.nan

    def has_marked_value(self, name: str) -> bool:
        return not np.isnan(self.get_marked_value(name))

    def get_course(self, name: str) -> tuple[Spans, Floats]:
        """Return stretches and a feature's value in each. Where the classifier sees one median, these are its parts."""
        if self.table is None or name not in self.descriptions:
            return np.empty((0, 2)), np.empty(0)
        by_axis = self.analysis.measurement.steps.get("features")
        if isinstance(by_axis, AxisFeatures):
            return by_axis.spans, by_axis.values.reshape(len(by_axis.spans), -1)[:, self.table.names.index(name)]
        return self.table.spans, self.get_values(name)

    def find_trained_classifier(self, *names: str) -> Classifier | None:
        """Return a classifier of the model that has training data for all these features: if it can, the one in use."""
        candidates = (self.classifier, *self.analysis.model.classifiers.values())
        return next((found for found in candidates if found and all(name in found.features for name in names)), None)

    def get_percentiles(self, name: str) -> Floats | None:
        """Return a feature's `PERCENTILES` in the training data: a row without AF, and a row with it."""
        classifier = self.find_trained_classifier(name)
        return None if classifier is None else classifier.ranges[..., classifier.features.index(name)].astype(float)

    def measure_separation(self, name: str) -> float:
        """Return how far apart the training medians with and without AF lie, against their spread; -1 if unknown."""
        percentiles = self.get_percentiles(name)
        if percentiles is None:
            return -1.0
        _, lower, median, upper, _ = percentiles.T
        return float(safe_divide(np.abs(median[1] - median[0]), (upper - lower).sum()))

    def rank_leading_features(self) -> list[str]:
        """Return one feature of each group, first those that weigh most in the explanation.

        Without an explanation, they are those that best separate the training data.
        """
        if explanation := self.analysis.explanation:
            groups = sorted(explanation.contributions, key=lambda group: -abs(explanation.contributions[group]))
            return [explanation.features[explanation.leading_feature_index(group)].name for group in groups]
        best_by_group: dict[str, str] = {}
        for name in sorted(self.descriptions, key=self.measure_separation, reverse=True):
            best_by_group.setdefault(self.descriptions[name].group, name)
        return list(best_by_group.values())
