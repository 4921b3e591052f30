"""What a method measures in a recording before any model is asked."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from afib.common.arrays import Floats, Mask
from afib.common.spans import Spans
from afib.features.ecg.missing_p_waves import PWindows
from afib.features.table import FeatureTable
from afib.findings.finding import Finding, Objection
from afib.recording import Beats


@dataclass(frozen=True, eq=False)
class BeatEvidence:
    """What each of an ECG's `intervals`, and the beat that ends it, says of AF.

    Attributes
    ----------
    interval_log_odds, missing_p_log_odds
        The log-odds of AF from the intervals around it, and from the lack of a P wave; zero where they cannot tell.
    is_conducted
        Whether the beat came from the atria. A ventricular or paced beat says nothing of them.
    """

    intervals: Spans
    interval_log_odds: Floats
    missing_p_log_odds: Floats
    is_conducted: Mask

    def select(self, is_selected: Mask) -> "BeatEvidence":
        return BeatEvidence(*(getattr(self, field.name)[is_selected] for field in fields(self)))


@dataclass(frozen=True)
class ChestEvidence:
    """What chest motion says of its beats, beyond their timing.

    Attributes
    ----------
    follows_breathing_to_the_end
        Whether the pulse follows the breathing over all beats, and also over the later ones alone.
    rounding_doubt
        Why an uneven pulse may come from the sensor's rounding, and what to do about it; empty if it cannot.
    """

    follows_breathing_to_the_end: bool = False
    rounding_doubt: str = ""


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
    objections
        Why an ECG may not be called normal, whatever the model says.
    uncorrected_beats
        The beats as they were before the user's edits, if there are any edits.
    p_windows
        The stretch before each of an ECG's R peaks, at the default settings, which two steps search for P waves.
    beat_evidence
        What each beat of an ECG says for or against AF.
    chest_evidence
        What chest motion says for or against an uneven pulse being AF.
    is_overlapping_row
        Marks the rows of `features` that take a second look at a part of other rows. No model is fitted to them.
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
    objections: tuple[Objection, ...] = ()
    uncorrected_beats: Beats | None = None
    p_windows: PWindows | None = None
    beat_evidence: BeatEvidence | None = None
    is_overlapping_row: Mask | None = None
    chest_evidence: ChestEvidence | None = None

    @property
    def training_values(self) -> Floats:
        """The rows of the features that a model may be fitted to under the recording's label."""
        assert self.features is not None
        values = self.features.values
        return values if self.is_overlapping_row is None else values[~self.is_overlapping_row]

    @property
    def available_beats(self) -> Beats | None:
        """The method's own beats, or else the default detector's. None if no interval is trusted."""
        beats = self.beats or self.auxiliary_beats
        return beats if beats is not None and beats.trusted.any() else None
