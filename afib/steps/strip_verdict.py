"""From the class probabilities of ECG strips to a verdict."""

from dataclasses import replace

import numpy as np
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


def judge_strips(
    features: FeatureTable, classifier: Classifier, rhythm: tuple[Spans, Floats] | None = None
) -> Judgement:
    """Judge one strip by its class, or many by their episodes.

    `rhythm` holds the interval model's rows and scores. They place an episode's ends to within a few beats,
    and count as much as the strips, whose P waves overrule them where premature beats mimic AF.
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
    inside = spans.contain(strips, rhythm[0].mean(axis=1)) if rhythm else np.zeros(0, bool)
    if rhythm and inside.any():
        rows = rhythm[0][inside]
        owner = np.searchsorted(strips[:, 1], rows.mean(axis=1))
        both = (np.clip(rhythm[1][inside], -SUREST, SUREST) + np.clip(scores[owner], *_STRIP_ODDS)) / 2
        found = judge_episodes(both, rows)
    else:
        owner, found = np.arange(len(kept)), judge_episodes(scores, strips, weight=1, switch=_STRIP_SWITCH)
    shares = {label: float(np.mean(labels[kept] == label)) for label in ("normal", "not_af")}
    label = "af" if found.verdict == "af" else "normal" if shares["normal"] >= 0.5 else "other"
    summary = found.summary
    if label == "other" and not shares["not_af"]:
        summary += " The rhythm is often not a normal one, though."
    return replace(found, row=int(kept[owner[found.row]]), summary=summary, rhythm=None if shares["not_af"] else label)
