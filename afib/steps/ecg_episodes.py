"""From an ECG's strips and beats to episodes and a verdict, in one way for every length."""

from dataclasses import dataclass, replace

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats, Ints, Mask
from afib.common.spans import Spans
from afib.models.classifier import Classifier
from afib.results.judgement import MIN_EPISODE_S, Judgement
from afib.results.measurement import BeatEvidence, Measurement
from afib.steps import episodes, strip_verdict
from afib.steps.episodes import EPISODES
from afib.wording.scale import PROBABILITY, SCORE


@dataclass(frozen=True)
class EcgEpisodeParameters:
    """How the evidence of strips, intervals and P waves is weighed at each beat.

    "The episode development data" are `mitdb`, the development people of `cinc2017`, `chapman`, `ptbxl`, `vhd` and
    `wards`, and simulated paroxysms in their ECGs.
    """

    # The weight of the log-odds of a beat's strip. Origin: set on the episode development data.
    strip_weight: float = 0.25
    # The weight of the log-odds from the intervals. Origin: set on the episode development data.
    interval_weight: float = 0.05
    # They count no lower than this: a fifth of real AF strips look too regular to the interval model.
    # Origin: set on the episode development data.
    min_interval_log_odds: float = -1.0
    # The weight of the log-odds from the beat's own P wave. Origin: set on the episode development data.
    p_wave_weight: float = 0.9
    # The most log-odds that a ventricular or paced beat gives for AF. Origin: set on the episode development data.
    max_unconducted_log_odds: float = 0.05
    # The chance that the rhythm changes from one beat to the next. Origin: set on the episode development data.
    switch_probability: float = 0.01
    # A run that the start or the end of the recording cuts off lasted longer than is seen, and makes the verdict AF
    # from this fraction of the shortest episode. Origin: chosen by hand.
    min_cut_off_fraction: float = 25 / 30


ECG_EPISODES = EcgEpisodeParameters()


def judge(
    measurement: Measurement, classifier: Classifier, min_episode_s: float = MIN_EPISODE_S, smoothing: float = 1.0
) -> Judgement:
    """Find the episodes beat by beat, in the main strips that are not noisy."""
    features, beats, is_overlapping = measurement.features, measurement.beat_evidence, measurement.is_overlapping_row
    assert features is not None and beats is not None and is_overlapping is not None
    assert measurement.used_spans is not None
    labels, af_probability = strip_verdict.classify(classifier, features.select_columns(classifier.features))
    is_main = (labels != "noisy") & ~is_overlapping
    judged_spans = spans.intersect(features.spans[is_main], measurement.used_spans)
    beats = beats.select(spans.contain(judged_spans, beats.intervals.mean(axis=1)))
    if not len(beats.intervals):
        return strip_verdict.TOO_NOISY

    strip_scores = np.where(labels == "noisy", -np.inf, strip_verdict.to_log_odds(af_probability))
    strip_of_beat = _find_most_af_like_strips(beats.intervals.mean(axis=1), features.spans, strip_scores, is_main)
    scores, rows = strip_scores[strip_of_beat], _stretch_to_edges(beats.intervals, judged_spans)
    switch_probability = episodes.scale_smoothing(ECG_EPISODES.switch_probability, smoothing)
    log_odds = episodes.smooth_rows(_weigh_evidence(scores, beats), rows, switch_probability)
    min_cut_off_s = ECG_EPISODES.min_cut_off_fraction * min_episode_s
    judgement = episodes.judge_smoothed_log_odds(
        log_odds, scores, rows, min_episode_s=min_episode_s, min_cut_off_s=min_cut_off_s
    )
    return replace(
        strip_verdict.add_rhythm(episodes.cap_score(judgement, scores), labels[is_main]),
        explained_row=int(strip_of_beat[judgement.explained_row]),
        # The classifier is calibrated on single strips, and the highest score of many is not.
        scale=PROBABILITY if np.sum(~is_overlapping) == 1 else SCORE,
    )


def _weigh_evidence(strip_scores: Floats, beats: BeatEvidence) -> Floats:
    """Return each beat's log-odds of AF, before smoothing, given the score of its strip."""
    evidence = (
        ECG_EPISODES.strip_weight * np.clip(strip_scores, -EPISODES.max_log_odds, EPISODES.max_log_odds)
        + ECG_EPISODES.interval_weight * np.maximum(beats.interval_log_odds, ECG_EPISODES.min_interval_log_odds)
        + ECG_EPISODES.p_wave_weight * beats.missing_p_log_odds
    )
    return np.where(beats.is_conducted, evidence, np.minimum(evidence, ECG_EPISODES.max_unconducted_log_odds))


def _find_most_af_like_strips(times_s: Floats, strips: Spans, scores: Floats, is_main: Mask) -> Ints:
    """Return, for each time, the strip with the highest score among those that hold it. A main strip holds each."""
    best = np.flatnonzero(is_main)[np.searchsorted(strips[is_main, 1], times_s)]
    for strip in np.flatnonzero(~is_main):
        inside = slice(*np.searchsorted(times_s, strips[strip]))
        best[inside] = np.where(scores[strip] > scores[best[inside]], strip, best[inside])
    return best


def _stretch_to_edges(intervals: Spans, judged_spans: Spans) -> Spans:
    """Let the first and the last interval in each judged span reach its ends, so that the time beside them counts."""
    first, end = np.searchsorted(intervals.mean(axis=1), judged_spans).T
    has_intervals = end > first
    rows = intervals.copy()
    rows[first[has_intervals], 0], rows[end[has_intervals] - 1, 1] = judged_spans[has_intervals].T
    return rows
