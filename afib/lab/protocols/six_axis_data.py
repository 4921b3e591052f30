"""Training and test data for the six-axis papers, whose own patients are not public.

All real AF here is from one sensor, and all phones are healthy, so a classifier could learn the sensor. It is
therefore also given real beats of both sources, re-timed to both rhythms. Real phone recordings are only ever
tested on: unspliced, they would all be healthy. A re-timed recording belongs to the person whose beats it has.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from afib.common.arrays import Floats
from afib.dsp.filters import resample
from afib.features.table import FeatureTable
from afib.lab import datasets, folds, retime
from afib.lab.datasets import Annotated, Case
from afib.lab.folds import Measured
from afib.lab.protocols import chest
from afib.methods.base import Method
from afib.models.classifier import Classifier
from afib.models.fit import Rows
from afib.models.model import Evaluation, ScoreTable
from afib.recording import Recording
from afib.steps import any_beats

RETIMED_S = 65.0
SENSOR_NAMES = {"both": "Six axes", "acc": "Accelerometer at 100 Hz", "gyro": "Gyroscope"}
_SHORT = {"both": "six axes", "acc": "accelerometer", "gyro": "gyroscope"}
DESCRIPTION = (
    f"33 valve-disease patients ({datasets.VHD_LABELS}), and simulated recordings: real beats of those patients "
    "and of `mscardio` phones, re-timed to real AF and non-AF intervals."
)
LIMITS = (
    "The paper's patients are not public, and nine AF patients are few. No six-axis phone recording and no real "
    "phone recording of AF was available. It gives one verdict for the whole recording."
)
PROTOCOL = "Real recordings only, each judged by a classifier fitted without that person or anything made from them"
Plan = list[tuple[str, Floats | None]]


@dataclass(frozen=True, eq=False)
class Data:
    """Measurements of real recordings, and of what is added to them for training, by group of sensors."""

    real: Mapping[str, list[Measured]]
    retimed: Mapping[str, list[Measured]]

    def training(self, sensors: str) -> Rows:
        patients = [measured for measured in self.real[sensors] if measured.case.group != "presumed_sinus"]
        return folds.rows(patients + self.retimed[sensors])


@cache
def _plans() -> list[tuple[Case, Plan]]:
    """Draw the intervals for each recording. None stands for its own, which keep a young heart's breathing."""
    af: list[Annotated] = folds.parallel(datasets.annotated, datasets.records("afdb"), "afdb")
    sinus: list[Annotated] = folds.parallel(datasets.annotated, datasets.records("nsrdb"), "nsrdb")
    random = np.random.default_rng(0)

    def drawn(label: str) -> tuple[str, Floats]:
        rr_s = retime.draw_intervals(af if label == "af" else sinus, label == "af", 2.5 * RETIMED_S, random)
        # Both rhythms get the same range of rates, or the rate alone would tell them apart.
        rr_s = rr_s * np.clip(60 / random.uniform(55, 115) / rr_s.mean(), 0.7, 1.6)
        return label, np.maximum(rr_s[np.cumsum(rr_s) < RETIMED_S], 0.28)

    return [
        (
            case,
            [drawn("af"), ("not_af", None)]
            if case.group == "presumed_sinus"
            else [drawn(label) for label in ("af", "not_af") * 2],
        )
        for case in chest.cases()
    ]


def _retimed(recording: Recording, plan: Plan) -> Iterator[tuple[str, Recording]]:
    beats = any_beats.measure(recording).beats
    if beats is None:
        return
    data, fs = resample(recording.data.astype(float), recording.fs, 100)
    own_s = np.tile(np.roll(beats.rr_ms[beats.trusted] / 1000, beats.trusted.sum() // 2), 4)
    for label, rr_s in plan:
        intervals_s = own_s[np.cumsum(own_s) < RETIMED_S] if rr_s is None else rr_s
        yield label, retime.retime(replace(recording, data=data, fs=fs), beats, intervals_s)


def only(measured: Measured, prefix: str) -> Measured:
    """Keep the features of some axes."""
    table = measured.measurement.features
    if table is None:
        return measured
    kept = tuple(feature for feature in table.features if feature.name.startswith(prefix))
    narrowed = FeatureTable(kept, table.columns(tuple(feature.name for feature in kept)), table.spans)
    return Measured(measured.case, replace(measured.measurement, features=narrowed))


def measure(method: Method[Any], values: Mapping[str, Any], *, phones: bool = True, widen: bool = True) -> Data:
    """Measure the real recordings and, if `widen`, the re-timed ones. Without `phones`, only `vhd` as recorded."""
    settings = method.settings_type.parse(values)

    def work(job: tuple[Case, Plan]) -> list[tuple[bool, str, Measured]]:
        case, plan = job
        recording = case.read("mcg")
        versions = [(True, case, recording)]
        versions += [
            (False, replace(case, label=label), r) for label, r in (_retimed(recording, plan) if widen else ())
        ]
        found = []
        for real, labelled, version in versions:
            measured = folds.measure(method, labelled, version, settings)
            if len(version.channels) == 6:
                found += [(real, "both", measured), (real, "gyro", only(measured, "gyro"))]
                if real and phones:
                    measured = folds.measure(method, labelled, retime.as_phone(version), settings)
            found.append((real, "acc", only(measured, "acc")))
        return found

    jobs = [job for job in _plans() if phones or job[0].group != "presumed_sinus"]
    found = [entry for entries in folds.parallel(work, jobs, "Measuring") for entry in entries]
    real, retimed = (
        {name: [m for r, s, m in found if (r, s) == (wanted, name)] for name in SENSOR_NAMES}
        for wanted in (True, False)
    )
    return Data(real, retimed)


def verdicts(method: Method[Any], measured: list[Measured], fitted: Mapping[str, Classifier]) -> chest.Verdicts:
    """Judge each recording by the classifier that left its person out."""
    settings = method.settings_type()
    return [(m.case, folds.judge(method, m, fitted[m.case.person], settings).verdict) for m in measured]


def evaluation(
    method: Method[Any],
    unguarded: Data,
    fitted: Mapping[tuple[str, str], Mapping[str, Classifier]],
    default: str,
    note: str,
    tables: list[ScoreTable],
) -> Evaluation:
    """Report the classifiers, which go by sensors and name, with the guard on; and the default ones with it off too."""
    guarded, by_guard = measure(method, {}, widen=False), {}
    for guard, data in ((True, guarded), (False, unguarded)):
        phones = [measured for measured in data.real["acc"] if measured.case.group == "presumed_sinus"]
        by_guard[guard] = verdicts(method, data.real["both"], fitted["both", default])
        by_guard[guard] += verdicts(method, phones, fitted["acc", default])
    variants = {
        f"{sensors}/{name}": chest.headline(
            verdicts(method, guarded.real[sensors], fitted[sensors, name]), _SHORT[sensors]
        )
        for sensors, name in sorted(fitted, key=lambda key: key != ("both", default))
    }
    return chest.evaluation(by_guard, variants, note, tables, PROTOCOL)


def counted(found: chest.Verdicts) -> list[str]:
    """Write how many AF patients, other patients and phone recordings were right; unreadable is never right."""
    parts = (("af",), ("regular", "irregular_not_af"), ("presumed_sinus",))
    hits = [[verdict == case.label for case, verdict in found if case.group in groups] for groups in parts]
    return [f"{sum(part)} of {len(part)}" if part else "" for part in hits]


COUNTED = ["AF patients right", "Other patients right", "Phone recordings right"]
