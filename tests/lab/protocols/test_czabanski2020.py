from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from afib.lab import metrics
from afib.lab.protocols import czabanski2020
from afib.models.file import load_packaged
from afib.models.fit import TrainingRows
from afib.models.model import NEW_PATIENTS, SAME_PATIENTS
from tests.lab import simulated_sets
from tests.lab.protocols.leaks import list_people
from tests.lab.simulated_sets import AFDB
from tests.lab.tables import get_counts, read_rows, read_table


def test_it_tests_on_its_training_patients_only_where_it_follows_the_paper(root, train, patch):
    patch(czabanski2020, _FOLD_COUNT=2, _PAPER_F1_BY_RECORD={"04126": 66.25}, TRAINING_BEATS=200)
    simulated_sets.write_interval_set(root, "afdb", AFDB)
    model, log = train("czabanski2020", "--repeats", "2")
    evaluation = model.card.evaluation
    # The first ten and the last ten intervals of a record have no whole window.
    (tp, af_beats), (tn, other_beats) = get_counts(*evaluation.headline())
    assert (af_beats, other_beats) == (330 - 3 * 10, 480 - 3 * 10)
    assert min(tp / af_beats, tn / other_beats) > 0.9
    held_out_row = read_table(evaluation, "Table 5", 2)[NEW_PATIENTS, "vote, 70 beats, 55%"]
    assert held_out_row[:2] == [f"{100 * tp / af_beats:.2f}", f"{100 * tn / other_beats:.2f}"]
    table_three = read_table(evaluation, "Table 3")
    assert [cells[-1] for cells in table_three.values()] == ["93.39", "92.89", "87.31", "97.26", ""]
    assert all(float(cell.split(" ± ")[0]) > 85 for cells in table_three.values() for cell in cells[:-1])

    # Again, but inverting each prediction on a person who was trained on: what changes has leaked.
    predict_af, tested = czabanski2020._predict_af, []

    def predict_and_invert_leaks(classifier, rows):
        is_leak = np.isin(rows.people, log.get_training_rows(classifier).people)
        tested.append((list_people(log.get_training_rows(classifier)), list_people(rows)))
        return predict_af(classifier, rows) ^ is_leak

    czabanski2020._predict_with_same_patients.cache_clear()
    czabanski2020._predict_with_records_held_out.cache_clear()
    patch(czabanski2020, _predict_af=predict_and_invert_leaks)
    inverted = czabanski2020.evaluate(model, 2)
    assert inverted.variants == evaluation.variants
    assert inverted.headline() == evaluation.headline()
    held_out_folds = [pair for pair in tested if not pair[0] & pair[1]]
    assert held_out_folds == [({"05091"}, {"04126", "08405"}), ({"04126", "08405"}, {"05091"})] * 4
    for table, inverted_table in zip(evaluation.tables, inverted.tables, strict=True):
        for row, inverted_row in zip(table.rows, inverted_table.rows, strict=True):
            declares_same_patients = "from the same patients" in table.note or row[0] == SAME_PATIENTS
            assert (row != inverted_row) == declares_same_patients


def test_the_measures_are_in_the_order_of_their_columns():
    is_af = np.repeat([True, True, False, False], [6, 2, 4, 8])
    predicted_af = np.repeat([True, False, True, False], [6, 2, 4, 8])
    percentages = dict(
        zip(czabanski2020._MEASURES, czabanski2020._compute_percentages(is_af, predicted_af), strict=True)
    )
    expected = {"Sensitivity": 75, "Specificity": 200 / 3, "PPV": 60, "NPV": 80, "F1": 200 / 3, "Accuracy": 70}
    assert percentages == pytest.approx(expected)


def test_the_vote_stays_within_a_record(monkeypatch):
    people = np.repeat(["a", "b"], [30, 100])
    monkeypatch.setattr(czabanski2020, "_measure_afdb", lambda: SimpleNamespace(people=people))
    np.testing.assert_allclose(czabanski2020._compute_af_percent(people == "a", 20), np.where(people == "a", 100, 0))


@pytest.fixture
def is_af(patch):
    """Stand in for `afdb` with three records of 100 beats, of which the last 10, 70 and 30 are AF."""
    is_af = np.concatenate([np.arange(100)[::-1] < af_count for af_count in (10, 70, 30)])
    people = np.repeat(["08405", "05091", "04126"], 100)
    rows = TrainingRows(("x",), np.zeros((300, 1)), np.where(is_af, "af", "not_af"), people)
    patch(czabanski2020, _measure_afdb=lambda: rows, TRAINING_BEATS=200)
    return is_af


