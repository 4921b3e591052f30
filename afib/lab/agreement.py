"""How far an analysis agrees with the annotations that came with its recording."""

from dataclasses import dataclass

from afib.analysis import Analysis
from afib.beats.matching import matched
from afib.common import spans

TOLERANCE_S = 0.15


@dataclass(frozen=True)
class Agreement:
    """Each entry is a share, or None where there was nothing to count."""

    beats_found: float | None = None
    beats_right: float | None = None
    af_found: float | None = None
    af_right: float | None = None
    time: float | None = None


def agreement(analysis: Analysis) -> Agreement | None:
    """Compare within the analysed range; None if the file has no annotations to compare with."""
    recording, reference = analysis.recording, analysis.recording.reference
    if reference is None or analysis.verdict == "unreadable":
        return None
    found: dict[str, float | None] = {}
    if recording.signal != "rr" and len(analysis.beats_s):
        true_s = reference.beats_s[spans.contain(spans.of([recording.span_s]), reference.beats_s)]
        # The chest moves up to a fifth of a second after the R peak.
        hits = matched(analysis.beats_s - 0.1 * (recording.signal == "mcg"), true_s, TOLERANCE_S)
        found = {"beats_found": _share(hits, len(true_s)), "beats_right": _share(hits, len(analysis.beats_s))}
    if reference.af is not None and reference.labelled is not None:
        within = spans.intersect(reference.labelled, spans.of([recording.span_s]))
        theirs, ours = spans.intersect(reference.af, within), spans.intersect(analysis.judgement.episodes, within)
        both_s, theirs_s, ours_s = (spans.total(s) for s in (spans.intersect(theirs, ours), theirs, ours))
        same_s = spans.total(within) - theirs_s - ours_s + 2 * both_s
        found |= {
            "af_found": _share(both_s, theirs_s),
            "af_right": _share(both_s, ours_s),
            "time": _share(same_s, spans.total(within)),
        }
    return Agreement(**found) if found else None


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None
