"""Which strips a report shows, and why."""

from typing import NamedTuple

import numpy as np

from afib.analysis import Analysis
from afib.common import spans
from afib.common.spans import Span, Spans
from afib.findings.finding import KIND_NAMES, Kind, select_spans, summarise_by_kind

STRIP_S = 7.0  # 175 mm at 25 mm/s
_MAX_STRIPS = 5
_MIN_STRIPS = 3
_BEFORE_ONSET_S = 2.5  # shown before an episode starts
_PRIORITY_KINDS: tuple[Kind, ...] = ("wide_fast", "pause", "flutter")  # shown before AF


class ReportStrip(NamedTuple):
    start_s: float
    reason: str


def _propose_middle(time_spans: Spans, reason: str) -> list[ReportStrip]:
    """Propose a strip in the middle of the longest span, if it fits there."""
    durations_s = time_spans[:, 1] - time_spans[:, 0]
    if durations_s.max(initial=0) < STRIP_S:
        return []
    return [ReportStrip(time_spans[durations_s.argmax()].mean() - STRIP_S / 2, reason)]


def _propose_findings(analysis: Analysis, *, priority: bool) -> list[ReportStrip]:
    """Propose one strip for each kind of finding that has priority, or for each kind that has none."""
    return [
        ReportStrip(finding.view_start_s, KIND_NAMES[finding.kind])
        for finding, _ in summarise_by_kind(analysis.statement.findings)
        if (finding.kind in _PRIORITY_KINDS) == priority
    ]


def _propose_longest_episode(analysis: Analysis) -> list[ReportStrip]:
    """Propose the middle of the model's longest episode, and its onset if that was seen."""
    episodes = analysis.model_episodes
    if not len(episodes):
        return []
    start_s, end_s = episodes[(episodes[:, 1] - episodes[:, 0]).argmax()]
    model_verdict = (analysis.judgement.unmarked or analysis.judgement).verdict
    reason = "AF" if model_verdict == "af" else "A run like AF, too short to count"
    strips = _propose_middle(spans.intersect(spans.from_pairs([(start_s, end_s)]), analysis.readable_spans), reason)
    before_onset = spans.from_pairs([(start_s - _BEFORE_ONSET_S, start_s)])
    if spans.total_duration_s(spans.intersect(before_onset, analysis.readable_spans)) > _BEFORE_ONSET_S / 2:
        strips.append(ReportStrip(start_s - _BEFORE_ONSET_S, "Onset of the longest episode"))
    return strips


def _propose_readers_episodes(analysis: Analysis) -> list[ReportStrip]:
    """Propose the middle of the longest stretch that the reader marked as AF, and of the longest they rejected."""
    strips = []
    for verb, stretches in (("marked", analysis.marked_episodes), ("rejected", analysis.rejected_episodes)):
        if len(stretches):
            middle_s = stretches[np.diff(stretches).argmax()].mean()
            strips.append(ReportStrip(middle_s - STRIP_S / 2, f"AF {verb} by the reader"))
    return strips


def _propose_uneventful_stretch(analysis: Analysis) -> list[ReportStrip]:
    finding_spans = select_spans(analysis.statement.findings, *_PRIORITY_KINDS, "fast", "slow")
    event_spans = np.vstack((analysis.judgement.episodes, analysis.rejected_episodes, finding_spans))
    uneventful_spans = spans.intersect(
        analysis.readable_spans, spans.complement(event_spans, *analysis.recording.span_s)
    )
    return _propose_middle(uneventful_spans, "Without AF, to compare" if len(event_spans) else "A typical stretch")


def _propose_extreme_rates(analysis: Analysis) -> list[ReportStrip]:
    extremes = analysis.overview.extreme_rates if analysis.overview else {}
    strips = []
    for extreme, label in (("highest", "Fastest"), ("lowest", "Slowest")):
        if extreme in extremes:
            rate_bpm, time_s = extremes[extreme]
            strips.append(ReportStrip(time_s - STRIP_S / 2, f"{label}, {rate_bpm:.0f} bpm"))
    return strips


def _propose_start_middle_end(recording_span: Span) -> list[ReportStrip]:
    parts = ("start", "middle", "end")
    starts_s = np.linspace(recording_span[0], recording_span[1] - STRIP_S, len(parts))
    return [ReportStrip(start_s, f"The {part} of the recording") for start_s, part in zip(starts_s, parts, strict=True)]


def choose_strips(analysis: Analysis) -> list[ReportStrip]:
    """Return strips that do not overlap, the most important first.

    The order is: serious findings, the model's AF, the reader's, a stretch without AF to compare, the extreme rates,
    and other findings. If these are too few, the recording's start, middle and end are added.
    """
    proposals = [
        *_propose_findings(analysis, priority=True),
        *_propose_longest_episode(analysis),
        *_propose_readers_episodes(analysis),
        *_propose_uneventful_stretch(analysis),
        *_propose_extreme_rates(analysis),
        *_propose_findings(analysis, priority=False),
    ]
    fallbacks = _propose_start_middle_end(analysis.recording.span_s)
    earliest_start_s, end_s = analysis.recording.span_s
    latest_start_s = max(end_s - STRIP_S, earliest_start_s)
    strips: list[ReportStrip] = []
    for candidates, max_count in ((proposals, _MAX_STRIPS), (fallbacks, _MIN_STRIPS)):
        for candidate in candidates:
            start_s = float(np.floor(np.clip(candidate.start_s, earliest_start_s, latest_start_s)))
            if len(strips) < max_count and all(abs(start_s - strip.start_s) >= STRIP_S for strip in strips):
                strips.append(ReportStrip(start_s, candidate.reason))
    return strips
