"""One way to explain every model: exact Shapley values over named groups of features."""

from dataclasses import dataclass
from math import comb

import numpy as np

from afib.arrays import Floats
from afib.features.table import Feature, FeatureTable
from afib.models.classifier import Classifier
from afib.spans import Span

_BACKGROUND_ROWS = 12
_REASONS = 3


@dataclass(frozen=True, eq=False)
class Explanation:
    """Why one stretch got its score.

    `baseline` (the mean score of training cases, half of them AF) plus the `contributions` is `score`,
    the log-odds of AF. `values` and `ranges` are by feature; see `Classifier.ranges`.
    """

    span_s: Span
    score: float
    baseline: float
    contributions: dict[str, float]
    features: tuple[Feature, ...]
    values: Floats
    ranges: Floats

    def leading(self, group: str) -> int:
        """Return the index of the feature that speaks for a group.

        That is the first with a sentence whose value is telling; failing that, the one that leans furthest.
        """
        side = 1 if self.contributions[group] > 0 else -1
        members = [index for index, feature in enumerate(self.features) if feature.group == group]
        spoken = (index for index in members if self.features[index].sentence and self._tells(index, side))
        return next(spoken, max(members, key=lambda index: side * self._lean(index)))

    def sentences(self, *, af: bool) -> list[str]:
        """State the strongest evidence for the verdict, each value against the usual ranges."""
        side = 1 if af else -1
        ranked = sorted(self.contributions, key=lambda group: -side * self.contributions[group])
        leaders = [self.leading(group) for group in ranked if side * self.contributions[group] > 0]
        telling = [index for index in leaders if self._tells(index, side)]
        # Features that only a specialist would know are quoted when nothing plainer has anything to say.
        plain = [index for index in telling if self.features[index].sentence]
        return [self._sentence(index) for index in (plain or telling or leaders[:1])[:_REASONS]]

    def _tells(self, index: int, side: int) -> bool:
        """Tell whether a value is nearer one class (1 for AF, -1 for the other), and unusual for the opposite one."""
        _, low, _, high, _ = self.ranges[int(side < 0), :, index]
        return side * self._lean(index) > 0 and not low <= self.values[index] <= high

    def _lean(self, index: int) -> float:
        """Tell how much nearer a value is to the AF median than to the other, in interquartile ranges."""
        (_, low, usual, high, _), (_, af_low, af_usual, af_high, _) = self.ranges[:, :, index]
        value, spread = self.values[index], (high - low + af_high - af_low) or 1.0
        return float(np.nan_to_num((abs(value - usual) - abs(value - af_usual)) / spread))

    def _sentence(self, index: int) -> str:
        feature = self.features[index]
        unit = feature.unit if feature.unit in ("", "%") else f" {feature.unit}"
        template = feature.sentence or feature.label + " is {}"
        without, within = (f"{number(r[1])} to {number(r[3])}{unit}" for r in self.ranges[:, :, index])
        statement = template.format(number(self.values[index]) + unit)
        return f"{statement}; this is usually {without} without AF, and {within} in AF."


def number(value: float) -> str:
    """Write a value with as many digits as a reader can use."""
    return f"{value:,.0f}" if abs(value) >= 10 else f"{value + 0.0:.2g}"


def explain(classifier: Classifier, table: FeatureTable, row: int) -> Explanation:
    """Share one row's score out among the groups of features."""
    features = tuple(table.features[table.names.index(name)] for name in classifier.features)
    values = table.columns(classifier.features)[row]
    groups = list(dict.fromkeys(feature.group for feature in features))
    count = len(groups)
    coalitions = np.arange(2**count)
    member = (coalitions[:, None] >> np.arange(count)) & 1 == 1
    bits = 1 << np.array([groups.index(feature.group) for feature in features], np.int64)
    worth = np.mean(
        [classifier.score_mixtures(values, case, bits) for case in classifier.cases[:_BACKGROUND_ROWS]], axis=0
    )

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
    )
