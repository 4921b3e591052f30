from collections import defaultdict
from functools import partial
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline

from afib import methods
from afib.lab import datasets, folds
from afib.lab.protocols import mei2018, mei2018_tables
from afib.models.file import load_packaged
from afib.recording import Recording
from tests.lab import simulated_sets
from tests.lab.protocols.leaks import assert_no_leak, identify_person
from tests.lab.protocols.stand_ins import make_case, make_measured_case
from tests.lab.tables import read_counts, read_table


@pytest.fixture
def pipeline_inputs(monkeypatch):
    """Collect the training values and the test values of each scikit-learn pipeline that gives scores."""
    pairs = []

    def make_watched_pipeline(*steps):
        pipeline, training_values = make_pipeline(*steps), []

        def fit(values, target):
            training_values.append(values)
            return pipeline.fit(values, target)

        def score(name, values):
            pairs.append((np.vstack(training_values), values))
            return getattr(pipeline, name)(values)

        scorers = {name: partial(score, name) for name in ("predict_proba", "decision_function")}
        return SimpleNamespace(fit=fit, **scorers)

    monkeypatch.setattr(mei2018_tables, "make_pipeline", make_watched_pipeline)
    return pairs


def test_training_and_evaluation_on_simulated_sets(root, train, patch, pipeline_inputs):
    patch(mei2018_tables, FOLD_COUNT=2, _HOLDOUT_PARTS=4, _HOLDOUT_TEST_PARTS=2)
    patch(mei2018_tables, _EXPERIMENTS=(("5", "svm"),))
    patch(mei2018, SNRS_DB=(np.inf, 10), _PACKAGED_SETTINGS=[mei2018._PACKAGED_SETTINGS[index] for index in (0, -1)])
    simulated_sets.write_cinc2017(root, "NNNAAANOOONOAO~")
    simulated_sets.write_vhd(root, 90, ("CP-01", "CP-02", "CP-04", "CP-05"))
    model, log = train("mei2018")
    assert_no_leak(log, {f"A{number:05}" for number in (*range(1, 15), 227, 2656)} | {"CP-01", "CP-02", "CP-05"})
    # The paper's experiments fit pipelines of their own. A row's values tell whose it is, unless there is only one.
    people_by_value = defaultdict(set)
    for rows in mei2018._measure_rows_by_snr().values():
        for person, values in zip(rows.people, rows.values, strict=True):
            for value in values:
                people_by_value[value].add(identify_person(person))
    pairs = [pair for pair in pipeline_inputs if pair[0].shape[1] > 1]
    assert len(pairs) == 4 * (2 * (2 + 1) + 2)  # the tasks: at two levels of noise in Tables 3 and 4, and in Figure 7
    for pair in pairs:
        trained, tested = (
            {person for row in values for person in set.intersection(*map(people_by_value.get, row))} for values in pair
        )
        assert trained and tested and not trained & tested

    evaluation = model.card.evaluation
    assert evaluation.headline() == evaluation.headline("trees/all")
    assert [score.total for score in evaluation.headline()] == [4, 5]
    packaged = read_table(evaluation, "Each classifier")
    assert read_counts(packaged["svm/5"]) == [(8, 8), (4, 4), (5, 5), (1, 1), (2, 2)]
    assert len(read_table(evaluation, "Table 2")) == 10
    for title, paper_accuracy in (("Table 3", "95.9"), ("Table 4", "95.7")):
        accuracies = read_table(evaluation, title, 3)
        assert list(accuracies) == [("No added noise", "5", "svm"), ("10 dB", "5", "svm")]
        assert f"({paper_accuracy})" in accuracies["No added noise", "5", "svm"][0]
    confusion = read_table(evaluation, "Figure 7: confusion")
    assert {label: sum(map(int, cells)) for label, cells in confusion.items()} == {"normal": 7, "other": 5, "af": 6}
    assert read_table(evaluation, "AFEv alone")["AFEv, svm"] == ["100.0%"] * 3
    assert [curve.label for curve in evaluation.roc] == ["N/A", "O/A", "N/O", "N/O/A"]
    rows_by_snr = mei2018._measure_rows_by_snr()
    assert not np.allclose(rows_by_snr[np.inf].values, rows_by_snr[10].values)


