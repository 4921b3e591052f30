"""From the class probabilities of ECG strips to a verdict."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.features.table import FeatureTable
from afib.models.classifier import Classifier
from afib.results.judgement import Judgement
from afib.steps.ecg_beats import RECORDING_ADVICE
from afib.steps.episodes import judge_episodes


@dataclass(frozen=True)
class StripVerdictParameters:
    """How the classes of several strips make that of a recording."""

    # The chance that the rhythm changes from one strip to the next. Origin: chosen by hand.
    switch_probability: float = 0.1
    # A recording without AF is normal if this fraction of its readable strips is. Origin: chosen by hand, not tuned.
    min_normal_fraction: float = 0.5


STRIP_VERDICT = StripVerdictParameters()

_PROBABILITY_FLOOR = 1e-12  # keeps a strip that is surely noisy from dividing by zero
_MIN_AF_PROBABILITY = 1e-4  # keeps the log-odds finite
_OTHER_SUMMARY = (
    "This does not look like AF, but not like a normal rhythm either. "
    "Early beats, a fast or slow pulse, or an unusual beat shape can cause that; a clinician can tell which."
)
TOO_NOISY = Judgement("unreadable", f"The trace is too noisy to judge. {RECORDING_ADVICE}", rhythm="noisy")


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


def to_log_odds(af_probability: Floats) -> Floats:
    return logit(np.clip(af_probability, _MIN_AF_PROBABILITY, 1 - _MIN_AF_PROBABILITY))


def judge_strips(features: FeatureTable, classifier: Classifier) -> Judgement:
    """Judge one strip by its class, or many by their episodes. Noisy strips are left out."""
    labels, af_probability = classify(classifier, features.select_columns(classifier.features))
    readable_rows = np.flatnonzero(labels != "noisy")
    if not len(readable_rows):
        return TOO_NOISY
    labels, af_probability, strips = labels[readable_rows], af_probability[readable_rows], features.spans[readable_rows]
    if len(strips) == 1:
        judgement = _judge_single_strip(str(labels[0]), af_probability, strips)
    else:
        scores = to_log_odds(af_probability)
        judgement = judge_episodes(scores, strips, weight=1, switch_probability=STRIP_VERDICT.switch_probability)
    return replace(add_rhythm(judgement, labels), explained_row=int(readable_rows[judgement.explained_row]))


def _judge_single_strip(label: str, af_probability: Floats, strips: Spans) -> Judgement:
    is_af = label == "af"
    return Judgement(
        "af" if is_af else "not_af",
        "The trace looks like AF." if is_af else "The trace does not look like AF.",
        probability=float(af_probability[0]),
        timeline=af_probability,
        judged_spans=strips,
        episodes=strips if is_af else spans.from_pairs(),
        af_burden=1.0 if is_af else 0.0,
    )


def add_rhythm(judgement: Judgement, labels: NDArray[np.str_]) -> Judgement:
    """Name the rhythm of the whole recording from the labels of its readable strips."""
    if judgement.verdict == "af":
        return replace(judgement, rhythm="af")
    if len(judgement.episodes):  # no run of AF is normal, however short
        return replace(judgement, rhythm="other")
    if (labels == "not_af").any():  # the classifier cannot tell normal from other
        return judgement
    if np.mean(labels == "normal") >= STRIP_VERDICT.min_normal_fraction:
        return replace(judgement, rhythm="normal", summary="The rhythm looks normal.")
    return replace(judgement, rhythm="other", summary=_OTHER_SUMMARY)
