"""What every method provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar, Generic

from afib.analysis import Analysis
from afib.errors import AfibError, quoted
from afib.models.classifier import Classifier
from afib.models.model import Model
from afib.recording import SIGNAL_NAMES, Recording, Signal
from afib.results.judgement import Judgement
from afib.results.measurement import Measurement
from afib.steps import reader_episodes, reader_types
from afib.steps.ecg_danger import explain_unreadable
from afib.steps.step import S, Step

if TYPE_CHECKING:
    from afib.models.fit import TrainingRows


class Method(ABC, Generic[S]):
    """A way from a recording to a verdict: `measure` without a model, then `judge` with one."""

    id: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]
    signals: ClassVar[tuple[Signal, ...]]
    steps: ClassVar[tuple[Step, ...]]
    settings_type: type[S]

    @abstractmethod
    def measure(self, recording: Recording, settings: S) -> Measurement:
        """Run every step up to the features."""

    @abstractmethod
    def fit(self, rows: TrainingRows, settings: S, *, calibrate: bool = True) -> Classifier:
        """Fit the classifier that these settings ask for."""

    @abstractmethod
    def judge(self, measurement: Measurement, classifier: Classifier, settings: S) -> Judgement:
        """Reach a verdict on a measurement that has features."""

    def variant_name(self, features: tuple[str, ...], settings: S) -> str:
        """Name the classifier, within a model, that suits these features and settings."""
        return "default"

    def check_signal(self, recording: Recording) -> None:
        """Refuse a signal that the method cannot read."""
        if recording.signal not in self.signals:
            signal_names = " or ".join(SIGNAL_NAMES[signal] for signal in self.signals)
            raise AfibError(
                f"{self.id} reads {signal_names}, and this recording is {SIGNAL_NAMES[recording.signal]}. "
                "Choose another method or another signal."
            )

    def run(self, recording: Recording, settings: S, model: Model) -> Analysis:
        """Measure and judge."""
        self.check_signal(recording)
        if model.method != self.id:
            raise AfibError(f"This model is for {quoted(model.method)}, not {self.id}. Choose that method.")
        measurement = reader_types.apply_to_beats_without_shapes(self.measure(recording, settings), recording.edits)
        features = measurement.features
        if features is None:
            unreadable = _put_danger_first(Judgement("unreadable", measurement.problem), recording, measurement)
            unreadable = reader_episodes.apply_marks(unreadable, recording)
            return Analysis(recording, self.id, settings, measurement, unreadable, model, classifier=None)
        variant = self.variant_name(features.names, settings)
        classifier = self._select_classifier(model, variant, features.names)
        judgement = _put_danger_first(self.judge(measurement, classifier, settings), recording, measurement)
        judgement = reader_episodes.apply_rejections(judgement, recording.edits.rejected_spans, features.spans)
        judgement = reader_episodes.apply_marks(judgement, recording)
        return Analysis(recording, self.id, settings, measurement, judgement, model, classifier, variant)

    def _select_classifier(self, model: Model, variant: str, features: tuple[str, ...]) -> Classifier:
        classifier = model.classifiers.get(variant)
        if classifier is not None and not set(classifier.features) <= set(features):
            raise AfibError(
                "The model has no classifier for this recording and these settings: it needs features that they do "
                "not give. Use the settings and sensors it was trained with."
            )
        if classifier is None:
            raise AfibError(
                f"The model has no classifier for this recording and these settings ({variant}); it has "
                f"{quoted(', '.join(model.classifiers), 200)}. Use the settings and sensors it was trained with."
            )
        return classifier


def _put_danger_first(judgement: Judgement, recording: Recording, measurement: Measurement) -> Judgement:
    """Give no advice on recording technique where a dangerous rhythm may be why an ECG is unreadable."""
    if judgement.verdict != "unreadable" or recording.signal != "ecg":
        return judgement
    return replace(judgement, summary=explain_unreadable(measurement.findings) or judgement.summary)
