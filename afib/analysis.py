"""The result of a method: the verdict, the evidence, and each step's intermediate result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.features.table import FeatureTable
from afib.findings import premature
from afib.findings.finding import Finding, spans_of
from afib.hrv.settings import HrvSettings
from afib.models.classifier import Classifier
from afib.models.explain import Explanation, explain
from afib.models.model import Model, Score
from afib.recording import Beats, Recording
from afib.settings import Settings
from afib.wording import reasons
from afib.wording.scale import SCORE, Scale
from afib.wording.statement import Statement, Verdict

if TYPE_CHECKING:
    from afib.findings.overview import Overview
    from afib.hrv.measures import Variability

_USUAL_BPM = (30, 210)  # the detectors follow little beyond
THROUGHOUT = 0.95  # the few beats outside such a burden of AF are the episodes' own edges


@dataclass(frozen=True, eq=False)
class Measurement:
    """All that a method finds before any model is asked.

    `problem` says why nothing can be judged, and what to do; `features` is None when it is set. `used` is
    the time behind the features, where that is less than their spans. `pulse` holds the found beats for a method that
    works without them. `findings` are those that need no verdict. `uncorrected` holds the beats as they were
    before any edit, if there is one. `missing_p` is the log-odds that each of the `beats` has no P wave.
    """

    steps: Mapping[str, Any]
    features: FeatureTable | None = None
    problem: str = ""
    beats: Beats | None = None
    heart_rate_bpm: float | None = None
    warnings: tuple[str, ...] = ()
    used: Spans | None = None
    pulse: Beats | None = None
    findings: tuple[Finding, ...] = ()
    uncorrected: Beats | None = None
    missing_p: Floats | None = None


@dataclass(frozen=True, eq=False)
class Judgement:
    """What a model makes of a measurement.

    `timeline` is the `probability` of each of the `judged` stretches, and `scale` says what that number is; above
    `boundary` it is AF. `row` is the row of the features to explain. Where only some stretches vote, `voters`
    lists them.
    """

    verdict: Verdict
    summary: str
    probability: float | None = None
    timeline: Floats = field(default_factory=lambda: np.empty(0))
    judged: Spans = field(default_factory=spans.of)
    row: int = 0
    voters: tuple[int, ...] = ()
    episodes: Spans = field(default_factory=spans.of)
    af_burden: float | None = None
    rhythm: str | None = None
    scale: Scale = SCORE
    boundary: float = 0.5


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
    variant: str = ""
    hrv: HrvSettings = field(default_factory=HrvSettings, repr=False)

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
        return self.statement.rhythm or {"af": "af", "unreadable": "noisy"}.get(self.verdict)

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
        judged, used = self.judgement.judged, self.measurement.used
        judged = judged if used is None else spans.intersect(judged, used)
        if len(judged) and self.recording.signal != "rr":  # the waveform of a pause was read, though it has no beat
            judged = np.vstack((judged, spans_of(self.measurement.findings, "pause")))
        return spans.intersect(judged, spans.complement(self.recording.gaps, *self.recording.span_s))

    @property
    def findings(self) -> list[dict[str, str | float]]:
        """What a reader must not miss besides AF, in order of time. Each has `kind`, `start_s`, `end_s` and `text`."""
        return [finding.to_dict() for finding in self.statement.findings]

    def _findings(self) -> tuple[Finding, ...]:
        found, beats = list(self.measurement.findings), self.pulse
        if beats is not None and self.verdict != "unreadable" and (self.judgement.af_burden or 0) < THROUGHOUT:
            found += premature.find(beats, np.vstack((self.judgement.episodes, spans_of(found, "flutter"))))
        return tuple(sorted(found, key=lambda finding: finding.start_s))

    @cached_property
    def statement(self) -> Statement:
        """The result in words."""
        judgement, (start_s, end_s) = self.judgement, self.recording.span_s
        return Statement(
            self.verdict,
            judgement.rhythm,
            judgement.summary,
            self.recording.signal,
            self._findings(),
            judgement.episodes,
            spans.total(self.readable),
            end_s - start_s,
        )

    @property
    def readable_share(self) -> float:
        start_s, end_s = self.recording.span_s
        return min(spans.total(self.readable) / (end_s - start_s), 1.0) if end_s > start_s else 0.0

    @property
    def pulse(self) -> Beats | None:
        """The beats, also where the method itself works without them; None if no interval is trusted."""
        beats = self.measurement.beats or self.measurement.pulse
        return beats if beats is not None and beats.trusted.any() else None

    @cached_property
    def variability(self) -> Variability | None:
        """The heart rate variability, by the settings in `hrv`."""
        from afib.hrv import measures, series

        if self.pulse is None:
            return None
        all_af = self.verdict == "af" and (self.judgement.af_burden or 0) >= THROUGHOUT
        return measures.Variability(
            series.select(self.pulse, self.judgement.episodes, self.hrv, all_af=all_af), self.hrv
        )

    @cached_property
    def overview(self) -> Overview | None:
        """The rates, burden and longest events of a recording of some minutes or more."""
        from afib.findings.overview import LONG_S, Overview

        whole = self.recording.span_s
        if self.pulse is None or self.verdict == "unreadable" or whole[1] - whole[0] < LONG_S:
            return None
        episodes, findings = self.judgement.episodes, self.statement.findings
        return Overview(self.pulse, whole, self.readable, episodes, findings, self.recording.time_of_day_s or 0.0)

    @cached_property
    def explanation(self) -> Explanation | None:
        """Why the model scored the most telling part as it did. Computed on first use."""
        if self.classifier is None or self.measurement.features is None or self.verdict == "unreadable":
            return None
        return explain(self.classifier, self.measurement.features, self.judgement.row)

    @property
    def reasons(self) -> list[str]:
        explanation, rejected = self.explanation, np.sort(spans.of(self.recording.edits.rejected_s))
        if explanation is None or spans.contain(rejected, np.mean(explanation.span_s, keepdims=True)):
            return [self.statement.summary]
        flutter = any(finding.kind == "flutter" for finding in self.statement.findings)
        return [self.statement.summary, *reasons.sentences(explanation, af=self.verdict == "af", flutter=flutter)]

    @property
    def accuracy(self) -> list[Score]:
        """The headline scores of the classifier that gave the verdict."""
        return self.model.card.evaluation.headline(self.variant)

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
        given_hz, rate_bpm = self.recording.reading.get("fs"), self.measurement.heart_rate_bpm
        if given_hz and self.recording.fs and not _USUAL_BPM[0] <= (rate_bpm or 0) <= _USUAL_BPM[1]:
            seen = f"a heart rate of {rate_bpm:.0f} bpm is hardly possible" if rate_bpm else "no heartbeat was found"
            found.append(f"The sampling rate was given as {given_hz:g} Hz, and {seen}. Check that rate.")
        if self.statement.unjudged:
            found.append(self.statement.unjudged)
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
            "findings": self.findings,
        }


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(float(value), digits)
