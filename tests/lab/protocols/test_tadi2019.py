from collections import defaultdict
from unittest.mock import Mock

import pytest

from afib.lab.protocols import six_axis_data, tadi2019
from tests.lab import simulated_sets
from tests.lab.protocols.chest_checks import assert_retimed_copies_are_trained_on, read_whole_recordings
from tests.lab.protocols.leaks import assert_no_leak, list_people
from tests.lab.protocols.stand_ins import ScoreReadingMethod, make_six_axis_measurements
from tests.lab.simulated_sets import PHONE_OWNERS
from tests.lab.tables import get_counts, read_counts, read_packaged_rows, read_table


def test_training_and_evaluation_on_simulated_sets(root, phones_and_donors, train, patch):
    patch(tadi2019, _SEGMENT_LENGTHS_S=(10,))
    patients = {"CP-01", "CP-02", "CP-06"}
    simulated_sets.write_vhd(root, 32, patients)
    model, log = train("tadi2019")
    assert_no_leak(log, patients | PHONE_OWNERS)
    assert_retimed_copies_are_trained_on(log.fits[1], patients | PHONE_OWNERS)
    assert [list_people(rows) for rows in log.fits[-2:]] == [patients, PHONE_OWNERS]  # across the data sets
    assert [len(model.classifiers[name].members) for name in ("gyro/vote", "gyro/forest")] == [3, 1]

    evaluation = model.card.evaluation
    assert evaluation.headline() == evaluation.headline("both/vote")
    assert [total for _, total in get_counts(*evaluation.headline("acc/ksvm"))] == [1, 5]
    assert len({tuple(get_counts(*evaluation.headline(name))) for name in model.classifiers}) > 1  # each has its own
    assert read_whole_recordings(evaluation)["`mscardio` phone recordings", "on"][1] == (1, 5)
    assert read_table(evaluation, "By sensor", 2)["Six axes", "vote"] == ["1 of 1", "2 of 2", ""]
    assert read_table(evaluation, "By signal")["Both"][0] == "1.00, 1.00, 1.00"
    assert read_table(evaluation, "By segment length", 2)["10 s", "SCG and GCG"][0] == "1.00, 1.00, 1.00"
    across = read_table(evaluation, "Across data sets", 2)
    assert [total for _, total in read_counts(across["10 s", "`vhd`, tested on `mscardio`"])] == [5] * 4
    assert across["10 s", "Re-timed `mscardio`, tested on `vhd`"][2] == "1 of 1; 2 of 2"
    assert [curve.label for curve in evaluation.roc] == ["vote", "ksvm", "forest", "robustboost"]
    assert (0, 1) in zip(evaluation.roc[0].false_alarms, evaluation.roc[0].hits, strict=True)


@pytest.fixture
def measure_recordings(patch):
    """Put hand-made scores in the place of the method and the data."""
    measure = Mock(return_value=make_six_axis_measurements())
    patch(six_axis_data, measure_recordings=measure)
    patch(tadi2019, METHOD=ScoreReadingMethod())
    return measure


def test_an_unreadable_patient_counts_as_a_score_of_zero(measure_recordings):
    real = measure_recordings().real["acc"]
    is_af, scores = tadi2019._score_patients(real, defaultdict(object))
    assert is_af.tolist() == [True] * 3 + [False] * 4
    assert scores == pytest.approx([2.3 / 3, 0.4, 0, 0.1, 0.5, 0.6, 0.45])
    votes = {measured.case.person: Mock() for measured in real}
    assert next(tadi2019._format_f1_kappa_auc(real, votes)) == "0.40, 0.09, 0.42"  # 2/5, 2/23 and 5/12


def test_each_published_segment_length_is_measured_on_the_patients_with_the_guard_off(measure_recordings, patch):
    patch(
        tadi2019,
        _fit_votes=lambda measurements: dict.fromkeys(measurements.real),
        _format_f1_kappa_auc=Mock(return_value=[]),
    )
    rows, published = tadi2019._make_segment_length_table().rows, read_packaged_rows("tadi2019", "By segment length")
    assert [row[:2] for row in rows] == [row[:2] for row in published]
    assert [(call.args[1], call.kwargs) for call in measure_recordings.call_args_list] == [
        ({"quality_guard": False, "segment_s": int(row[0].split()[0])}, {"with_phones": False}) for row in rows[:-1:3]
    ]


def test_each_segment_length_is_tested_across_the_data_sets(measure_recordings, patch):
    patch(tadi2019, _SEGMENT_LENGTHS_S=(5, 10, 20))
    rows = tadi2019._make_across_sets_table().rows
    assert [row[2:] for row in rows] == [["2 of 4"] * 4, ["1 of 3; 3 of 4"] * 4] * 3
    assert [call.args[1] for call in measure_recordings.call_args_list] == [
        {"quality_guard": False, "segment_s": 5, "sensors": "acc"},
        {"quality_guard": False},  # the default length, which the other tables use too
        {"quality_guard": False, "segment_s": 20, "sensors": "acc"},
    ]
