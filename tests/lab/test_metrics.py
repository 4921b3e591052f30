import numpy as np
import pytest
from scipy import stats
from sklearn import metrics as sklearn_metrics

from afib.lab import metrics
from afib.lab.metrics import ConfusionCounts


def get_interval(score):
    return score.low, score.high


def clopper_pearson(hits, total):
    return pytest.approx(stats.binomtest(hits, total).proportion_ci(), abs=6e-6)


@pytest.mark.parametrize("hits", [0, 1, 8, 9, 10])
def test_the_interval_of_independent_cases_is_clopper_and_pearsons(hits):
    score = metrics.compute_proportion("Hits", np.arange(10) < hits, np.arange(10))
    assert (score.label, score.count, score.total, score.people) == ("Hits", hits, 10, 10)
    assert get_interval(score) == clopper_pearson(hits, 10)


@pytest.mark.parametrize("people_with_hits", [0, 8, 10])
def test_many_identical_cases_of_a_person_count_as_one(people_with_hits):
    score = metrics.compute_proportion("", np.where(np.arange(10) < people_with_hits, 1000, 0), np.arange(10), 1000)
    assert (score.count, score.total, score.people) == (1000 * people_with_hits, 10000, 10)
    assert get_interval(score) == clopper_pearson(people_with_hits, 10)


def test_the_effective_sample_size_follows_from_the_scatter_between_people():
    # 15 of 20, with residuals of 2, -2 and 0: the variance is 8 / 400, and the size 0.75 * 0.25 / 0.02 = 9.375.
    score = metrics.compute_proportion("", [5, 3, 4, 3], ["a", "a", "b", "c"], [5, 3, 8, 4])
    assert (score.count, score.total, score.people) == (15, 20, 3)
    expected = stats.beta.ppf(0.025, 7.03125, 3.34375), stats.beta.ppf(0.975, 8.03125, 2.34375)
    assert get_interval(score) == pytest.approx(expected, abs=6e-6)


def test_the_effective_sample_size_is_at_most_the_number_of_cases():
    assert get_interval(metrics.compute_proportion("", [70, 71], ["a", "b"], 100)) == clopper_pearson(141, 200)


def test_an_interval_is_stored_to_five_decimals():
    # The fifth root of 0.025 is 0.478176.
    assert metrics.compute_proportion("", [1] * 5, range(5)).low == 0.47818
    assert metrics.compute_proportion("", [0] * 5, range(5)).high == 0.52182


def test_people_without_cases_do_not_count():
    score = metrics.compute_proportion("", [1, 0, 1], ["a", "b", "c"], [1, 0, 1])
    assert score.people == 2
    assert get_interval(score) == clopper_pearson(2, 2)
    empty = metrics.compute_proportion("", [], [])
    assert (empty.count, empty.total, empty.low, empty.high) == (0, 0, 0, 1)


def test_strips_are_not_reported_as_people():
    score = metrics.compute_strip_proportion("Strips", [1, 1, 0], ["a", "b", "c"])
    assert (score.label, score.count, score.total, score.people) == ("Strips", 2, 3, 0)


def test_counts_f1_and_kappa_match_scikit_learn():
    is_af = np.repeat([True, True, False, False], [7, 2, 5, 11])
    predicted_af = np.repeat([True, False, True, False], [7, 2, 5, 11])
    counts = metrics.count_confusion(is_af, predicted_af)
    assert counts == ConfusionCounts(tp=7, fn=2, fp=5, tn=11)
    assert metrics.compute_f1(counts) == pytest.approx(sklearn_metrics.f1_score(is_af, predicted_af))
    assert metrics.compute_kappa(counts) == pytest.approx(sklearn_metrics.cohen_kappa_score(is_af, predicted_af))


def test_f1_and_kappa_are_undefined_without_any_af():
    assert np.isnan([metrics.compute_f1([0, 0, 0, 5]), metrics.compute_kappa([0, 0, 0, 5])]).all()


