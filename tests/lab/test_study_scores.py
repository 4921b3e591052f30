import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import auc

from afib.errors import AfibError
from afib.lab import study_scores
from tests.lab.tables import read_counts, read_table

COLUMNS = ["subject", "label", "verdict", "probability", "packaged_verdict", "packaged_probability"]


@pytest.fixture
def results():
    rows = [
        ("a", "af", "af", 0.9, "af", 0.9),
        ("a", "af", "af", 0.8, "not_af", 0.4),
        ("b", "af", "af", 0.6, "not_af", 0.3),
        ("b", "af", "not_af", 0.25, "unreadable", np.nan),
        ("c", "af", "unreadable", np.nan, "unreadable", np.nan),
        ("d", "not_af", "af", 0.7, "not_af", 0.1),
        ("d", "not_af", "af", 0.55, "not_af", 0.1),
        *((subject, "not_af", "not_af", 0.1, "not_af", 0.1) for subject in "eeff"),
        ("g", "not_af", "not_af", 0.3, "af", 0.6),
        ("h", "not_af", "failed", np.nan, "failed", np.nan),
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def test_both_models_are_scored_on_the_recordings_that_they_judged(results):
    evaluation = study_scores.make_evaluation(results, 4)
    assert evaluation.protocol.startswith("4-fold")
    assert [(score.label, score.count, score.total, score.people) for score in evaluation.headline()] == [
        ("Sensitivity", 3, 4, 2),
        ("Specificity", 5, 7, 4),
    ]
    assert evaluation.tables[0].columns == ["Measure", "Yours, on held-out people", "The packaged model"]
    assert "flatter" in evaluation.tables[0].note
    scores = read_table(evaluation, "Scores")
    assert read_counts(scores["PPV"]) == [(3, 5), (1, 2)]
    assert read_counts(scores["NPV"]) == [(5, 6), (6, 8)]
    assert read_counts(scores["Accuracy"]) == [(8, 11), (7, 10)]
    assert [cell[:5] for cell in scores["F1"]] == ["0.667", "0.400"]
    assert [cell[:5] for cell in scores["Kappa"]] == ["0.441", "0.211"]  # 26/59 and 8/38
    # 24 of the 28 pairs of an AF and another recording are in the right order, and 19 of 21.
    assert scores["Area under the ROC curve"] == ["0.857", "0.905"]
    areas = {curve.label: auc(curve.false_alarms, curve.hits) for curve in evaluation.roc}
    assert areas == pytest.approx({"Yours, on held-out people": 24 / 28, "The packaged model": 19 / 21}, abs=1e-3)


def test_the_confusion_matrix_counts_every_recording(results):
    table = study_scores.make_evaluation(results, 4).tables[1]
    assert [table.columns, *table.rows] == [
        ["Model", "Label", "Called AF", "Called not AF", "Unreadable", "Failed"],
        ["Yours", "af", "3", "1", "1", "0"],
        ["Yours", "not_af", "2", "5", "0", "1"],
        ["Packaged", "af", "1", "2", "2", "0"],
        ["Packaged", "not_af", "1", "6", "0", "1"],
    ]


def test_a_model_that_judged_only_one_class_is_not_scored(results):
    results.loc[results["label"] == "af", "packaged_verdict"] = "failed"
    evaluation = study_scores.make_evaluation(results, 4)
    assert evaluation.tables[0].columns == ["Measure", "Yours, on held-out people"]
    assert "could not judge both classes" in evaluation.tables[0].note
    results.loc[results["label"] == "af", "verdict"] = "unreadable"
    with pytest.raises(AfibError, match="All recordings of one class"):
        study_scores.make_evaluation(results, 4)
