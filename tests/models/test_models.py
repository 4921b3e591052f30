import io
import json
import zipfile

import numpy as np
import pytest
from sklearn.ensemble import HistGradientBoostingClassifier, RandomForestClassifier
from sklearn.linear_model import RidgeClassifier
from sklearn.multiclass import OneVsRestClassifier
from sklearn.svm import SVC

from afib.errors import AfibError
from afib.features.table import Feature, FeatureTable
from afib.models import file
from afib.models.convert import to_predictor
from afib.models.explain import explain
from afib.models.fit import TrainingRows, fit
from afib.models.model import Model, ModelCard
from afib.models.predictors import mixtures

X = np.random.default_rng(0).normal(size=(400, 4)).astype(np.float32).astype(float)
Y = (X[:, 0] + X[:, 1] * X[:, 2] > 0).astype(int)
THREE_CLASSES = Y + (X[:, 3] > 0.5)
ROWS = TrainingRows(tuple("abcd"), X, np.where(Y, "af", "not_af"), np.arange(400) // 20)
TABLE = FeatureTable(tuple(Feature(n, n, g) for n, g in zip("abcd", "ABBD", strict=True)), X, np.zeros((400, 2)))


@pytest.mark.parametrize(
    ("estimator", "y"),
    [
        (RidgeClassifier(), Y),
        (SVC(kernel="linear"), Y),
        (SVC(gamma=0.3), Y),
        (OneVsRestClassifier(SVC(gamma=0.3)), THREE_CLASSES),
        (HistGradientBoostingClassifier(max_iter=20), Y),
        (HistGradientBoostingClassifier(max_iter=20), THREE_CLASSES),
    ],
)
def test_predictors_equal_their_source(estimator, y):
    estimator.fit(X[:300], y[:300])
    assert to_predictor(estimator, X)(X).squeeze() == pytest.approx(estimator.decision_function(X), abs=1e-5)


def test_a_forest_gives_its_vote_shares():
    forest = RandomForestClassifier(20, random_state=0).fit(X[:300], THREE_CLASSES[:300])
    assert np.exp(to_predictor(forest, X)(X)) - 0.005 == pytest.approx(forest.predict_proba(X), abs=1e-5)


def rename_the_trees(estimator):
    del estimator._predictors


def swap_the_children(estimator):
    for (tree,) in estimator._predictors:
        tree.nodes["left"], tree.nodes["right"] = tree.nodes["right"].copy(), tree.nodes["left"].copy()


def drop_the_learning_rate(estimator):
    for (tree,) in estimator._predictors:
        tree.nodes["value"] /= estimator.learning_rate


def drop_the_baseline(estimator):
    estimator._baseline_prediction = np.zeros((1, 1))


@pytest.mark.parametrize("change", [rename_the_trees, swap_the_children, drop_the_learning_rate, drop_the_baseline])
def test_training_fails_clearly_if_scikit_learn_changes_its_private_trees(change):
    class LaterRelease(HistGradientBoostingClassifier):
        """Predicts as before, but stores its trees in another way."""

        def fit(self, x, y):
            self.decision_function = HistGradientBoostingClassifier(max_iter=5).fit(x, y).decision_function
            change(super().fit(x, y))
            return self

    with pytest.raises(AfibError, match=r"No model was made.*scikit-learn<"):
        fit(ROWS, [LaterRelease(max_iter=5)], calibrate=False)


def test_three_members_give_their_majority():
    estimators = [RidgeClassifier(), SVC(gamma=0.3), RandomForestClassifier(5, random_state=0)]
    votes = sum(fit(ROWS, [estimator]).score(X) > 0 for estimator in estimators)
    assert set(votes) == {0, 1, 2, 3}
    assert ((fit(ROWS, estimators).score(X) > 0) == (votes >= 2)).all()


def test_shapley_values_of_a_linear_model_by_hand():
    classifier = fit(ROWS, [RidgeClassifier()])
    weights = classifier.members[0].weights[:, 0] * classifier.slopes[0] / classifier.scale
    a, b, c, d = weights * (X[7] - classifier.cases.mean(axis=0))
    assert explain(classifier, TABLE, 7).contributions == pytest.approx({"A": a, "B": b + c, "D": d}, abs=1e-5)


@pytest.mark.parametrize("estimator", [HistGradientBoostingClassifier(max_iter=20), RandomForestClassifier(9)])
def test_trees_score_all_mixtures_at_once_as_they_would_one_by_one(estimator):
    trees, groups = to_predictor(estimator.fit(X, THREE_CLASSES), X), np.array([0, 1, 1, 2])
    one_by_one = np.array([trees(mixtures(X[0], other, groups)) for other in X[1:4]])
    assert trees.score_mixtures(X[0], X[1:4], groups) == pytest.approx(one_by_one, abs=1e-6)


def test_contributions_add_up_to_the_score():
    classifier = fit(ROWS, [HistGradientBoostingClassifier(max_iter=20)])
    explanation = explain(classifier, TABLE, 3)
    assert explanation.baseline + sum(explanation.contributions.values()) == pytest.approx(classifier.score(X[3:4])[0])


@pytest.fixture(scope="module")
def model():
    estimators = [RidgeClassifier(), SVC(gamma=0.3), RandomForestClassifier(5, random_state=0)]
    return Model(
        "hurnanen2017", {"default": fit(ROWS, estimators)}, ModelCard(training_data="Noise", settings={"a": 1})
    )


def test_a_model_file_gives_the_same_scores_and_card(model):
    loaded = file.from_bytes(file.to_bytes(model))
    assert loaded.card == model.card
    assert (loaded.classifiers["default"].score(X) == model.classifiers["default"].score(X)).all()


def rewritten(model, name, change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(file.to_bytes(model))) as old, zipfile.ZipFile(buffer, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member.endswith(name) else old.read(member))
    return buffer.getvalue()


def array_change(change):
    def apply(content):
        buffer = io.BytesIO()
        np.save(buffer, change(np.load(io.BytesIO(content))))
        return buffer.getvalue()

    return apply


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("children.npy", array_change(lambda a: a * 0)),
        ("children.npy", array_change(lambda a: a + 10**6)),
        ("feature.npy", array_change(lambda a: np.where(a < 0, a, a + 50))),
        ("centre.npy", array_change(lambda a: a.astype(object))),
        ("weights.npy", array_change(lambda a: a * np.nan)),
        ("vectors.npy", lambda content: content[:200]),
        ("model.json", lambda content: b"[]"),
        ("model.json", lambda content: content.replace(b"afib-model", b"other-model")),
        ("model.json", lambda content: content.replace(b"afib-model", b"a-model")),
    ],
)
def test_a_damaged_model_is_refused(model, name, change):
    with pytest.raises(AfibError, match="damaged"):
        file.from_bytes(rewritten(model, name, change))


def test_a_newer_format_asks_for_an_upgrade(model):
    version = file.FORMAT_VERSION + 1
    newer = rewritten(model, "model.json", lambda text: json.dumps(json.loads(text) | {"format_version": version}))
    with pytest.raises(AfibError, match="Upgrade"):
        file.from_bytes(newer)


def test_a_file_that_unpacks_to_too_much_is_refused(model, monkeypatch):
    content = file.to_bytes(model)
    unpacked_bytes = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist())
    monkeypatch.setattr(file, "MAX_UNPACKED_BYTES", unpacked_bytes)
    assert file.from_bytes(content).method == model.method
    monkeypatch.setattr(file, "MAX_UNPACKED_BYTES", unpacked_bytes - 1)
    with pytest.raises(AfibError, match="damaged"):
        file.from_bytes(content)
