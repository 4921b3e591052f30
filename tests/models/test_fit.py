import numpy as np
import pytest
from scipy.special import expit
from sklearn.base import BaseEstimator
from sklearn.linear_model import RidgeClassifier
from sklearn.svm import SVC, LinearSVC

from afib.models.fit import TrainingRows, balanced_draw, boosted_trees, classes_of, fit, standard_estimator


def logistic_rows(count=3000):
    """Return rows whose true log-odds of AF are twice the first feature."""
    random = np.random.default_rng(0)
    values = random.normal(size=(count, 2))
    labels = np.where(random.random(count) < expit(2 * values[:, 0]), "af", "not_af")
    return TrainingRows(("signal", "noise"), values, labels, np.arange(count) // 10)


def test_rows_can_be_joined_and_selected():
    first = TrainingRows(("a", "b"), np.array([[1, 2], [3, 4]]), np.array(["af", "not_af"]), np.array(["p", "q"]))
    rows = TrainingRows.join([first, first.select_rows(np.array([1]))]).select_features(["b"])
    assert (rows.features, rows.values.tolist(), rows.people.tolist()) == (("b",), [[2], [4], [4]], ["p", "q", "q"])
    assert rows.labels.tolist() == ["af", "not_af", "not_af"]


def test_af_is_the_last_class():
    rows = TrainingRows((), np.empty((3, 0)), np.array(["other", "af", "normal"]), np.arange(3))
    assert classes_of(rows) == ("normal", "other", "af")


def test_calibration_recovers_the_true_log_odds():
    classifier = fit(logistic_rows(), [RidgeClassifier()])
    assert classifier.score(np.array([[-1.0, 0], [1, 0]])) == pytest.approx([-2, 2], abs=0.2)


@pytest.mark.parametrize(
    ("people", "calibrate", "is_calibrated"), [(3, True, True), (2, True, False), (3, False, False)]
)
def test_calibration_needs_three_people_of_each_class(people, calibrate, is_calibrated):
    rows = logistic_rows(300)
    rows = TrainingRows(rows.features, rows.values, rows.labels, np.arange(300) % people)
    assert (fit(rows, [RidgeClassifier()], calibrate=calibrate).slopes[0] != 1) == is_calibrated


def test_calibration_scores_only_people_who_were_left_out():
    class KnowsItsPeople(BaseEstimator):
        """Is right about the people that it was fitted on, and wrong about the others. Each has a feature."""

        def fit(self, x, y):
            is_seen = x.max(axis=0) > 0
            self.coef_, self.intercept_ = np.where(is_seen, 1, -1) * np.tile([-1, 1], 3), 0.0
            return self

    people = np.arange(60) % 6
    rows = TrainingRows(tuple("abcdef"), np.eye(6)[people], np.where(people % 2, "af", "not_af"), people)
    assert fit(rows, [KnowsItsPeople()]).slopes[0] < 0.1


class TakesTheFeaturesAsScores(BaseEstimator):
    def fit(self, x, y):
        self.coef_, self.intercept_ = np.eye(x.shape[1]), np.zeros(x.shape[1])
        return self


@pytest.mark.parametrize(
    ("classes", "scores"), [(["not_af", "af"], [[-1], [1]]), (["normal", "other", "af"], np.eye(3))]
)
def test_calibration_on_classes_that_separate_claims_only_what_the_count_of_rows_allows(classes, scores):
    index, values = np.arange(30) % len(classes), np.array(scores, float)
    feature_count = values.shape[1]
    rows = TrainingRows(tuple("abc")[:feature_count], values[index], np.array(classes)[index], np.arange(30))
    classifier = fit(rows, [TakesTheFeaturesAsScores()], scaling=(np.zeros(feature_count), np.ones(feature_count)))
    # Laplace's rule of succession: 30 right of 30 gives odds of 31 to 1 against each other class.
    assert classifier.slopes[0] == pytest.approx(np.log(31), abs=1e-4)


def test_a_missing_value_counts_as_the_median_and_a_missing_feature_as_zero():
    values = np.array([[0.1, np.nan], [0.2, np.nan], [np.nan, np.nan], [0.6, np.nan]])
    rows = TrainingRows(("a", "b"), values, np.array(["not_af", "not_af", "af", "af"]), np.arange(4))
    classifier = fit(rows, [RidgeClassifier()])
    assert (classifier.centre, classifier.scale) == (pytest.approx([0.2, 0]), pytest.approx([0.07**0.5, 1]))
    assert (classifier.slopes.tolist(), classifier.ranges[..., 1].any()) == ([1], False)
    assert np.sort(classifier.cases[:, 0]) == pytest.approx([0.1, 0.2, 0.2, 0.6])


@pytest.mark.parametrize(("feature_count", "pair_count"), [(1, 100), (100, 60), (300, 24)])
def test_the_stored_cases_are_even_quantiles_and_fewer_if_they_are_wide(feature_count, pair_count):
    values = np.zeros((1200, feature_count))
    values[:, 0] = np.arange(1200)
    rows = TrainingRows(
        tuple(map(str, range(feature_count))), values, np.repeat(["not_af", "af"], 600), np.arange(1200)
    )
    classifier = fit(rows, [RidgeClassifier()], calibrate=False)
    step = 600 // pair_count
    assert classifier.cases[::2, 0].tolist() == [*range(step // 2, 600, step)]


def test_a_classifier_remembers_its_scaling_and_each_class_range():
    values = np.column_stack((np.r_[np.arange(101), 200 + 2 * np.arange(101)], np.full(202, 7.0)))
    rows = TrainingRows(("a", "constant"), values, np.repeat(["not_af", "af"], 101), np.arange(202))
    classifier = fit(rows, [RidgeClassifier()], calibrate=False)
    assert classifier.centre == pytest.approx([150, 7])
    assert classifier.scale == pytest.approx([values[:, 0].std(ddof=1), 1])
    assert classifier.ranges[..., 0] == pytest.approx(np.array([[5, 25, 50, 75, 95], [210, 250, 300, 350, 390]]))


def test_the_stored_cases_alternate_and_have_each_class_mean_score():
    rows = logistic_rows()
    classifier = fit(rows, [RidgeClassifier()], calibrate=False)
    assert classifier.case_is_af.tolist() == [False, True] * 100
    for is_af in (False, True):
        training_scores = classifier.score(rows.values[(rows.labels == "af") == is_af])
        case_scores = classifier.score(classifier.cases[classifier.case_is_af == is_af])
        assert case_scores.mean() == pytest.approx(training_scores.mean(), abs=0.01)


@pytest.mark.parametrize(("max_rows", "count"), [(100, 8), (7, 6)])
def test_a_balanced_draw_takes_each_row_at_most_once(max_rows, count):
    is_af = np.arange(20) < 4
    drawn = balanced_draw(is_af, max_rows, np.random.default_rng(0))
    assert (is_af[drawn].tolist(), len(set(drawn))) == ([False, True] * (count // 2), count)


@pytest.mark.parametrize("name", ["svm", "ksvm", "forest", "robustboost", "boosted"])
def test_each_estimator_learns_and_gives_the_same_model_twice(name):
    rows = logistic_rows(200)
    if name == "boosted":
        estimator = boosted_trees(200, rounds=10, leaves=4, learning_rate=0.3, feature_fraction=0.5)
    else:
        estimator = standard_estimator(name, 2)
    first, second = (fit(rows, [estimator], calibrate=False).score(rows.values) for _ in range(2))
    assert first == pytest.approx(second)
    assert np.mean((first > 0) == (rows.labels == "af")) > 0.7


@pytest.mark.parametrize(
    ("name", "documented"),
    [("svm", LinearSVC(C=0.01, class_weight="balanced")), ("ksvm", SVC(gamma=0.2, class_weight="balanced"))],
)
def test_the_papers_svms_are_the_documented_ones(name, documented):
    x, y = np.random.default_rng(0).normal(size=(30, 5)), np.arange(30) < 8
    scores = standard_estimator(name, 5).fit(x, y).decision_function(x)
    assert scores == pytest.approx(documented.fit(x, y).decision_function(x))


@pytest.mark.parametrize(("row_count", "leaf_rows"), [(100, 3), (5999, 9), (6000, 10), (10**6, 200)])
def test_leaves_grow_with_the_data_within_limits(row_count, leaf_rows):
    trees = boosted_trees(row_count, rounds=1, leaves=2, learning_rate=1, feature_fraction=1)
    assert (trees.min_samples_leaf, trees.early_stopping) == (leaf_rows, False)
