import numpy as np
import pytest
from scipy.special import expit
from sklearn.ensemble import RandomForestClassifier

from afib.models.convert import to_predictor
from afib.models.model import Evaluation, Score
from afib.models.predictors import Linear
from tests.models.classifiers import identity_classifier, linear_classifier

CLASSES = ("normal", "other", "af")


def test_features_are_standardised_and_a_missing_one_counts_as_its_centre():
    scaling = {"centre": np.array([10.0, 1]), "scale": np.array([5.0, 2]), "slopes": np.array([3.0])}
    classifier = linear_classifier([[1], [-2]], "ab", **scaling)
    assert classifier.score(np.array([[20, 2], [np.nan, 5], [0, np.nan]])) == pytest.approx([3, -12, -6])


def test_an_infinite_feature_gives_a_finite_score():
    assert identity_classifier().score(np.array([[np.inf], [-np.inf]])).tolist() == [1e6, -1e6]


def test_two_classes_have_complementary_probabilities():
    assert identity_classifier().probabilities(np.array([[np.log(3)]])) == pytest.approx(np.array([[0.25, 0.75]]))


def test_of_several_classes_af_stands_against_all_the_others():
    classifier, row = linear_classifier(np.eye(3), "abc", CLASSES), np.log([[1.0, 2, 5]])
    assert classifier.probabilities(row) == pytest.approx(np.array([[1, 2, 5]]) / 8)
    assert expit(classifier.score(row)) == pytest.approx([5 / 8])


def test_members_vote_and_their_median_is_the_score():
    members = tuple(Linear(np.ones((1, 1)), np.array([bias])) for bias in (-0.5, 0.25, 9.0))
    classifier = linear_classifier([[1]], "a", members=members, slopes=np.array([1.0, 2, 1]))
    rows = np.array([[0.0], [-0.25]])
    assert classifier.votes(rows).tolist() == [[False, False], [True, False], [True, True]]
    assert classifier.score(rows) == pytest.approx([0.5, 0])
    assert classifier.member(1).score(rows + 1) == pytest.approx([2.5, 2])


def test_favouring_af_multiplies_its_odds():
    classifier = linear_classifier(np.eye(3), "abc", CLASSES, slopes=np.array([0.4]))
    rows = np.array([[0.1, 0.5, -0.3]])
    assert classifier.favouring_af(3).score(rows) - classifier.score(rows) == pytest.approx([np.log(3)])


def test_favouring_af_multiplies_a_forests_share_of_af():
    x = np.zeros((6, 1))
    forest = to_predictor(RandomForestClassifier(1, bootstrap=False).fit(x, [0, 0, 0, 1, 2, 2]), x)
    favoured = linear_classifier(np.ones((1, 3)), "a", CLASSES, members=(forest,)).favouring_af(3)
    assert favoured.probabilities(x[:1]) == pytest.approx(np.array([[0.3, 0.1, 0.6]]), abs=0.005)


@pytest.mark.parametrize(
    "fields",
    [
        {"classes": ("af", "not_af")},
        {"classes": ("af",)},
        {"classes": CLASSES},
        {"scale": np.zeros(1)},
        {"centre": np.zeros(2)},
        {"slopes": np.ones(2)},
        {"members": (Linear(np.ones((2, 1)), np.zeros(1)),)},
        {"ranges": np.zeros((2, 4, 1))},
        {"case_is_af": np.array([0, 1])},
        {"cases": np.zeros((3, 1))},
        {"cases": np.zeros((1, 1))},
        {"cases": np.zeros((0, 1)), "case_is_af": np.zeros(0, bool)},
        {"case_is_af": np.zeros((2, 1), bool)},
        {"ranges": np.zeros((2, 6, 1))},
        {"members": (), "slopes": np.ones(0)},
        {"members": (Linear(np.ones((1, 2)), np.zeros(2)),)},
        {"classes": ("a", "b", "c"), "members": (Linear(np.ones((1, 3)), np.zeros(3)),)},
        {"classes": ("not_af", "a")},
        {"slopes": np.ones(0)},
        {"scale": -np.ones(1)},
        {"centre": np.zeros(0)},
        {"centre": np.zeros(0), "scale": np.ones(0)},
        {"centre": np.zeros(2), "scale": np.ones(2)},
    ],
)
def test_parts_that_do_not_fit_together_are_refused(fields):
    with pytest.raises(ValueError, match="inconsistent"):
        linear_classifier([[1]], "a", **fields)


@pytest.mark.parametrize(("people", "counts"), [(0, "3 of 4"), (2, "3 of 4, from 2 people"), (4, "3 of 4 people")])
def test_a_score_is_written_with_its_counts_and_interval(people, counts):
    score = Score(label="", count=3, total=4, low=0.2, high=0.99, people=people)
    assert (score.full_text, str(score)) == (f"75.0% ({counts}; 20.0% to 99.0%)", "75.0% (3 of 4; 20.0% to 99.0%)")


def test_a_score_of_no_cases_has_no_value():
    score = Score(label="", count=0, total=0, low=0, high=1)
    assert (np.isnan(score.value), str(score), score.full_text) == (True, "no cases", "no cases")


def test_each_classifier_has_its_own_headline_scores():
    a, b, c, d = (Score(label=label, count=1, total=1, low=0, high=1) for label in "abcd")
    evaluation = Evaluation(sensitivity=a, specificity=b, variants={"svm": (c, d)})
    assert (evaluation.headline(), evaluation.headline("svm"), Evaluation().headline()) == ([a, b], [c, d], [])
