"""From the class probabilities of ECG strips to a verdict."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.special import logit

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.features.table import FeatureTable
from afib.models.classifier import Classifier
from afib.results.judgement import Judgement
from afib.steps.ecg_beats import RECORDING_ADVICE
from afib.steps.episodes import EPISODES, judge_episodes


@dataclass(frozen=True)
class StripVerdictParameters:
    """How the evidence of strips, intervals and P waves is weighed in an ECG of several strips."""

    # A strip's lowest log-odds: one with clear P waves outweighs the intervals. Origin: chosen by hand.
    min_strip_log_odds: float = -7
    # A strip's highest log-odds: one without P waves does not outweigh the intervals. Origin: chosen by hand.
    max_strip_log_odds: float = 5
    # The chance that the rhythm changes from one strip to the next. Origin: chosen by hand.
    strip_switch_probability: float = 0.1
    # The weight of one beat's score. Origin: set on the ECG of `vhd`, with and without simulated paroxysms.
    beat_weight: float = 0.15
    # The chance that the rhythm changes from one beat to the next.
    # Origin: set on the ECG of `vhd`, with and without simulated paroxysms.
    beat_switch_probability: float = 3e-3
    # The weight of a beat's own P wave. Origin: set on the ECG of `vhd`, with and without simulated paroxysms.
    p_wave_weight: float = 0.7
    # The fraction of a strip's score that is dropped at a beat whose P wave contradicts it.
    # Origin: set on the ECG of `vhd`, with and without simulated paroxysms.
    contradiction_discount: float = 0.5
    # The number of intervals whose median change tells whether the pulse is uneven. Origin: chosen by hand.
    unevenness_intervals: int = 7
    # Up to this median change of the interval's logarithm, the pulse is steady. Origin: chosen by hand.
    max_steady_log_change: float = 0.025
    # From this median change of the interval's logarithm, the pulse is fully uneven. Origin: chosen by hand.
    min_uneven_log_change: float = 0.06
    # A recording without AF is normal if this fraction of its readable strips is. Origin: chosen by hand, not tuned.
    min_normal_fraction: float = 0.5


STRIP_VERDICT = StripVerdictParameters()

_PROBABILITY_FLOOR = 1e-12  # keeps a strip that is surely noisy from dividing by zero
_MIN_AF_PROBABILITY = 1e-4  # keeps the log-odds finite
_SUMMARIES = {
    "af": "The trace looks like AF.",
    "normal": "The rhythm looks normal.",
    "other": "This does not look like AF, but not like a normal rhythm either. "
    "Premature beats, a fast or slow pulse, or an unusual beat shape can cause that; a clinician can tell which.",
}
_TOO_NOISY = Judgement("unreadable", f"The trace is too noisy to judge. {RECORDING_ADVICE}", rhythm="noisy")


@dataclass(frozen=True, eq=False)
class BeatEvidence:
    """For each of the `intervals`: the interval model's log-odds of AF, and those that its last beat has no P wave."""

    intervals: Spans
    af_log_odds: Floats
    missing_p_log_odds: Floats


def classify(classifier: Classifier, values: Floats) -> tuple[NDArray[np.str_], Floats]:
    """Return each strip's rhythm, and the probability of AF that it has if it is readable.

    A strip is noisy if that is its likeliest class; else AF if that is likelier than not; else the likelier
    of the other classes. A classifier of only AF and not AF gives "not_af" for those.
    """
    classes = np.array(classifier.classes)
    probabilities = classifier.probabilities(values)
    readable_probabilities = np.where(classes == "noisy", 0, probabilities) + _PROBABILITY_FLOOR
    af_probability = readable_probabilities[:, classifier.classes.index("af")] / readable_probabilities.sum(axis=1)
    likeliest_without_af = classes[np.where(classes == "af", 0, readable_probabilities).argmax(axis=1)]
    labels = np.where(af_probability > 0.5, "af", likeliest_without_af)
    is_noisy = classes[probabilities.argmax(axis=1)] == "noisy"
    return np.where(is_noisy, "noisy", labels), af_probability


def judge_strips(features: FeatureTable, classifier: Classifier, beats: BeatEvidence | None = None) -> Judgement:
    """Judge one strip by its class, or many by their episodes. Noisy strips are left out.

    With `beats`, episodes are found beat by beat. The intervals count as much as the strips, which overrule them where
    premature beats mimic AF; and each beat's own P wave, or the lack of it, places the ends.
    """
    labels, af_probability = classify(classifier, features.select_columns(classifier.features))
    readable_rows = np.flatnonzero(labels != "noisy")
    if not len(readable_rows):
        return _TOO_NOISY
    labels, af_probability, strips = labels[readable_rows], af_probability[readable_rows], features.spans[readable_rows]
    if len(strips) == 1:
        judgement = _judge_single_strip(str(labels[0]), af_probability, strips)
    else:
        judgement = _add_rhythm(_judge_several_strips(af_probability, strips, beats), labels)
    return replace(judgement, explained_row=int(readable_rows[judgement.explained_row]))


