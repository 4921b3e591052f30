"""Our method for intervals: boosted trees on the rhythm around each beat, smoothed into episodes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from scipy.special import expit

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.features.options import DEFAULT_RHYTHM, RhythmOptions
from afib.features.rhythm import compute_rhythm_features
from afib.features.rhythm_rows import MIN_STRETCH_INTERVALS
from afib.methods.base import Method
from afib.models.classifier import Classifier
from afib.recording import Recording
from afib.results.judgement import Judgement
from afib.results.measurement import Measurement
from afib.settings import Settings, setting
from afib.steps import any_beats, chest_doubts, rhythm_settings
from afib.steps.episodes import EPISODES, judge_episodes, scale_smoothing
from afib.steps.step import Step, cached

if TYPE_CHECKING:
    from afib.models.fit import TrainingRows


@dataclass(frozen=True)
class RuleOutParameters:
    """When a short recording is enough to rule AF out."""

    # With more judged time than this, lost beats do not matter. Origin: chosen by hand.
    min_conclusive_s: float = 180.0
    # The limit on the rows' mean score falls from 1, with nothing lost, to its lowest with this fraction of the time
    # lost. Origin: chosen by hand.
    strictest_lost_fraction: float = 0.15
    # That lowest limit, as a fraction of the decision threshold. Origin: chosen by hand.
    strictest_threshold_fraction: float = 0.2
    # Less judged time gets a warning. Origin: chosen by hand, not tuned.
    min_reliable_s: float = 40.0


@dataclass(frozen=True)
class RhythmTreeParameters:
    """The size of the boosted trees."""

    # The number of trees. Origin: cross-validation by record on `ltafdb` and `nsrdb`.
    tree_count: int = 300
    # The most leaves of a tree. Origin: cross-validation by record on `ltafdb` and `nsrdb`.
    max_leaves: int = 31
    # The factor on each tree's contribution. Origin: chosen by hand.
    learning_rate: float = 0.08
    # The fraction of the features that each split may choose from. Origin: chosen by hand.
    feature_fraction: float = 0.3


RULE_OUT = RuleOutParameters()
RHYTHM_TREES = RhythmTreeParameters()

# fmt: off
RHYTHM_STEPS = (
    Step("features", "features", "Features",
         "For each feature, look at whether the value lies nearer to what is usual in AF or without AF."),
    Step("verdict", "result", "Rhythm model",
         "Look for stretches where the score stays above the threshold for as long as the shortest episode."),
)
# fmt: on


class EpisodeSettings(Settings):
    # fmt: off
    window_beats: int = setting(DEFAULT_RHYTHM.window_length, "Window length",
        "The rhythm is measured in three windows: one of this length, one a third as long, and one 2.7 times as long.",
        step="features", unit="beats", limits=(24, 144, 6))
    equal_percent: float = rhythm_settings.make_equal_setting()
    early_percent: float = rhythm_settings.make_early_setting()
    pattern_beats: int = setting(DEFAULT_RHYTHM.max_lag, "Longest pattern",
        "The longest repeating pattern of intervals that is looked for. Every fourth beat early is a pattern of 4.",
        step="features", unit="beats", limits=(3, 12, 1))
    threshold: float = setting(0.5, "Decision threshold", "Lower finds more AF, and raises more false alarms.",
        step="verdict", limits=(0.05, 0.95, 0.05))
    min_episode_s: float = rhythm_settings.make_min_episode_setting()
    smoothing: float = rhythm_settings.make_smoothing_setting()
    # fmt: on

    @property
    def feature_options(self) -> RhythmOptions:
        return RhythmOptions(self.window_beats, self.equal_percent, self.early_percent, self.pattern_beats)


S = TypeVar("S", bound=EpisodeSettings)


def add_rhythm_features(measurement: Measurement, options: RhythmOptions) -> Measurement:
    """Add the rhythm's features to a measurement of beats."""
    if measurement.problem or measurement.beats is None:
        return measurement
    features = compute_rhythm_features(measurement.beats, unedited_beats=measurement.uncorrected_beats, options=options)
    if not len(features.values):
        problem = any_beats.format_too_few_intervals(measurement.beats, MIN_STRETCH_INTERVALS)
        return replace(measurement, problem=problem)
    judged_s, warnings = spans.total_duration_s(features.spans), measurement.warnings
    if judged_s < RULE_OUT.min_reliable_s:
        warnings += (f"Only {judged_s:.0f} s could be judged. A minute or more is more reliable.",)
    return replace(measurement, steps={**measurement.steps, "features": features}, features=features, warnings=warnings)


