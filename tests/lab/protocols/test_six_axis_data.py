from collections import defaultdict
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from afib.lab import datasets, folds
from afib.lab.protocols import chest, six_axis_data
from afib.recording import MOTION_CHANNELS, Beats, Recording
from afib.results.measurement import Measurement
from tests.lab.protocols.chest_checks import read_whole_recordings
from tests.lab.protocols.stand_ins import ScoreReadingMethod, make_case, make_measured_case, make_six_axis_measurements
from tests.lab.tables import get_counts


@pytest.fixture
def draw_plans(patch):
    """Return a function that plans for a phone and 100 patients, from donors whose intervals are all the same."""

    def draw(donor_rr_s):
        def draw_intervals(donors, length_s, random, af):
            assert donors == ["afdb" if af else "nsrdb"]
            return np.full(int(length_s / donor_rr_s), donor_rr_s)

        patch(
            chest, list_cases=lambda: [make_case("", group=group) for group in ["presumed_sinus", *["regular"] * 100]]
        )
        patch(datasets, list_physionet_records=lambda name: [name], read_annotated_beats=lambda name: name)
        patch(six_axis_data.retime, draw_intervals=draw_intervals)
        return [plan for _, plan in six_axis_data._draw_retiming_plans()]

    return draw


@pytest.mark.parametrize(
    ("donor_rr_s", "range_bpm"),
    [(0.72, (55, 115)), (0.3, (125, 125)), (2.0, (42.9, 42.9))],
    ids=["free", "fast", "slow"],
)
def test_both_rhythms_are_stretched_to_the_same_rates_within_limits(draw_plans, donor_rr_s, range_bpm):
    phone_plan, *patient_plans = draw_plans(donor_rr_s)
    assert [(label, rr_s is None) for label, rr_s in phone_plan] == [("af", False), ("not_af", True)]
    assert [label for label, _ in patient_plans[0]] == ["af", "not_af"] * 2
    copies = [rr_s for plan in patient_plans for _, rr_s in plan]
    rates_bpm = [60 / rr_s[0] for rr_s in copies]
    assert (min(rates_bpm), max(rates_bpm)) == pytest.approx(range_bpm, abs=0.5)
    assert all(rr_s.sum() < 65 <= rr_s.sum() + rr_s[0] for rr_s in copies)


def test_no_retimed_interval_is_shorter_than_a_heart_can_beat(draw_plans):
    assert set(draw_plans(0.1)[0][0][1]) == {0.28}


def test_a_recordings_own_trusted_intervals_are_shifted_by_half_and_repeated(patch):
    beats = Beats(np.cumsum([0, 1, 2, 9, 3, 4, 0.5, 0.25, 0.75]), np.arange(8) != 2)
    patch(six_axis_data.any_beats, measure=lambda recording: Measurement({}, beats=beats))
    patch(six_axis_data.retime, retime=lambda recording, beats, rr_s: (recording.fs, list(rr_s)))
    recording = Recording("", "mcg", np.zeros((1, 200)), ("acc_z",), fs=200)
    assert list(six_axis_data._make_retimed_copies(recording, [("af", [0.6, 0.7]), ("not_af", None)])) == [
        ("af", (100, [0.6, 0.7])),
        ("not_af", (100, [0.5, 0.25, 0.75, 1, 2, 3, 4] * 4)),
    ]
    assert six_axis_data._cut_to_duration(np.array([60, 4.5, 0.5, 1])).tolist() == [60, 4.5]


@pytest.mark.parametrize(
    ("options", "real_rates_hz", "retimed_rates_hz"),
    [
        ({}, [100, 50], [200, 50]),
        ({"with_phones": False}, [200], [200]),
        ({"with_retimed": False}, [100, 50], []),
    ],
)
def test_only_a_real_patients_accelerometer_is_reduced_to_a_phones(patch, options, real_rates_hz, retimed_rates_hz):
    def measure(method, case, recording, settings):
        return make_measured_case(case.person, case.group, [recording.fs], recording.channels)

    patient = Recording("", "mcg", np.zeros((6, 200)), MOTION_CHANNELS, fs=200)
    phone = Recording("", "mcg", np.zeros((3, 200)), MOTION_CHANNELS[:3], fs=50)
    plans = [(make_case("", "", "regular", patient), []), (make_case("", "", "presumed_sinus", phone), [])]
    patch(folds, measure_case=measure)
    patch(six_axis_data, _draw_retiming_plans=lambda: plans, _make_retimed_copies=lambda source, plan: [("af", source)])
    measurements = six_axis_data.measure_recordings(Mock(), {}, **options)
    for by_sensors, rates_hz in ((measurements.real, real_rates_hz), (measurements.retimed, retimed_rates_hz)):
        assert [measured.measurement.features.values[0, 0] for measured in by_sensors["acc"]] == rates_hz
    names = [measured.measurement.features.names for group in measurements.real.values() for measured in group[:1]]
    assert names == [MOTION_CHANNELS, MOTION_CHANNELS[:3], MOTION_CHANNELS[3:]]


def test_real_phone_recordings_are_never_trained_on():
    measurements = replace(make_six_axis_measurements(), retimed={"acc": [make_measured_case("copy", "af", [1])]})
    groups = {person.split()[0] for person in measurements.stack_training_rows("acc").people}
    assert groups == {"af", "regular", "irregular_not_af", "copy"}


def test_the_headline_is_the_default_classifiers_with_the_guard_on(patch):
    guarded = make_six_axis_measurements()
    unguarded = replace(guarded, real={"both": guarded.real["both"][:1], "acc": []})
    patch(six_axis_data, measure_recordings=lambda method, values, with_retimed: guarded)
    classifiers = {key: defaultdict(object) for key in [("acc", "forest"), ("both", "svm"), ("both", "forest")]}
    evaluation = six_axis_data.make_evaluation(ScoreReadingMethod(), unguarded, classifiers, "forest", "", [])
    assert list(evaluation.variants) == ["both/forest", "acc/forest", "both/svm"]
    assert get_counts(*evaluation.headline(), *evaluation.headline("acc/forest")) == [(1, 3), (3, 4), (1, 3), (2, 4)]
    whole = read_whole_recordings(evaluation)
    assert whole["`vhd` AF patients", "on"] == [(1, 3), (1, 3)]
    assert whole["`vhd` AF patients", "off"] == [(1, 1), (0, 1)]
    assert whole["`mscardio` phone recordings", "on"] == [(1, 4), (1, 4)]
