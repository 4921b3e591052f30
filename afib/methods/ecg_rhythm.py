"""Our method for ECG: normal, AF, other or noisy, from rhythm, atrial activity, beat shape and quality."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from afib.analysis import Judgement, Measurement
from afib.common import progress, spans
from afib.features import ecg_strip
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

_HOLE_S = 4.0  # a strip's classifier sees past a doubtful beat or two, but learns nothing from a longer hole


@cached("quality")
def _measure(recording: Recording, settings: EcgSettings) -> Measurement:
    found = ecg_beats.measure(recording, settings)
    if found.beats is None:
        return found
    every, rows, templates, kept = found.steps["quality"].beats, [], [], []
    strips = ecg_beats.readable(ecg_beats.strips(recording), found.beats, 0.15)
    for strip in progress.track(strips, "Measuring strips", len(strips)):
        if described := ecg_strip.describe(found.steps["beats"], every, strip):
            rows.append(described[0])
            templates.append(described[1])
            kept.append(strip)
    if not rows:
        return replace(found, problem=ecg_beats.no_strip(ecg_strip.FEWEST_BEATS))
    features = FeatureTable(ecg_strip.FEATURES, np.array(rows), spans.of(kept))
    judged_s = spans.total(features.spans)
    brief = (f"Only {judged_s:.0f} s could be judged. 30 s or more is more reliable.",) * (judged_s < 20)
    steps = {**found.steps, "median_beat": ByStrip(templates, features.spans)}
    holes = spans.complement(found.beats.readable, *recording.span_s)
    used = spans.complement(holes[np.diff(holes)[:, 0] >= _HOLE_S], *recording.span_s)
    return replace(found, steps=steps, features=features, warnings=brief, used=used)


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
        rhythm = rhythm_features(measurement.beats)
        scores = packaged("rr-episodes").classifiers["default"].score(rhythm.values)
        return strip_verdict.judge_strips(measurement.features, classifier, (rhythm.spans, scores))
