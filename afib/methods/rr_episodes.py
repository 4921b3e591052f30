"""Our method for intervals: boosted trees on the rhythm around each beat, smoothed into episodes."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from afib import spans
from afib.analysis import Judgement, Measurement
from afib.features.rhythm import FEWEST_INTERVALS, rhythm_features
from afib.methods import beat_source
from afib.methods.base import Method, S, Step, cached
from afib.methods.episodes import judge_episodes
from afib.models.classifier import Classifier
from afib.recording import Recording
from afib.settings import Settings, setting

if TYPE_CHECKING:
    from afib.models.fit import Rows

# Chosen by record-wise cross-validation on ltafdb and nsrdb, as were the trees' sizes.
_WEIGHT, _SWITCH = 0.3, 1e-3
VERDICT = Step(
    "verdict",
    "result",
    "Rhythm model",
    "Boosted trees ask, around every beat, how irregular the intervals are and whether that has a pattern, "
    "as premature beats and breathing do. Their answers are joined into episodes.",
)


def threshold_setting() -> float:
    help = "Lower finds more AF, and raises more false alarms."
    return setting(0.5, "Decision threshold", help, step="verdict", limits=(0.05, 0.95, 0.05))


class EpisodeSettings(Settings):
    threshold: float = threshold_setting()


def with_rhythm(found: Measurement) -> Measurement:
    """Add the rhythm's features to a measurement of beats."""
    if found.problem or found.beats is None:
        return found
    features = rhythm_features(found.beats)
    if not len(features.values):
        return replace(found, problem=beat_source.too_few(found.beats, FEWEST_INTERVALS))
    judged_s = spans.total(features.spans)
    brief = (f"Only {judged_s:.0f} s could be judged. A minute or more is more reliable.",) * (judged_s < 40)
    return replace(found, features=features, warnings=(*found.warnings, *brief))


class RhythmModel(Method[S]):
    """The fitting and judging that `rr-episodes` and `mcg-beats` share."""

    def fit(self, rows: Rows, settings: S, *, calibrate: bool = True) -> Classifier:
        from afib.models.fit import boosted_trees, fit

        # Trees fitted by log loss already give log-odds.
        return fit(rows, [boosted_trees(len(rows.values), rounds=300, leaves=31, rate=0.08, draw=0.3)], calibrate=False)

    def judge(self, measurement: Measurement, classifier: Classifier, settings: S) -> Judgement:
        features = measurement.features
        assert features is not None
        scores = classifier.score(features.columns(classifier.features))
        threshold = settings.model_dump()["threshold"]
        return judge_episodes(scores, features.spans, weight=_WEIGHT, switch=_SWITCH, threshold=threshold)


@cached(None)
def _measure(recording: Recording, settings: EpisodeSettings) -> Measurement:
    return with_rhythm(beat_source.measure(recording))


class RrEpisodes(RhythmModel[EpisodeSettings]):
    id = "rr-episodes"
    title = "Intervals (afib)"
    summary = "Finds AF episodes from the intervals alone, and tells them from premature beats and breathing."
    signals = ("rr", "ecg", "mcg")
    settings_type = EpisodeSettings
    steps = (*beat_source.STEPS, VERDICT)

    def measure(self, recording: Recording, settings: EpisodeSettings) -> Measurement:
        return _measure(recording, settings)
