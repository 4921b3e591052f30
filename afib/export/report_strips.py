"""Which strips a report shows, and why."""

from typing import NamedTuple

import numpy as np

from afib.analysis import Analysis
from afib.common import spans
from afib.common.spans import Spans
from afib.findings.finding import KIND_NAMES, Kind, by_kind, spans_of

STRIP_S = 7.0  # 175 mm at 25 mm/s
_MOST, _FEWEST = 5, 3
_LEAD_IN_S = 2.5
_FIRST: tuple[Kind, ...] = ("wide_fast", "pause", "flutter")


class Chosen(NamedTuple):
    start_s: float
    why: str


def _middle(stretches: Spans) -> list[float]:
    """Return where a strip starts in the middle of the longest stretch, if it fits."""
    lengths_s = np.diff(stretches)[:, 0]
    return [stretches[lengths_s.argmax()].mean() - STRIP_S / 2] if lengths_s.max(initial=0) >= STRIP_S else []


def choose(analysis: Analysis) -> list[Chosen]:
    """Return the most telling strips first: serious findings, AF, the extremes, and one without AF to compare."""
    (first_s, last_s), episodes, findings = (
        analysis.recording.span_s,
        analysis.judgement.episodes,
        analysis.statement.findings,
    )
    kinds = [(finding.view_s, KIND_NAMES[finding.kind], finding.kind) for finding, _ in by_kind(findings)]
    wanted = [(at_s, why) for at_s, why, kind in kinds if kind in _FIRST]
    if len(episodes):
        longest = episodes[[np.diff(episodes)[:, 0].argmax()]]
        what = "AF" if analysis.verdict == "af" else "A run like AF, too short to count"
        wanted += [(at_s, what) for at_s in _middle(spans.intersect(longest, analysis.readable))]
        before = spans.of([(longest[0, 0] - _LEAD_IN_S, longest[0, 0])])
        if spans.total(spans.intersect(before, analysis.readable)) > _LEAD_IN_S / 2:  # else the onset was not seen
            wanted.append((longest[0, 0] - _LEAD_IN_S, "Onset of the longest episode"))
    others = np.vstack((episodes, spans_of(findings, *_FIRST, "fast", "slow")))
    calm = _middle(spans.intersect(analysis.readable, spans.complement(others, first_s, last_s)))
    wanted += [(at_s, "Without AF, to compare" if len(others) else "A typical stretch") for at_s in calm]
    extremes = analysis.overview.extremes if analysis.overview else {}
    for name, word in (("highest", "Fastest"), ("lowest", "Slowest")):
        if name in extremes:
            wanted.append((extremes[name][1] - STRIP_S / 2, f"{word}, {extremes[name][0]:.0f} bpm"))
    wanted += [(at_s, why) for at_s, why, kind in kinds if kind not in _FIRST]
    spread = zip(np.linspace(first_s, last_s - STRIP_S, _FEWEST), ("start", "middle", "end"), strict=True)
    fillers = [(at_s, f"The {part} of the recording") for at_s, part in spread]
    chosen: list[Chosen] = []
    for options, most in ((wanted, _MOST), (fillers, _FEWEST)):
        for at_s, why in options:
            at_s = float(np.floor(np.clip(at_s, first_s, max(last_s - STRIP_S, first_s))))
            if len(chosen) < most and all(abs(at_s - other.start_s) >= STRIP_S for other in chosen):
                chosen.append(Chosen(at_s, why))
    return chosen
