"""Our method for ECG: normal, AF, other or noisy, from rhythm, atrial activity, beat shape and quality."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from afib.analysis import Judgement, Measurement
from afib.common import progress, spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.features import ecg
from afib.features.ecg import strips
from afib.features.ecg.strips import MedianBeat
from afib.features.rhythm import rhythm_features
from afib.features.table import ByStrip, FeatureTable
from afib.methods.base import Method
from afib.models.classifier import Classifier
from afib.models.file import packaged
from afib.recording import Recording
from afib.steps import ecg_beats, strip_verdict
from afib.steps.ecg_beats import EcgSettings
from afib.steps.step import Step, cached
from afib.wording.scale import PROBABILITY

if TYPE_CHECKING:
    from afib.models.fit import Rows

_LEAST_TRUSTED = 0.15  # of a strip; the classifier calls those noisy that are little better
_RELIABLE_S = 20.0
_HOLE_S = 4.0  # a strip's classifier sees past a doubtful beat or two, but learns nothing from a longer hole


@cached("quality")
def _measure(recording: Recording, settings: EcgSettings) -> Measurement:
    found = ecg_beats.measure(recording, settings)
    if found.beats is None:
        return found
    readable = ecg_beats.readable(ecg_beats.strips(recording), found.beats, _LEAST_TRUSTED)
    lead, every = found.steps["beats"], found.steps["quality"].beats

    def described(batch: Spans) -> tuple[Floats, list[MedianBeat]]:
        alike = strips.Strips(lead, every, batch)
        return ecg.describe(alike), alike.template.each()

    if not (batches := strips.batches(lead, readable)):
        return replace(found, problem=ecg_beats.no_strip(strips.FEWEST_BEATS))
    rows, shapes = zip(*progress.in_threads(described, batches, "Measuring strips"), strict=True)
    order, templates = np.argsort(np.vstack(batches)[:, 0]), list(chain(*shapes))
    features = FeatureTable(ecg.FEATURES, np.vstack(rows)[order], np.vstack(batches)[order])
    judged_s = spans.total(features.spans)
    brief = (f"Only {judged_s:.0f} s could be judged. 30 s or more is more reliable.",)
    steps = {**found.steps, "median_beat": ByStrip([templates[index] for index in order], features.spans)}
    holes = spans.complement(found.beats.readable, *recording.span_s)
    used = spans.complement(holes[np.diff(holes)[:, 0] >= _HOLE_S], *recording.span_s)
    return replace(found, steps=steps, features=features, warnings=brief if judged_s < _RELIABLE_S else (), used=used)


class EcgRhythm(Method[EcgSettings]):
    id = "ecg-rhythm"
    title = "ECG rhythm (afib)"
    summary = "Reads the rhythm, the P waves and the shape of the beats, and says normal, AF, other or noisy."
    signals = ("ecg",)
    settings_type = EcgSettings
    # fmt: off
    steps = (
        *ecg_beats.STEPS,
        Step("median_beat", "result", "The median beat",
             "Laid on top of each other, sinus beats show a P wave in the marked window. In AF that stretch is flat."),
        Step("verdict", "result", "Rhythm classifier",
             "Boosted trees class each 30 s strip. In a longer recording the interval model helps to place episodes."),
    )
    # fmt: on

    def measure(self, recording: Recording, settings: EcgSettings) -> Measurement:
        return _measure(recording, settings)

    def fit(self, rows: Rows, settings: EcgSettings, *, calibrate: bool = True) -> Classifier:
        from afib.models.fit import boosted_trees, fit

        return fit(
            rows, [boosted_trees(len(rows.values), rounds=300, leaves=14, rate=0.05, draw=0.1)], calibrate=calibrate
        )

    def judge(self, measurement: Measurement, classifier: Classifier, settings: EcgSettings) -> Judgement:
        assert measurement.features is not None and measurement.beats is not None
        if len(measurement.features.values) == 1:
            return replace(strip_verdict.judge_strips(measurement.features, classifier), scale=PROBABILITY)
        rhythm = rhythm_features(measurement.beats, like=measurement.uncorrected)
        scores = packaged("rr-episodes").classifiers["default"].score(rhythm.values)
        return strip_verdict.judge_strips(measurement.features, classifier, (rhythm.spans, scores))
