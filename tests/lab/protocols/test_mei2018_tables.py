import re
from itertools import product

import numpy as np
import pandas as pd
import pytest

from afib.lab.protocols import mei2018_published, mei2018_tables
from afib.models.file import load_packaged
from afib.models.fit import TrainingRows
from tests.lab.tables import read_rows


def test_a_cell_gives_accuracy_sensitivity_specificity_and_auc(strip_results):
    assert mei2018_tables._format_cell(strip_results, 95.7) == "70.0 (95.7); 75, 67, 92"


def test_the_features_are_ranked_on_the_training_part_alone():
    labels = np.tile(["normal", "other", "af"], 40)
    codes = np.tile([0.0, 1, 2], 40)
    values = np.random.default_rng(0).normal(size=(120, 10))
    # The first feature tells the class in the training part, and the second in the larger test part.
    values[:30, 0] = codes[:30]
    values[30:, 1] = codes[30:]
    rows = TrainingRows(tuple("abcdefghij"), values, labels, np.arange(120))
    experiments = [(feature_set, "svm") for feature_set in ("1", "a")]
    results = mei2018_tables.run_split(rows, (np.arange(30), np.arange(30, 120)), experiments)
    best, first = (results["score"][results["feature_set"] == feature_set].tolist() for feature_set in ("1", "a"))
    assert best == first
    assert len(best) == 3 * 60 + 90


def test_the_holdout_tests_on_15_percent_and_trains_on_the_others():
    rows = TrainingRows(("x",), np.zeros((200, 1)), np.repeat(["af", "normal"], 100), np.arange(200) // 5)
    splits = mei2018_tables._make_holdout_splits(rows, 2)
    assert [(len(training), len(test)) for training, test in splits] == [(170, 30)] * 2
    assert all(set(rows.people[training]).isdisjoint(rows.people[test]) for training, test in splits)


@pytest.mark.parametrize(("feature_set", "expected"), [("all", [0, 1, 2]), ("b", [1]), ("2", [2, 0])])
def test_a_feature_set_is_all_features_one_or_the_best(feature_set, expected):
    assert mei2018_tables._select_columns(feature_set, ("a", "b", "c"), [2, 0, 1]) == expected


@pytest.mark.parametrize("classifier", ["svm", "trees"])
def test_each_tasks_last_class_is_its_positive_one(few_trees, classifier):
    labels, values = np.tile(["normal", "other", "af"], 11), np.tile([[0.0], [1], [2]], (11, 1))
    values[-3:] = [[2], [1], [0]]  # in the test part, the normal strip and the AF strip look like each other
    rows = TrainingRows(("x",), values, labels, np.arange(33))
    results = mei2018_tables.run_split(rows, (np.arange(30), np.arange(30, 33)), [("x", classifier)])
    three_class = results[results["task"] == "N/O/A"]
    assert three_class["predicted_class"].tolist() == ["af", "other", "normal"]
    flags = three_class[["is_correct", "is_positive", "predicted_positive"]]
    assert flags.to_numpy().tolist() == [[False, False, True], [True, False, False], [False, True, False]]
    assert three_class["score"].argmax() == 0
    two_class = results[results["task"] == "N/A"]
    assert (two_class["predicted_class"].tolist(), two_class["score"].argmax()) == (["af", "normal"], 0)


def test_each_repeat_of_the_cross_validation_tests_every_strip_once_in_other_folds():
    rows = TrainingRows(("x",), np.zeros((40, 1)), np.repeat(["af", "normal"], 20), np.arange(40))
    tests = [test.tolist() for _, test in mei2018_tables.make_cross_validation_splits(rows, 2)]
    assert sorted(np.ravel(tests[:10])) == sorted(np.ravel(tests[10:])) == list(range(40))
    assert tests[:10] != tests[10:]


def test_the_tables_quote_the_paper_as_the_published_ones_do(patch):
    conditions = product(mei2018_published.FEATURE_COUNTS, mei2018_published.CLASSIFIERS, mei2018_tables.TASKS)
    results = pd.DataFrame(conditions, columns=["feature_set", "classifier", "task"])
    patch(
        mei2018_tables,
        run_split=lambda *_, **__: results,
        _format_cell=lambda _, paper_percent: f"({paper_percent:.1f})",
    )
    patch(mei2018_tables, make_cross_validation_splits=lambda *_: [None], _make_holdout_splits=lambda *_: [None])
    patch(mei2018_tables.mrmr, rank=lambda values, labels, count: range(count))
    rows = TrainingRows(tuple("abcdefghijkl"), np.eye(12), np.tile(["af", "normal"], 6), np.arange(12))
    tables = mei2018_tables.make_tables(dict.fromkeys(mei2018_published.SNRS_DB, rows), 1)
    published = load_packaged("mei2018").card.evaluation.tables
    for title in ("Table 3", "Table 4"):
        assert read_rows(tables, title) == [
            row[:3] + re.findall(r"\(.*?\)", " ".join(row)) for row in read_rows(published, title)
        ]
    ranks, published_ranks = (
        [(row[0], row[-1]) for row in read_rows(source, "Table 2")] for source in (tables, published)
    )
    assert ranks == published_ranks
