from itertools import permutations

import numpy as np
import pytest

from afib.features.table import Feature, FeatureTable
from afib.models.explain import Explanation, explain
from afib.models.predictors import Kernel
from tests.models.classifiers import linear_classifier


@pytest.mark.parametrize(("row_count", "is_part"), [(1, False), (2, True)])
def test_a_contribution_is_the_mean_gain_over_all_orders_of_the_groups(row_count, is_part):
    random, groups = np.random.default_rng(0), np.array(list("ABCBD"))
    kernel = Kernel(random.normal(size=(6, 5)), random.normal(size=(6, 1)), np.zeros(1), np.array(0.2))
    classifier = linear_classifier(np.ones((5, 1)), "abcde", members=(kernel,), cases=random.normal(size=(2, 5)))
    values = random.normal(size=(row_count, 5))
    table = FeatureTable(tuple(map(Feature, "abcde", "abcde", groups)), values, np.tile([3, 8], (row_count, 1)))

    def score(known_groups):
        return classifier.score(np.where(np.isin(groups, known_groups), values[-1], classifier.cases)).mean()

    expected = dict.fromkeys("ABCD", 0.0)
    for order in permutations("ABCD"):
        for place, group in enumerate(order):
            expected[group] += (score(order[: place + 1]) - score(order[:place])) / 24
    explanation = explain(classifier, table, row_count - 1)
    assert explanation.contributions == pytest.approx(expected)
    assert (explanation.baseline, explanation.score) == pytest.approx((score([]), score(groups)))
    assert (explanation.span_s, explanation.is_part) == ((3, 8), is_part)


@pytest.mark.parametrize(("contribution", "expected"), [(1.0, "af_like"), (-1.0, "sinus_like")])
def test_the_leading_feature_bears_out_its_groups_contribution(contribution, expected):
    names = ["of_another_group", "wide_range", "af_like", "sinus_like", "missing"]
    features = tuple(Feature(name, name, "other" if name == names[0] else "group") for name in names)
    # Without AF each median is 0, and with AF it is 10. The second feature has ten times the spread.
    spread = np.arange(-2, 3)[:, None] * np.array([1, 10, 1, 1, 1])
    values, ranges = np.array([10, 10, 7, 2, np.nan]), np.array([spread, 10 + spread])
    explanation = Explanation((0, 1), 0, 0, {"group": contribution}, features, values, ranges, False)
    assert names[explanation.leading_feature_index("group")] == expected


def test_the_leading_feature_is_nearest_to_its_class_in_interquartile_ranges():
    random, features = np.random.default_rng(0), tuple(Feature(name, name, "group") for name in "abcdefgh")
    for _ in range(30):
        values, ranges = random.uniform(1, 9, 8), np.sort(random.uniform(1, 9, (2, 5, 8)), axis=1)
        distances, spreads = abs(values - ranges[:, 2]), ranges[:, 3] - ranges[:, 1]
        explanation = Explanation((0, 1), 0, 0, {"group": 2.0}, features, values, ranges, False)
        assert explanation.leading_feature_index("group") == np.argmin(np.diff(distances, axis=0) / sum(spreads))
