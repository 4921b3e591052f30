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
from afib.features.ecg import each_beat, strips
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
_CLASS_WEIGHTS = {"normal": 1.0, "other": 1.1, "af": 1.4, "noisy": 2.0}  # the rarer classes are missed more


@cached("quality")
def _measure(recording: Recording, settings: EcgSettings) -> Measurement:
    found = ecg_beats.measure(recording, settings)
    if found.beats is None:
        return found
    readable = ecg_beats.readable(ecg_beats.strips(recording), found.beats, _LEAST_TRUSTED)
    leads = ecg_beats.find_beats(recording.uncorrected, settings)
    lead, every = found.steps["beats"], found.steps["quality"].beats

    def described(batch: Spans) -> tuple[Floats, list[MedianBeat]]:
        alike = strips.Strips(lead, every, batch)
        return ecg.describe(alike, leads.each[1:]), alike.template.each()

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
    missing_p = None
    if len(features.values) > 1:
        missing_p = each_beat.missing_p(leads, lead)[np.searchsorted(lead.times_s, found.beats.times_s)]
    warnings = brief if judged_s < _RELIABLE_S else ()
    return replace(found, steps=steps, features=features, warnings=warnings, used=used, missing_p=missing_p)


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
        Step("atrial_waves", "result", "Between the beats",
             "With the QRS complexes taken out, flutter shows as one wave after another, all alike and evenly spaced."),
        Step("verdict", "result", "Rhythm classifier",
             "Trees class each 30 s strip. In a longer recording, each beat's P wave and interval place episodes."),
    )
    # fmt: on

    def measure(self, recording: Recording, settings: EcgSettings) -> Measurement:
        return _measure(recording, settings)

    def fit(self, rows: Rows, settings: EcgSettings, *, calibrate: bool = True) -> Classifier:
        from afib.models.fit import boosted_trees, classes_of, fit

        trees = boosted_trees(len(rows.values), rounds=300, leaves=14, rate=0.05, draw=0.1)
        if set(rows.labels) == _CLASS_WEIGHTS.keys():
            trees.set_params(class_weight={n: _CLASS_WEIGHTS[name] for n, name in enumerate(classes_of(rows))})
        return fit(rows, [trees], calibrate=calibrate)

    def judge(self, measurement: Measurement, classifier: Classifier, settings: EcgSettings) -> Judgement:
        assert measurement.features is not None and measurement.beats is not None
        if measurement.missing_p is None:
            return replace(strip_verdict.judge_strips(measurement.features, classifier), scale=PROBABILITY)
        rhythm, intervals = (
            rhythm_features(measurement.beats, like=measurement.uncorrected),
            measurement.beats.intervals,
        )
        scores = packaged("rr-episodes").classifiers["default"].score(rhythm.values)
        kept = spans.contain(rhythm.spans, intervals.mean(axis=1))
        row = np.searchsorted(rhythm.spans[:, 1], intervals[kept].mean(axis=1))
        beats = strip_verdict.ByBeat(intervals[kept], scores[row], measurement.missing_p[1:][kept])
        return strip_verdict.judge_strips(measurement.features, classifier, beats)