class RhythmMethod(Method[S]):
    """The fitting and judging that `rr-episodes` and `mcg-beats` share."""

    def fit(self, rows: TrainingRows, settings: S, *, calibrate: bool = True) -> Classifier:
        from afib.models.fit import boosted_trees, fit

        trees = boosted_trees(
            len(rows.values),
            rounds=RHYTHM_TREES.tree_count,
            leaves=RHYTHM_TREES.max_leaves,
            learning_rate=RHYTHM_TREES.learning_rate,
            feature_fraction=RHYTHM_TREES.feature_fraction,
        )
        # Trees fitted by log loss already give log-odds.
        return fit(rows, [trees], calibrate=False)

    def judge(self, measurement: Measurement, classifier: Classifier, settings: S) -> Judgement:
        features = measurement.features
        assert features is not None
        scores = classifier.score(features.select_columns(classifier.features))
        judge_scores = partial(
            judge_episodes,
            row_spans=features.spans,
            switch_probability=scale_smoothing(EPISODES.switch_probability, settings.smoothing),
            threshold=settings.threshold,
            min_episode_s=settings.min_episode_s,
        )
        judgement = judge_scores(scores)
        if judgement.verdict == "not_af" and not _can_rule_out_af(scores, features.spans, settings.threshold):
            return Judgement(
                "unreadable",
                f"AF cannot be ruled out: {_compute_lost_fraction(features.spans):.0%} of the time was lost to "
                "movement or poor signal, and the beats that are left are too uneven. "
                "Record again for two minutes, keeping still and silent and breathing quietly.",
            )
        beats, chest = measurement.beats, measurement.chest_evidence
        if beats is None or chest is None:
            return judgement
        if chest_doubts.is_explained_by_breathing(judgement, scores, beats, chest):
            lowered = judge_scores(scores - chest_doubts.SHORT.breathing_log_odds)
            return replace(lowered, summary=chest_doubts.BREATHING_SUMMARY)
        doubt = chest_doubts.find_doubt(judgement, scores, beats, chest)
        return Judgement("unreadable", doubt) if doubt else judgement


def _can_rule_out_af(scores: Floats, row_spans: Spans, threshold: float) -> bool:
    """Tell whether the beats that were not lost are many enough, or clearly enough something other than AF.

    The lost beats are no fair sample, since a beat after a short interval is the faintest. And with fewer beats the
    trees grow unsure, which must not count as "not AF". So the more is lost, the surer they must be.
    """
    if spans.total_duration_s(row_spans) > RULE_OUT.min_conclusive_s:
        return True
    max_mean_score = np.interp(
        _compute_lost_fraction(row_spans),
        (0.0, RULE_OUT.strictest_lost_fraction),
        (1.0, RULE_OUT.strictest_threshold_fraction * threshold),
    )
    return bool(expit(scores).mean() < max_mean_score)


def _compute_lost_fraction(row_spans: Spans) -> float:
    """Return the fraction of the time from the first row to the last that no row covers."""
    return 1 - spans.total_duration_s(row_spans) / (row_spans[-1, 1] - row_spans[0, 0])


@cached(None)
def _measure_beats(recording: Recording, settings: EpisodeSettings) -> Measurement:
    return any_beats.measure(recording)


@cached("features")
def _measure(recording: Recording, settings: EpisodeSettings) -> Measurement:
    return add_rhythm_features(_measure_beats(recording, settings), settings.feature_options)


class RrEpisodes(RhythmMethod[EpisodeSettings]):
    id = "rr-episodes"
    title = "Intervals (afib)"
    summary = "Finds AF episodes from the intervals alone, and tells them from premature beats and breathing."
    signals = ("rr", "ecg", "mcg")
    settings_type = EpisodeSettings
    steps = (*any_beats.STEPS, *RHYTHM_STEPS)

    def measure(self, recording: Recording, settings: EpisodeSettings) -> Measurement:
        return _measure(recording, settings)