def _judge_single_strip(label: str, af_probability: Floats, strips: Spans) -> Judgement:
    is_af = label == "af"
    return Judgement(
        "af" if is_af else "not_af",
        _SUMMARIES.get(label, "The trace does not look like AF."),
        probability=float(af_probability[0]),
        timeline=af_probability,
        judged_spans=strips,
        episodes=strips if is_af else spans.from_pairs(),
        af_burden=1.0 if is_af else 0.0,
        rhythm=label if label in _SUMMARIES else None,
    )


def _judge_several_strips(af_probability: Floats, strips: Spans, beats: BeatEvidence | None) -> Judgement:
    """Find the episodes, beat by beat if any beat lies in the strips. `explained_row` counts among the strips."""
    scores = logit(np.clip(af_probability, _MIN_AF_PROBABILITY, 1 - _MIN_AF_PROBABILITY))
    if beats is not None:
        in_strip = spans.contain(strips, beats.intervals.mean(axis=1))
        if in_strip.any():
            beats = BeatEvidence(
                beats.intervals[in_strip], beats.af_log_odds[in_strip], beats.missing_p_log_odds[in_strip]
            )
            return _judge_beat_by_beat(scores, strips, beats)
    return judge_episodes(scores, strips, weight=1, switch_probability=STRIP_VERDICT.strip_switch_probability)


def _judge_beat_by_beat(strip_scores: Floats, strips: Spans, beats: BeatEvidence) -> Judgement:
    # A missing P wave speaks for AF only where the pulse is uneven: a junctional rhythm lacks P waves too.
    missing_p = beats.missing_p_log_odds
    missing_p = np.where(missing_p > 0, missing_p * _compute_unevenness(beats.intervals), missing_p)

    strip_of_beat = np.searchsorted(strips[:, 1], beats.intervals.mean(axis=1))
    strip_log_odds = np.clip(
        strip_scores[strip_of_beat], STRIP_VERDICT.min_strip_log_odds, STRIP_VERDICT.max_strip_log_odds
    )
    # A strip that holds two rhythms has one score for both. It says less of a beat whose P wave contradicts it.
    contradiction = np.clip(-np.sign(strip_log_odds) * missing_p, 0, 1)
    strip_log_odds *= 1 - STRIP_VERDICT.contradiction_discount * contradiction

    interval_log_odds = np.clip(beats.af_log_odds, -EPISODES.max_log_odds, EPISODES.max_log_odds)
    judgement = judge_episodes(
        (interval_log_odds + strip_log_odds) / 2,
        beats.intervals,
        weight=STRIP_VERDICT.beat_weight,
        switch_probability=STRIP_VERDICT.beat_switch_probability,
        extra_log_odds=STRIP_VERDICT.p_wave_weight * missing_p,
    )
    return replace(judgement, explained_row=int(strip_of_beat[judgement.explained_row]))


def _compute_unevenness(intervals: Spans) -> Floats:
    """Return, for each interval, 0 where the pulse is steady or alternates, rising to 1 where it is uneven."""
    log_rr = np.log(np.diff(intervals)[:, 0])
    median_changes = []
    for lag in (1, 2):  # an alternating pulse is steady from each interval to the next but one
        changes = np.zeros_like(log_rr)
        changes[lag:] = np.abs(log_rr[lag:] - log_rr[:-lag])
        median_changes.append(ndimage.median_filter(changes, STRIP_VERDICT.unevenness_intervals, mode="nearest"))
    limits = (STRIP_VERDICT.max_steady_log_change, STRIP_VERDICT.min_uneven_log_change)
    return np.interp(np.min(median_changes, axis=0), limits, (0, 1))


def _add_rhythm(judgement: Judgement, labels: NDArray[np.str_]) -> Judgement:
    """Name the rhythm of the whole recording from the labels of its strips."""
    if (labels == "not_af").any():  # the classifier cannot tell normal from other
        return judgement
    if judgement.verdict == "af":
        return replace(judgement, rhythm="af")
    if np.mean(labels == "normal") >= STRIP_VERDICT.min_normal_fraction:
        return replace(judgement, rhythm="normal")
    summary = f"{judgement.summary} The rhythm is often not a normal one, though."
    return replace(judgement, rhythm="other", summary=summary)
