"""Our method for intervals: boosted trees on the rhythm around each beat, smoothed into episodes."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import expit

from afib.analysis import Judgement, Measurement
from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.features.rhythm import rhythm_features
from afib.features.rhythm_rows import FEWEST_INTERVALS
from afib.methods.base import Method
from afib.models.classifier import Classifier
from afib.recording import Recording
from afib.settings import Settings, setting
from afib.steps import any_beats
from afib.steps.episodes import judge_episodes
from afib.steps.step import S, Step, cached

if TYPE_CHECKING:
    from afib.models.fit import Rows

_LOST = (0.0, 0.15)  # the shares of lost time over which the bar for "not AF" comes down
_SURE = 0.2  # of the threshold
_RELIABLE_S = 40.0
_PLENTY_S = 180.0  # so much signal decides by itself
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
    features = rhythm_features(found.beats, like=found.uncorrected)
    if not len(features.values):
        return replace(found, problem=any_beats.too_few(found.beats, FEWEST_INTERVALS))
    judged_s = spans.total(features.spans)
    brief = (f"Only {judged_s:.0f} s could be judged. A minute or more is more reliable.",)
    return replace(found, features=features, warnings=found.warnings + (brief if judged_s < _RELIABLE_S else ()))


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
        found = judge_episodes(scores, features.spans, threshold=threshold)
        if found.verdict == "not_af" and (doubt := _doubt(scores, features.spans, threshold)):
            return Judgement("unreadable", doubt)
        return found


def _doubt(scores: Floats, rows: Spans, threshold: float) -> str:
    """Say why AF cannot be ruled out, if beats were lost and the rest are not clearly something else.

    The lost beats are no fair sample, since a beat after a short interval is the faintest. And with fewer beats the
    trees grow unsure, which must not count as "not AF". So the more is lost, the surer they must be.
    """
    judged_s = spans.total(rows)
    lost = 1 - judged_s / (rows[-1, 1] - rows[0, 0])
    if judged_s > _PLENTY_S or expit(scores).mean() < np.interp(lost, _LOST, (1, _SURE * threshold)):
        return ""
    return (
        f"AF cannot be ruled out: {lost:.0%} of the time was lost to movement or poor signal, and the beats that are "
        "left are too uneven. Record again, keeping still and silent for two minutes."
    )


@cached(None)
def _measure(recording: Recording, settings: EpisodeSettings) -> Measurement:
    return with_rhythm(any_beats.measure(recording))


class RrEpisodes(RhythmModel[EpisodeSettings]):
    id = "rr-episodes"
    title = "Intervals (afib)"
    summary = "Finds AF episodes from the intervals alone, and tells them from premature beats and breathing."
    signals = ("rr", "ecg", "mcg")
    settings_type = EpisodeSettings
    steps = (*any_beats.STEPS, VERDICT)

    def measure(self, recording: Recording, settings: EpisodeSettings) -> Measurement:
        return _measure(recording, settings)
