"""The result of a method: the verdict, the evidence, and each step's intermediate result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

from afib import spans
from afib.arrays import Floats
from afib.features.table import FeatureTable
from afib.models.classifier import Classifier
from afib.models.explain import Explanation, explain
from afib.models.model import Model
from afib.recording import Beats, Recording
from afib.settings import Settings
from afib.spans import Spans

Verdict: TypeAlias = Literal["af", "not_af", "unreadable"]
VERDICT_NAMES: dict[Verdict, str] = {"af": "AF", "not_af": "Not AF", "unreadable": "Unreadable"}
HEADLINES: dict[Verdict, str] = {
    "af": "Signs of atrial fibrillation",
    "not_af": "No sign of atrial fibrillation",
    "unreadable": "Unreadable: no verdict",
}
NEXT_STEPS: dict[Verdict, str] = {
    "af": "Ask a clinician to confirm it.",
    "not_af": "AF can come and go, so one recording does not rule it out. Atrial flutter can be missed.",
    "unreadable": "",
}
DISCLAIMER = "afib is not a medical device. Only an ECG read by a clinician decides whether this is AF."


@dataclass(frozen=True, eq=False)
class Measurement:
    """All that a method finds before any model is asked.

    `problem` says why nothing can be judged, and what to do; `features` is None when it is set. `used` is
    the time behind the features, where that is less than their spans.
    """

    steps: Mapping[str, Any]
    features: FeatureTable | None = None
    problem: str = ""
    beats: Beats | None = None
    heart_rate_bpm: float | None = None
    warnings: tuple[str, ...] = ()
    used: Spans | None = None


@dataclass(frozen=True, eq=False)
class Judgement:
    """What a model makes of a measurement.

    `timeline` is the probability of AF in each of the `judged` stretches. `row` is the row of the features
    to explain.
    """

    verdict: Verdict
    summary: str
    probability: float | None = None
    timeline: Floats = field(default_factory=lambda: np.empty(0))
    judged: Spans = field(default_factory=spans.of)
    row: int = 0
    episodes: Spans = field(default_factory=spans.of)
    af_burden: float | None = None
    rhythm: str | None = None


@dataclass(frozen=True, eq=False)
class Analysis:
    """One method's result on one recording. `to_dict` gives what ``afib analyze --json`` prints."""

    recording: Recording
    method: str
    settings: Settings
    measurement: Measurement = field(repr=False)
    judgement: Judgement = field(repr=False)
    model: Model = field(repr=False)
    classifier: Classifier | None = field(repr=False)

    @property
    def verdict(self) -> Verdict:
        return self.judgement.verdict

    @property
    def probability(self) -> float | None:
        return self.judgement.probability

    @property
    def rhythm(self) -> str | None:
        """For an ECG: normal, af, other or noisy. None where the method cannot tell normal from other."""
        if self.recording.signal != "ecg":
            return None
        return self.judgement.rhythm or {"af": "af", "unreadable": "noisy"}.get(self.verdict)

    @property
    def heart_rate_bpm(self) -> float | None:
        return None if self.verdict == "unreadable" else self.measurement.heart_rate_bpm

    @property
    def beats_s(self) -> Floats:
        beats = self.measurement.beats
        return np.empty(0) if beats is None or self.verdict == "unreadable" else beats.times_s

    @cached_property
    def readable(self) -> Spans:
        """The time that was judged."""
        used = self.judgement.judged if self.measurement.used is None else self.measurement.used
        return spans.intersect(used, spans.complement(self.recording.gaps, *self.recording.span_s))

    @property
    def readable_share(self) -> float:
        start_s, end_s = self.recording.span_s
        return min(spans.total(self.readable) / (end_s - start_s), 1.0) if end_s > start_s else 0.0

    @cached_property
    def explanation(self) -> Explanation | None:
        """Why the model scored the most telling part as it did. Computed on first use."""
        if self.classifier is None or self.measurement.features is None or self.verdict == "unreadable":
            return None
        return explain(self.classifier, self.measurement.features, self.judgement.row)

    @property
    def reasons(self) -> list[str]:
        evidence = self.explanation.sentences(af=self.verdict == "af") if self.explanation else []
        return [self.judgement.summary, *evidence]

    @property
    def unfitted_settings(self) -> list[str]:
        """Describe each setting whose value is not the one that the model was fitted with."""
        found = []
        for name, spec in self.settings.specs().items():
            value, fitted = getattr(self.settings, name), self.model.card.settings.get(name, spec.default)
            if spec.fitted and value != fitted:
                found.append(f"{spec.label} is {spec.shown(value)}, not {spec.shown(fitted)}")
        return found

    @property
    def warnings(self) -> list[str]:
        found = [*self.recording.warnings, *self.measurement.warnings]
        if edits := self.recording.edits.describe():
            found.insert(0, edits)
        if self.recording.simulated:
            found.insert(0, "This recording is simulated.")
        if changed := self.unfitted_settings:
            found.append(
                "The settings differ from those the model was fitted with, so its measured accuracy "
                f"does not apply: {'; '.join(changed)}."
            )
        return found

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, ready for JSON."""
        return self.numbers() | {"reasons": self.reasons, "warnings": self.warnings}

    def numbers(self) -> dict[str, Any]:
        """Return the result without its sentences, which spares working out the explanation."""
        recording, judgement = self.recording, self.judgement
        return {
            "file": recording.name,
            "signal": recording.signal,
            "method": self.method,
            "sampling_rate_hz": _rounded(recording.fs or None, 3),
            "duration_s": _rounded(recording.duration_s, 3),
            "verdict": self.verdict,
            "probability": _rounded(self.probability, 4),
            "rhythm": self.rhythm,
            "heart_rate_bpm": _rounded(self.heart_rate_bpm, 1),
            "beats_s": self.beats_s.round(4).tolist(),
            "episodes": [{"start_s": a, "end_s": b} for a, b in judgement.episodes.round(3).tolist()],
            "af_burden": _rounded(judgement.af_burden, 4),
        }


def percent(probability: float | None) -> str:
    """Write a probability without ever claiming certainty."""
    if probability is None:
        return "–"
    return "> 99%" if probability > 0.99 else "< 1%" if probability < 0.01 else f"{probability:.0%}"


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(float(value), digits)
