"""One way to explain every model: exact Shapley values over named groups of features."""

from dataclasses import dataclass
from math import comb

import numpy as np

from afib.common.arrays import Floats, safe_divide
from afib.common.spans import Span
from afib.features.table import Feature, FeatureTable
from afib.models.classifier import Classifier
from afib.models.predictors import unpack_bits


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

    def leading_feature_index(self, group: str) -> int:
        """Return the index of the group's feature whose value best bears out the sign of the group's contribution."""
        (_, not_af_q1, not_af_median, not_af_q3, _), (_, af_q1, af_median, af_q3, _) = self.ranges
        # How much nearer each value is to the AF median than to the other, in interquartile ranges.
        towards_af = safe_divide(
            np.abs(self.values - not_af_median) - np.abs(self.values - af_median), not_af_q3 - not_af_q1 + af_q3 - af_q1
        )
        agreement = np.sign(self.contributions[group]) * np.nan_to_num(towards_af)
        return int(np.argmax(np.where([feature.group == group for feature in self.features], agreement, -np.inf)))


def explain(classifier: Classifier, table: FeatureTable, row: int) -> Explanation:
    """Share one row's score out among the groups of features."""
    features = tuple(table.features[table.names.index(name)] for name in classifier.features)
    values = table.select_columns(classifier.features)[row]
    groups = list(dict.fromkeys(feature.group for feature in features))
    group_indices = np.array([groups.index(feature.group) for feature in features])
    # A coalition is a set of groups, numbered so that bit i stands for group i.
    coalitions = np.arange(2 ** len(groups))
    in_coalition = unpack_bits(coalitions, np.arange(len(groups)))
    coalition_scores = classifier.score_mixtures(values, group_indices).mean(axis=0)

    weight_by_size = np.array([1 / (len(groups) * comb(len(groups) - 1, size)) for size in range(len(groups))])
    contributions = {}
    for index, group in enumerate(groups):
        without_group = coalitions[~in_coalition[:, index]]
        gains = coalition_scores[without_group + 2**index] - coalition_scores[without_group]
        contributions[group] = float(weight_by_size[in_coalition[without_group].sum(axis=1)] @ gains)
    start_s, end_s = table.spans[row]
    return Explanation(
        (start_s, end_s),
        float(coalition_scores[-1]),
        float(coalition_scores[0]),
        contributions,
        features,
        values,
        classifier.ranges,
        is_part=len(table.values) > 1,
    )
