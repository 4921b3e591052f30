"""From the class probabilities of ECG strips to a verdict."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from scipy.special import logit

from afib.analysis import Judgement
from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.features.table import FeatureTable
from afib.models.classifier import Classifier
from afib.steps.ecg_beats import ADVICE
from afib.steps.episodes import SUREST, judge_episodes

_STRIP_ODDS = (-7, 5)  # a strip with clear P waves outweighs the intervals, and one without them does not
_STRIP_SWITCH = 0.1  # the chance that the rhythm changes from one strip to the next
# For single beats. Chosen on the ECG of `vhd`, as it is and with simulated paroxysms laid into it.
_BEAT_WEIGHT, _BEAT_SWITCH, _P_WEIGHT, _CONTRADICTED = 0.15, 3e-3, 0.7, 0.5
_UNEVEN_BEATS, _UNEVEN = 7, (0.025, 0.06)  # the median change of interval, in log units
_SUMMARIES = {
    "af": "The trace looks like AF.",
    "normal": "The rhythm looks normal.",
    "other": "This does not look like AF, but not like a normal rhythm either. "
    "Premature beats, a fast or slow pulse, or an unusual beat shape can cause that; a clinician can tell which.",
}
NOISY = Judgement("unreadable", f"The trace is too noisy to judge. {ADVICE}", rhythm="noisy")


def classify(classifier: Classifier, values: Floats) -> tuple[np.ndarray, Floats]:
    """Return each strip's rhythm and its probability of AF, were it readable.

    A strip is noisy if that is its likeliest class; else AF if that is likelier than not; else the likelier
    of the rest. A classifier of only AF and not AF gives "not_af" for those.
    """
    classes = np.array(classifier.classes)
    probabilities = classifier.probabilities(values)
    readable = np.where(classes == "noisy", 0, probabilities) + 1e-12
    af = readable[:, classes == "af"][:, 0] / readable.sum(axis=1)
    rest = classes[np.where(classes == "af", 0, readable).argmax(axis=1)]
    return np.where(classes[probabilities.argmax(axis=1)] == "noisy", "noisy", np.where(af > 0.5, "af", rest)), af


@dataclass(frozen=True, eq=False)
class ByBeat:
    """For each of the `intervals`: the interval model's log-odds of AF, and those that its last beat has no P wave."""

    intervals: Spans
    rhythm: Floats
    missing_p: Floats


def _unevenness(intervals: Spans) -> Floats:
    """Return 0 where the pulse is steady or alternates, and else 1. A junctional rhythm lacks P waves too."""
    x = np.log(np.diff(intervals)[:, 0])
    changes = [np.abs(x - np.r_[x[:lag], x][: len(x)]) for lag in (1, 2)]
    usual = np.min([ndimage.median_filter(change, _UNEVEN_BEATS, mode="nearest") for change in changes], axis=0)
    return np.interp(usual, _UNEVEN, (0, 1))


def judge_strips(features: FeatureTable, classifier: Classifier, beats: ByBeat | None = None) -> Judgement:
    """Judge one strip by its class, or many by their episodes.

    With `beats`, episodes are found beat by beat. The intervals count as much as the strips, which overrule them where
    premature beats mimic AF; and each beat's own P wave, or the lack of it, places the ends.
    """
    labels, af = classify(classifier, features.columns(classifier.features))
    kept = np.flatnonzero(labels != "noisy")
    if not len(kept):
        return NOISY
    strips, scores = features.spans[kept], logit(np.clip(af[kept], 1e-4, 1 - 1e-4))
    if len(kept) == 1:
        label, is_af = str(labels[kept[0]]), labels[kept[0]] == "af"
        return Judgement(
            "af" if is_af else "not_af",
            _SUMMARIES.get(label, "The trace does not look like AF."),
            probability=float(af[kept[0]]),
            timeline=af[kept],
            judged=strips,
            row=int(kept[0]),
            episodes=strips if is_af else spans.of(),
            af_burden=float(is_af),
            rhythm=label if label in _SUMMARIES else None,
        )
    inside = spans.contain(strips, beats.intervals.mean(axis=1)) if beats else np.zeros(0, bool)
    if beats and inside.any():
        rows, missing_p = beats.intervals[inside], beats.missing_p[inside]
        missing_p = np.where(missing_p > 0, missing_p * _unevenness(rows), missing_p)
        owner = np.searchsorted(strips[:, 1], rows.mean(axis=1))
        strip = np.clip(scores[owner], *_STRIP_ODDS)
        # A strip that holds two rhythms has one score for both. It says less of a beat whose P wave contradicts it.
        strip *= 1 - _CONTRADICTED * np.clip(-np.sign(strip) * missing_p, 0, 1)
        both = (np.clip(beats.rhythm[inside], -SUREST, SUREST) + strip) / 2
        found = judge_episodes(both, rows, weight=_BEAT_WEIGHT, switch=_BEAT_SWITCH, besides=_P_WEIGHT * missing_p)
    else:
        owner, found = np.arange(len(kept)), judge_episodes(scores, strips, weight=1, switch=_STRIP_SWITCH)
    shares = {label: float(np.mean(labels[kept] == label)) for label in ("normal", "not_af")}
    label = "af" if found.verdict == "af" else "normal" if shares["normal"] >= 0.5 else "other"
    summary = found.summary
    if label == "other" and not shares["not_af"]:
        summary += " The rhythm is often not a normal one, though."
    return replace(found, row=int(kept[owner[found.row]]), summary=summary, rhythm=None if shares["not_af"] else label)