@pytest.mark.parametrize(
    ("source", "count", "records"),
    [("TD1", 10, {0}), ("05091", 30, {1}), ("TD2", 160, {0, 1}), ("TD4", 200, {0, 1, 2})],
)
def test_training_beats_are_balanced_and_from_the_named_records(is_af, source, count, records):
    beats = czabanski2020._draw_training_beats(source, 0)
    assert (len(set(beats)), is_af[beats].mean(), set(beats // 100)) == (count, 0.5, records)
    assert set(beats) != set(czabanski2020._draw_training_beats(source, 1))


def test_a_beat_is_af_if_its_score_is_positive():
    classifier = Mock(score=lambda values: np.array([-0.5, 0, 0.5]))
    assert czabanski2020._predict_af(classifier, Mock()).tolist() == [False, False, True]


def test_a_draw_is_scored_without_its_training_beats(is_af, patch):
    training_beats = np.arange(85, 100)
    predicted_af = is_af ^ np.isin(np.arange(300), training_beats)
    patch(
        czabanski2020,
        _draw_training_beats=lambda *_: training_beats,
        _predict_with_same_patients=lambda *_: predicted_af,
    )
    assert czabanski2020._score_draw("TD1", 0, None) == pytest.approx([100] * 6 + [100 * 200 / 215])


@pytest.mark.parametrize(("repeats", "expected"), [(1, "80.00"), (2, "81.00 ± 1.41"), (3, "82.00 ± 2.00")])
def test_the_tables_of_draws_give_mean_and_sd_beside_the_papers_published_f1(patch, repeats, expected):
    patch(czabanski2020, _score_draw=lambda source, repeat, settings: [80 + 2 * repeat, *[settings.fetal_indices] * 6])
    patch(
        czabanski2020,
        _compute_headline_scores=lambda _: (metrics.Score(label="", count=1, total=1, low=0, high=1),) * 2,
    )
    patch(czabanski2020, _make_aggregation_table=lambda: metrics.make_table("", [], []))
    evaluation, published = czabanski2020.evaluate(None, repeats), load_packaged("czabanski2020").card.evaluation
    assert list(evaluation.variants) == list(published.variants)
    for title, has_fetal_indices in (("Table 2", True), ("Table 3", True), ("Table 4", False)):
        rows = read_rows(evaluation.tables, title)
        assert {(row[1], row[2].startswith("1")) for row in rows} == {(expected, has_fetal_indices)}
        assert [(row[0], row[-1]) for row in rows] == [(row[0], row[-1]) for row in read_rows(published.tables, title)]


@pytest.mark.parametrize(("window_beats", "percent"), [(10, 5), (100, 50), (190, 90), (20, 95)])
def test_the_best_vote_is_found_anywhere_on_the_grid(patch, window_beats, percent):
    # Only in that window does the vote tell the beats apart, and only by that percentage.
    af_percent = np.array([percent, percent + 0.5, percent + 2])
    patch(czabanski2020, _compute_af_percent=lambda _, window: af_percent if window == window_beats else np.zeros(3))
    assert czabanski2020._find_best_vote(np.array([False, True, True]), None) == (window_beats, percent)


def test_table_five_compares_the_ways_to_aggregate(is_af, patch):
    # The classifier misses 10 AF beats. Their windows have 56% of AF, and those of 20 other AF beats only 55%.
    predicted_af = is_af & (np.arange(300) >= 100)
    af_percent = np.where(is_af, 56, 0)
    af_percent[-20:] = 55
    patch(
        czabanski2020,
        _predict_with_same_patients=lambda *_: predicted_af,
        _predict_with_records_held_out=lambda _: is_af,
    )
    patch(czabanski2020, _compute_af_percent=lambda *_: af_percent, _find_best_vote=lambda *_: (30, 55))
    sensitivities = [row[2] for row in czabanski2020._make_aggregation_table().rows]
    assert sensitivities == [f"{100 * detected / 110:.2f}" for detected in (100, 90, 90, 80, 110, 90)]


def test_every_fifth_record_is_held_out_together(patch):
    rows = TrainingRows(("x",), np.zeros((7, 1)), np.full(7, "af"), np.array(list("abcdefg")))
    predict_af = Mock(return_value=True)
    patch(czabanski2020, _measure_afdb=lambda: rows, METHOD=Mock(), _predict_af=predict_af)
    assert czabanski2020._predict_with_records_held_out(None).all()
    assert ["".join(call.args[1].people) for call in predict_af.call_args_list] == ["af", "bg", "c", "d", "e"]


def test_table_five_is_of_the_classifier_that_is_packaged(is_af, patch):
    fit_to_draw = Mock()
    patch(czabanski2020, _fit_to_draw=fit_to_draw, _predict_af=lambda *_: is_af, _compute_percentages=lambda *_: [])
    patch(czabanski2020, _predict_with_records_held_out=lambda _: is_af, _find_best_vote=lambda *_: (70, 55))
    czabanski2020.train()
    czabanski2020._make_aggregation_table()
    *packaged, tabulated = fit_to_draw.call_args_list
    assert tabulated in packaged