def test_noise_is_added_at_each_signal_to_noise_ratio(patch):
    patch(folds, measure_case=lambda method, case, recording, settings: (recording.data, settings.quality_guard))
    ecg = 7 + 3 * np.sin(np.arange(100_000))[np.newaxis]
    by_snr = mei2018._measure_with_noise(make_case("A00002", recording=Recording("", "ecg", ecg, ("ecg",), fs=300)))
    assert not any(guard for _, guard in by_snr.values())
    np.testing.assert_array_equal(by_snr.pop(np.inf)[0], ecg)
    snrs_db = [10 * np.log10(ecg.var() / np.mean((noisy - ecg) ** 2)) for noisy, _ in by_snr.values()]
    assert snrs_db == pytest.approx(list(by_snr), abs=0.1)


def test_an_unreadable_strip_gets_the_median_values(patch):
    scores_by_strip = {"a": [1], "b": [], "c": [2], "d": [9]}
    patch(datasets, list_cinc2017_strips=lambda: [*map(make_case, scores_by_strip), make_case("e", "noisy")])
    patch(
        mei2018,
        SNRS_DB=[10],
        _measure_with_noise=lambda case: {10: make_measured_case("", "", scores_by_strip[case.person], "xy")},
    )
    assert mei2018._measure_rows_by_snr()[10].values.tolist() == [[1, 1], [2, 2], [2, 2], [9, 9]]


@pytest.mark.parametrize(
    ("classifier", "expected"), [("svm", ("afev", "psd_39.8")), ("trees", ("afev", "psd_39.8", "psd_40.0", "psd_42.2"))]
)
def test_only_the_packaged_svm_drops_the_bands_from_40_hz(patch, classifier, expected):
    rows = folds.stack_rows([make_measured_case("", "af", [1], ("afev", "psd_39.8", "psd_40.0", "psd_42.2"))])
    patch(mei2018, METHOD=Mock(fit=lambda rows, settings: Mock(favouring_af=lambda factor: rows.features)))
    assert mei2018._fit_as_packaged(rows, Mock(classifier=classifier)) == expected


def test_the_packaged_table_counts_unreadable_as_wrong(patch):
    strips = [
        ("af", "af"),
        ("af", "af"),
        ("af", "unreadable"),
        ("normal", "not_af"),
        ("normal", "af"),
        ("other", "not_af"),
    ]
    strips = pd.DataFrame(strips, columns=["label", "verdict"]).assign(person=list("abcdef"))
    results = pd.concat([strips.assign(variant="trees/all"), strips[:1].assign(variant="svm/all")])
    recording = Recording("", "ecg", np.arange(200.0)[np.newaxis], ("ecg",), fs=1)
    patients = [
        make_case("", label, group, recording) for label, group in [("af", "af"), ("not_af", "regular"), ("", "")]
    ]
    patch(datasets, list_labelled_cases=lambda name: patients)
    analyze = Mock(return_value=Mock(verdict="af"))
    patch(methods, analyze=analyze)
    rows = mei2018._make_packaged_table(results, None).rows
    assert [row[0] for row in rows] == ["trees/all", "svm/all"]
    assert read_counts(rows[0]) == [(3, 5), (2, 3), (2, 3), (1, 1), (0, 1)]
    assert analyze.call_args.args[0].data[0].tolist() == list(range(60, 90))


def test_training_gives_the_classifiers_that_are_packaged(patch):
    patch(mei2018, _fit_as_packaged=Mock())
    assert list(mei2018._fit_model(Mock(labels=[])).classifiers) == list(
        load_packaged("mei2018").card.evaluation.variants
    )
