"""Training and test data for the six-axis papers, whose own patients are not public.

All real AF here is from one sensor, and all phones are healthy, so a classifier could learn the sensor. It is
therefore also given real beats of both sources, re-timed to both rhythms. Real phone recordings are only ever
tested on: unspliced, they would all be healthy. A re-timed recording belongs to the person whose beats it has.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from afib.common.arrays import Floats
from afib.dsp.filters import resample
from afib.features.table import FeatureTable
from afib.lab import datasets, folds, retime
from afib.lab.datasets import Case
from afib.lab.folds import MeasuredCase
from afib.lab.protocols import chest
from afib.methods.base import Method
from afib.models.classifier import Classifier
from afib.models.fit import TrainingRows
from afib.models.model import Evaluation, ScoreTable
from afib.recording import MOTION_CHANNELS, Recording
from afib.steps import any_beats

_RETIMED_DURATION_S = 65.0
_MIN_RETIMED_RR_S = 0.28
# Drawn intervals are stretched towards a rate in this range, but by no factor outside that one.
_RETIMED_RATE_RANGE_BPM = (55, 115)
_STRETCH_FACTOR_RANGE = (0.7, 1.6)
SENSOR_NAMES = {"both": "Six axes", "acc": "Accelerometer at 100 Hz", "gyro": "Gyroscope"}
_SHORT_SENSOR_NAMES = {"both": "six axes", "acc": "accelerometer", "gyro": "gyroscope"}
TRAINING_DATA = (
    f"33 valve-disease patients ({datasets.VHD_LABEL_NOTE}), and simulated recordings: real beats of those patients "
    "and of `mscardio` phones, re-timed to real AF and non-AF intervals."
)
LIMITS = (
    "The paper's patients are not public, and nine AF patients are few. No six-axis phone recording and no real "
    "phone recording of AF was available. It gives one verdict for the whole recording."
)
_PROTOCOL = "Real recordings only, each judged by a classifier fitted without that person or anything made from them"
CORRECT_COUNT_COLUMNS = ["AF patients right", "Other patients right", "Phone recordings right"]
# The label and the intervals of each re-timed copy. None stands for the recording's own intervals, which keep a
# young heart's breathing arrhythmia.
RetimingPlan = list[tuple[str, Floats | None]]


@dataclass(frozen=True, eq=False)
class Measurements:
    """Real recordings, and the re-timed ones that are added to them for training, by group of sensors."""

    real: Mapping[str, list[MeasuredCase]]
    retimed: Mapping[str, list[MeasuredCase]]

    def stack_training_rows(self, sensors: str) -> TrainingRows:
        return folds.stack_rows(select_patients(self.real[sensors]) + self.retimed[sensors])


def select_patients(measured_cases: list[MeasuredCase]) -> list[MeasuredCase]:
    return [measured for measured in measured_cases if measured.case.group != chest.PHONE_GROUP]


def select_phones(measured_cases: list[MeasuredCase]) -> list[MeasuredCase]:
    return [measured for measured in measured_cases if measured.case.group == chest.PHONE_GROUP]


@cache
def _draw_retiming_plans() -> list[tuple[Case, RetimingPlan]]:
    donors = {
        label: folds.map_in_parallel(datasets.read_annotated_beats, datasets.list_physionet_records(data_set), data_set)
        for label, data_set in (("af", "afdb"), ("not_af", "nsrdb"))
    }
    random = np.random.default_rng(0)

    def draw(label: str) -> tuple[str, Floats]:
        rr_s = retime.draw_intervals(donors[label], 2.5 * _RETIMED_DURATION_S, random, af=label == "af")
        # Both rhythms get the same range of rates, or the rate alone would tell them apart.
        target_rr_s = 60 / random.uniform(*_RETIMED_RATE_RANGE_BPM)
        rr_s = rr_s * np.clip(target_rr_s / rr_s.mean(), *_STRETCH_FACTOR_RANGE)
        return label, np.maximum(_cut_to_duration(rr_s), _MIN_RETIMED_RR_S)

    plans: list[tuple[Case, RetimingPlan]] = []
    for case in chest.list_cases():
        if case.group == chest.PHONE_GROUP:
            plans.append((case, [draw("af"), ("not_af", None)]))
        else:
            plans.append((case, [draw("af"), draw("not_af"), draw("af"), draw("not_af")]))
    return plans


def _cut_to_duration(rr_s: Floats) -> Floats:
    return rr_s[np.cumsum(rr_s) < _RETIMED_DURATION_S]


def _make_retimed_copies(recording: Recording, plan: RetimingPlan) -> Iterator[tuple[str, Recording]]:
    beats = any_beats.measure(recording).beats
    if beats is None:
        return
    data, fs = resample(recording.data.astype(float), recording.fs, retime.PHONE_RATE_HZ)
    # Shifted by half, so that each beat is spliced to another interval than it had.
    shifted_rr_s = np.roll(beats.rr_ms[beats.trusted] / 1000, beats.trusted.sum() // 2)
    for label, drawn_rr_s in plan:
        rr_s = _cut_to_duration(np.tile(shifted_rr_s, 4)) if drawn_rr_s is None else drawn_rr_s
        yield label, retime.retime(replace(recording, data=data, fs=fs), beats, rr_s)


def _select_sensor_features(measured: MeasuredCase, sensor: str) -> MeasuredCase:
    table = measured.measurement.features
    if table is None:
        return measured
    features = tuple(feature for feature in table.features if feature.name.startswith(sensor))
    values = table.select_columns(tuple(feature.name for feature in features))
    sensor_table = FeatureTable(features, values, table.spans)
    return MeasuredCase(measured.case, replace(measured.measurement, features=sensor_table))


def measure_recordings(
    method: Method[Any], values: Mapping[str, Any], *, with_phones: bool = True, with_retimed: bool = True
) -> Measurements:
    """Measure the real recordings and their re-timed copies. Without phones, `vhd` also keeps its sampling rate."""
    settings = method.settings_type.parse(values)

    def measure_by_sensors(case: Case, recording: Recording, *, as_phone: bool) -> dict[str, MeasuredCase]:
        measured = folds.measure_case(method, case, recording, settings)
        by_sensors = {}
        if len(recording.channels) == len(MOTION_CHANNELS):
            by_sensors = {"both": measured, "gyro": _select_sensor_features(measured, "gyro")}
            if as_phone:
                measured = folds.measure_case(method, case, retime.reduce_to_phone_accelerometer(recording), settings)
        return by_sensors | {"acc": _select_sensor_features(measured, "acc")}

    def measure_with_copies(
        job: tuple[Case, RetimingPlan],
    ) -> tuple[dict[str, MeasuredCase], list[dict[str, MeasuredCase]]]:
        case, plan = job
        recording = case.read("mcg")
        copies = list(_make_retimed_copies(recording, plan)) if with_retimed else []
        return (
            measure_by_sensors(case, recording, as_phone=with_phones),
            [measure_by_sensors(replace(case, label=label), copy, as_phone=False) for label, copy in copies],
        )

    jobs = [(case, plan) for case, plan in _draw_retiming_plans() if with_phones or case.group != chest.PHONE_GROUP]
    real, retimed = zip(*folds.map_in_parallel(measure_with_copies, jobs, "Measuring"), strict=True)
    return Measurements(_group_by_sensors(real), _group_by_sensors(chain(*retimed)))


def _group_by_sensors(recordings: Iterable[dict[str, MeasuredCase]]) -> dict[str, list[MeasuredCase]]:
    groups: dict[str, list[MeasuredCase]] = {sensors: [] for sensors in SENSOR_NAMES}
    for by_sensors in recordings:
        for sensors, measured in by_sensors.items():
            groups[sensors].append(measured)
    return groups


def judge_held_out(
    method: Method[Any], measured_cases: list[MeasuredCase], classifier_by_person: Mapping[str, Classifier]
) -> chest.CaseVerdicts:
    """Judge each recording by the classifier that left its person out."""
    settings = method.settings_type()
    verdicts: chest.CaseVerdicts = []
    for measured in measured_cases:
        classifier = classifier_by_person[measured.case.person]
        verdicts.append((measured.case, folds.judge_case(method, measured, classifier, settings).verdict))
    return verdicts


def make_evaluation(
    method: Method[Any],
    unguarded: Measurements,
    classifiers: Mapping[tuple[str, str], Mapping[str, Classifier]],
    default_name: str,
    note: str,
    tables: list[ScoreTable],
) -> Evaluation:
    """Report each classifier with the guard on, and the default ones with it off too.

    `classifiers` goes by the sensors and the classifier's name, and then by the person who was left out.
    """
    guarded = measure_recordings(method, {}, with_retimed=False)
    verdicts_by_guard = {
        guard: judge_held_out(method, measurements.real["both"], classifiers["both", default_name])
        + judge_held_out(method, select_phones(measurements.real["acc"]), classifiers["acc", default_name])
        for guard, measurements in ((True, guarded), (False, unguarded))
    }
    default_first = sorted(classifiers, key=lambda key: key != ("both", default_name))
    variants = {
        f"{sensors}/{name}": chest.compute_headline_scores(
            judge_held_out(method, guarded.real[sensors], classifiers[sensors, name]), _SHORT_SENSOR_NAMES[sensors]
        )
        for sensors, name in default_first
    }
    return chest.make_evaluation(verdicts_by_guard, variants, note, tables, _PROTOCOL)


def format_correct_counts(verdicts: chest.CaseVerdicts) -> list[str]:
    """Write the cells of `CORRECT_COUNT_COLUMNS`. Unreadable is never correct."""
    cells = []
    for groups in (("af",), chest.NON_AF_PATIENT_GROUPS, (chest.PHONE_GROUP,)):
        is_correct = [verdict == case.label for case, verdict in verdicts if case.group in groups]
        cells.append(f"{sum(is_correct)} of {len(is_correct)}" if is_correct else "")
    return cells