def test_each_rate_has_its_own_numerator_denominator_and_people():
    rates = metrics.compute_rates(
        [
            ("a", ConfusionCounts(tp=4, fn=2, fp=0, tn=0)),
            ("a", ConfusionCounts(tp=3, fn=0, fp=0, tn=0)),
            ("b", ConfusionCounts(tp=0, fn=0, fp=5, tn=1)),
            ("c", ConfusionCounts(tp=0, fn=0, fp=0, tn=10)),
        ]
    )
    assert {name: (score.count, score.total, score.people) for name, score in rates.items()} == {
        "Sensitivity": (7, 9, 1),
        "Specificity": (11, 16, 2),
        "PPV": (7, 12, 2),
        "NPV": (11, 13, 3),
        "Accuracy": (18, 25, 3),
    }
    assert [score.label for score in rates.values()] == list(rates)


def test_a_roc_curve_gives_sensitivity_against_false_positives():
    curve = metrics.compute_roc_curve("A", [True, False, True, False, False], [0.9, 0.8, 0.7, 0.2, 0.2])
    assert (curve.label, curve.hits) == ("A", [0, 0.5, 0.5, 1, 1])
    assert curve.false_alarms == pytest.approx([0, 0, 0.3333, 0.3333, 1])


def test_the_bootstrap_resamples_people():
    # The hits of 400 resampled people are binomial.
    text = metrics.format_with_bootstrap([[1, 1]] * 100 + [[0, 1]] * 300, lambda sums: sums[0] / sums[1])
    value, low, _, high = text.replace("(", "").replace(")", "").split()
    assert value == "0.250"
    assert [float(low), float(high)] == pytest.approx(stats.binom.ppf([0.025, 0.975], 400, 0.25) / 400, abs=0.004)


def test_the_bootstrap_skips_draws_whose_statistic_is_undefined():
    assert metrics.format_with_bootstrap([[3, 1, 1, 0], [0, 0, 0, 4]], metrics.compute_f1) == "0.750 (0.750 to 0.750)"


def test_a_mean_is_written_with_its_interval_and_its_people():
    # One draw in 27 holds only the lowest value, and as many only the highest.
    assert metrics.format_mean_by_person([0.2, 0.3, 1.0]) == "0.500 (0.200 to 1.000), 3 people"


def test_tables_hold_text():
    table = metrics.make_table("Title", ("A", "B", "C"), [[1 / 3, 12, "x"]], "Note")
    assert (table.title, table.columns, table.note) == ("Title", ["A", "B", "C"], "Note")
    assert table.rows == [["0.333", "12", "x"]]
    sensitivity, specificity = (metrics.compute_proportion("", [hits], ["a"], 4) for hits in (3, 1))
    table = metrics.make_variant_table({"svm": (sensitivity, specificity)}, "")
    assert dict(zip(table.columns, table.rows[0], strict=True)) == {
        "Classifier": "svm",
        "AF found": str(sensitivity),
        "Without AF, called not AF": str(specificity),
    }


@pytest.mark.parametrize("delay_s", [-0.09, 0, 0.2])
def test_beat_f1_ignores_a_constant_delay(delay_s):
    reference_s = np.array([1, 1.7, 2.9, 3.5, 4.6, 5.1, 6.4, 7.2])
    # One beat is just inside the tolerance, one just outside, and the last is missed.
    detected_s = reference_s[:-1] + delay_s + [0, 0, 0.04, 0, 0.06, 0, 0]
    assert metrics.compute_delay_corrected_f1(detected_s, reference_s, 0.05) == pytest.approx(2 * 6 / (7 + 8))


def test_the_delay_is_measured_to_the_next_detection_even_if_that_is_the_last():
    assert metrics.compute_delay_corrected_f1(np.array([0.5, 1.7, 2.2]), np.array([1.5, 2]), 0.05) == pytest.approx(0.8)


def test_a_detection_well_before_an_r_peak_is_not_taken_as_its_beat():
    reference_s = np.array([1, 1.7, 2.9, 3.4, 4.9])
    assert metrics.compute_delay_corrected_f1(reference_s - 0.11, reference_s, 0.05) < 0.5


def test_beat_f1_needs_two_beats():
    reference_s = np.array([1.0, 2.0])
    assert metrics.compute_delay_corrected_f1(reference_s[:1], reference_s[:1], 0.05) == 0
    assert metrics.compute_delay_corrected_f1(reference_s[:0], reference_s, 0.05) == 0
    assert metrics.compute_delay_corrected_f1(reference_s, reference_s, 0.05) == 1
