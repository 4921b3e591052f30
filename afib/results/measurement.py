"""What a method measures in a recording before any model is asked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.features.table import FeatureTable
from afib.findings.finding import Finding
from afib.recording import Beats


@dataclass(frozen=True, eq=False)
class Measurement:
    """The beats, features and findings of one recording.

    Attributes
    ----------
    steps
        Each step's intermediate result, by the step's id.
    features
        The classifier's input. None if there is a `problem`.
    problem
        Why nothing can be judged, and what to do about it.
    beats
        The beats that the features rest on.
    used_spans
        The time that the features were computed from, where that is less than their spans.
    auxiliary_beats
        The default detector's beats, for a method whose features need no beats.
    findings
        The findings that do not depend on the verdict.
    uncorrected_beats
        The beats as they were before the user's edits, if there are any edits.
    missing_p_log_odds
        For each of the `beats`, the log-odds that it has no P wave.
    """

    steps: Mapping[str, Any]
    features: FeatureTable | None = None
    problem: str = ""
    beats: Beats | None = None
    heart_rate_bpm: float | None = None
    warnings: tuple[str, ...] = ()
    used_spans: Spans | None = None
    auxiliary_beats: Beats | None = None
    findings: tuple[Finding, ...] = ()
    uncorrected_beats: Beats | None = None
    missing_p_log_odds: Floats | None = None

    @property
    def available_beats(self) -> Beats | None:
        """The method's own beats, or else the default detector's. None if no interval is trusted."""
        beats = self.beats or self.auxiliary_beats
        return beats if beats is not None and beats.trusted.any() else None
