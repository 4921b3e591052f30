"""One way to explain every model: exact Shapley values over named groups of features."""

from dataclasses import dataclass
from math import comb

import numpy as np

from afib.common.arrays import Floats, ratio
from afib.common.spans import Span
from afib.features.table import Feature, FeatureTable
from afib.models.classifier import Classifier


@dataclass(frozen=True, eq=False)
class Explanation:
    """Why one stretch got its score.

    `baseline` (the mean score of training cases, half of them AF) plus the `contributions` is `score`,
    the log-odds of AF. `values` and `ranges` are by feature; see `Classifier.ranges`. `is_part` tells
    that other stretches of the recording have other values.
    """

    span_s: Span
    score: float
    baseline: float
    contributions: dict[str, float]
    features: tuple[Feature, ...]
    values: Floats
    ranges: Floats
    is_part: bool

    def leading(self, group: str) -> int:
        """Return the index of the group's feature that leans furthest the way that the group pushes."""
        (_, low, usual, high, _), (_, af_low, af_usual, af_high, _) = self.ranges
        # How much nearer each value is to the AF median than to the other, in interquartile ranges.
        lean = ratio(np.abs(self.values - usual) - np.abs(self.values - af_usual), high - low + af_high - af_low)
        lean = np.sign(self.contributions[group]) * np.nan_to_num(lean)
        return int(np.argmax(np.where([feature.group == group for feature in self.features], lean, -np.inf)))


def explain(classifier: Classifier, table: FeatureTable, row: int) -> Explanation:
    """Share one row's score out among the groups of features."""
    features = tuple(table.features[table.names.index(name)] for name in classifier.features)
    values = table.columns(classifier.features)[row]
    groups = list(dict.fromkeys(feature.group for feature in features))
    count = len(groups)
    coalitions = np.arange(2**count)
    member = (coalitions[:, None] >> np.arange(count)) & 1 == 1
    worth = classifier.score_mixtures(values, np.array([groups.index(f.group) for f in features])).mean(axis=0)

    weights = np.array([1 / (count * comb(count - 1, size)) for size in range(count)])
    contributions = {}
    for index, group in enumerate(groups):
        others = coalitions[~member[:, index]]
        gains = worth[others | 1 << index] - worth[others]
        contributions[group] = float(weights[member[others].sum(axis=1)] @ gains)
    start_s, end_s = table.spans[row]
    return Explanation(
        (start_s, end_s),
        float(worth[-1]),
        float(worth[0]),
        contributions,
        features,
        values,
        classifier.ranges,
        is_part=len(table.values) > 1,
    )
