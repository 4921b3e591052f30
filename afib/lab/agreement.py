"""How far an analysis agrees with the annotations that came with its recording."""

from dataclasses import dataclass

from afib.analysis import Analysis
from afib.beats.matching import count_matched_beats
from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans

# How far a detected beat may lie from an annotated one.
BEAT_TOLERANCE_S = 0.15
# The chest moves up to a fifth of a second after the R peak; this is the middle of that range.
_CHEST_DELAY_S = 0.1


@dataclass(frozen=True)
class Agreement:
    """The sensitivity and PPV of beats and of AF time, and the fraction of the time with the same rhythm.

    An entry is None where there was nothing to count.
    """

    beat_sensitivity: float | None = None
    beat_ppv: float | None = None
    af_sensitivity: float | None = None
    af_ppv: float | None = None
    same_rhythm_fraction: float | None = None


def compare_with_annotations(analysis: Analysis) -> Agreement | None:
    """Compare within the analysed range; None if the file has no annotations to compare with."""
    recording, reference = analysis.recording, analysis.recording.reference
    if reference is None or analysis.verdict == "unreadable":
        return None
    analysed = spans.from_pairs([recording.span_s])
    beat_scores = rhythm_scores = None
    if recording.signal != "rr" and len(analysis.beats_s):
        delay_s = _CHEST_DELAY_S if recording.signal == "mcg" else 0.0
        annotated_s = reference.beats_s[spans.contain(analysed, reference.beats_s)]
        beat_scores = _compare_beats(analysis.beats_s - delay_s, annotated_s)
    if reference.af_spans is not None and reference.labelled_spans is not None:
        compared = spans.intersect(reference.labelled_spans, analysed)
        rhythm_scores = _compare_rhythm(analysis.judgement.episodes, reference.af_spans, compared)
    if beat_scores is None and rhythm_scores is None:
        return None
    return Agreement(*(beat_scores or (None, None)), *(rhythm_scores or (None, None, None)))


def _compare_beats(detected_s: Floats, annotated_s: Floats) -> tuple[float | None, float | None]:
    hits = count_matched_beats(detected_s, annotated_s, BEAT_TOLERANCE_S)
    return _divide_or_none(hits, len(annotated_s)), _divide_or_none(hits, len(detected_s))


def _compare_rhythm(
    detected_af: Spans, annotated_af: Spans, compared: Spans
) -> tuple[float | None, float | None, float | None]:
    annotated_af = spans.intersect(annotated_af, compared)
    detected_af = spans.intersect(detected_af, compared)
    annotated_s, detected_s = spans.total_duration_s(annotated_af), spans.total_duration_s(detected_af)
    overlap_s = spans.total_duration_s(spans.intersect(annotated_af, detected_af))
    same_rhythm_s = spans.total_duration_s(compared) - annotated_s - detected_s + 2 * overlap_s
    return (
        _divide_or_none(overlap_s, annotated_s),
        _divide_or_none(overlap_s, detected_s),
        _divide_or_none(same_rhythm_s, spans.total_duration_s(compared)),
    )


def _divide_or_none(part: float, whole: float) -> float | None:
    return part / whole if whole else None
