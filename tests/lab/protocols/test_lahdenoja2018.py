from collections import defaultdict

import pytest
from scipy import stats

from afib.lab.protocols import lahdenoja2018
from afib.recording import MOTION_CHANNELS
from tests.lab import simulated_sets
from tests.lab.protocols.chest_checks import (
    assert_only_the_guard_refuses_the_noisy_phone,
    assert_retimed_copies_are_trained_on,
)
from tests.lab.protocols.leaks import assert_no_leak
from tests.lab.protocols.stand_ins import ScoreReadingMethod, make_six_axis_measurements
from tests.lab.simulated_sets import PATIENTS, PHONE_OWNERS
from tests.lab.tables import get_counts, read_packaged_rows, read_table


def test_training_and_evaluation_on_simulated_sets(root, phones_and_donors, train, patch):
    patch(lahdenoja2018, _CLASSIFIER_NAMES=("ksvm", "forest"))
    patients = PATIENTS - {"CP-07"}
    simulated_sets.write_vhd(root, 32, patients)
    model, log = train("lahdenoja2018")
    assert_no_leak(log, patients | PHONE_OWNERS)
    six_axis_rows, _, accelerometer_rows, *_ = log.fits
    assert_retimed_copies_are_trained_on(six_axis_rows, patients)
    assert_retimed_copies_are_trained_on(accelerometer_rows, patients | PHONE_OWNERS)
    sensors = {name: {feature.partition("_")[0] for feature in c.features} for name, c in model.classifiers.items()}
    assert [sensors[f"{name}/ksvm"] for name in ("both", "acc", "gyro")] == [{"acc", "gyro"}, {"acc"}, {"gyro"}]

    evaluation = model.card.evaluation
    assert evaluation.headline() == evaluation.headline("both/forest")
    assert get_counts(*evaluation.headline("both/ksvm")) == [(2, 2), (3, 3)]
    assert get_counts(*evaluation.headline("acc/ksvm")) == [(2, 2), (3, 5)]
    assert_only_the_guard_refuses_the_noisy_phone(evaluation)
    table_four = read_table(evaluation, "Table IV", 2)
    assert table_four["Six axes", "ksvm"] == ["100.0%, 100.0%", "2 of 2", "3 of 3", ""]
    assert table_four["The paper (other data)", "ksvm"] == ["84.7%, 98.7%", "15 of 16", "23 of 23", ""]
    assert read_table(evaluation, "The two-feature")["Six axes"][1:] == ["2 of 2", "3 of 3", ""]
    assert read_table(evaluation, "Accuracy by feature")["Cycle variability (HRV)"][0] == "100.0%"
    assert len(read_table(evaluation, "Accuracy by axis")) == 6
    not_af, af, _, p_of_people = read_table(evaluation, "Feature means")["Spectral entropy"]
    assert float(not_af.split()[0]) < float(af.split()[0])
    assert p_of_people == f"{stats.ranksums([1, 2, 3], [4, 5]).pvalue:.2g}"


@pytest.fixture
def classifier_by_person(patch):
    """Put hand-made scores in the place of the method and the data. They need no classifier."""
    names = [f"{axis}.{feature.name}" for axis in MOTION_CHANNELS for feature in lahdenoja2018.FEATURES]
    measurements = make_six_axis_measurements(names)
    patch(lahdenoja2018, METHOD=ScoreReadingMethod(), _measure_all=lambda: measurements)
    return defaultdict(object)


def test_table_four_counts_segments_and_people_above_the_papers_published_rows(classifier_by_person):
    ours, *papers = lahdenoja2018._make_table_four({("acc", "svm"): classifier_by_person}).rows
    assert ours == ["Accelerometer at 100 Hz", "svm", "60.0%, 75.0%", "1 of 3", "3 of 4", "2 of 4"]
    assert papers == read_packaged_rows("lahdenoja2018", "Table IV")[-3:]


def test_a_subset_of_features_is_scored_by_the_patients_that_are_right(classifier_by_person):
    table = lahdenoja2018._make_feature_subset_table("", {"HRV": ["acc_z.hrv"]})
    assert table.rows == [["HRV", "57.1%", "57.1%", "57.1%"]]


def test_feature_means_are_compared_by_segment_and_by_person(classifier_by_person, patch):
    patch(lahdenoja2018, FEATURES=lahdenoja2018.FEATURES[:1])
    on_all_axes = [0.1, 0.1, 0.5, 0.5, 0.8, 0.6, 0.4, 0.45] * 6, [0.9, 0.9, 0.5, 0.6, 0.2] * 6
    medians = [0.1, 0.5, 0.6, 0.45], [0.9, 0.4]
    p_values = [f"{stats.ranksums(*classes).pvalue:.2g}" for classes in (on_all_axes, medians)]
    assert lahdenoja2018._make_feature_mean_table().rows[0][1:] == ["0.431 ± 0.22", "0.62 ± 0.26", *p_values]
