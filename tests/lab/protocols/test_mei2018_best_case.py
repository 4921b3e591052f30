import pandas as pd

from afib.lab.protocols import mei2018_best_case, mei2018_tables
from afib.models.file import load_packaged


def test_the_roc_curve_and_baseline(strip_results):
    curve = mei2018_best_case._compute_curve("N/A", strip_results)
    sensitivity_at = dict(zip(curve.false_alarms, curve.hits, strict=True))
    assert [sensitivity_at[rate] for rate in (0.01, 0.3, 0.35, 1)] == [0.75, 0.75, 1, 1]
    results = pd.concat([strip_results.assign(task="N/A"), strip_results[:5].assign(task="N/O/A")])
    table = mei2018_best_case._make_baseline_table(results.assign(feature_set="afev", classifier="svm"))
    assert table.rows[0] == ["AFEv, svm", "70.0%", "75.0%", "60.0%"]


def test_figure_seven_is_of_all_features_at_the_published_false_alarm_rates(patch):
    # A third of the positives score above all 3 negatives. The others tie with one, so the curve rises to 1 at a third.
    strips = pd.DataFrame({"label": ["af"] * 3 + ["normal"] * 3, "score": [2, 1, 1, 1, 0, 0], "is_correct": True})
    strips = strips.assign(predicted_class=["af"] * 4 + ["normal"] * 2, is_positive=strips["label"] == "af")
    strips = strips.assign(predicted_positive=True, feature_set="all", classifier="trees")
    results = pd.concat([strips.assign(task=task) for task in mei2018_tables.TASKS])
    results = pd.concat([results, results.assign(feature_set="afev", score=0)])
    patch(mei2018_best_case, make_cross_validation_splits=lambda *_: [None], run_split=lambda *_, **__: results)
    (confusion, points, baseline), curves = mei2018_best_case.run_best_case(None, 1)
    assert confusion.rows == [["normal", "2", "0", "1"], ["other", "0", "0", "0"], ["af", "0", "0", "3"]]
    assert [row[1:] for row in points.rows] == [["35.3%", "37.3%", "43.3%", "53.3%", "73.3%"]] * 4
    assert [row[0] for row in baseline.rows] == ["AFEv, trees", "All features, trees", "The paper, AFEv"]
    assert curves[0].hits[:3] == [0, 0.3333, 0.3533]
    assert curves[0].false_alarms == load_packaged("mei2018").card.evaluation.roc[0].false_alarms
