"""An analysis as plain values for JSON, and as a summary for Jupyter."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from afib.common import spans
from afib.common.html_summary import format_html_summary
from afib.findings.finding import by_kind
from afib.wording.statement import DISCLAIMER, URGENT

if TYPE_CHECKING:
    from afib.analysis import Analysis


def to_numbers(analysis: Analysis) -> dict[str, Any]:
    """Return the JSON keys other than `reasons` and `warnings`. This spares computing the explanation."""
    recording = analysis.recording
    return {
        "file": recording.name,
        "signal": recording.signal,
        "method": analysis.method,
        "sampling_rate_hz": None if recording.signal == "rr" else _round(recording.fs, 3),
        "duration_s": _round(recording.duration_s, 3),
        "verdict": analysis.verdict,
        "probability": _round(analysis.probability, 4),
        "rhythm": analysis.rhythm,
        "heart_rate_bpm": _round(analysis.heart_rate_bpm, 1),
        "beats_s": analysis.beats_s.round(4).tolist(),
        "episodes": analysis.episodes,
        "af_burden": _round(analysis.judgement.af_burden, 4),
        "findings": analysis.findings,
    }


def _round(value: float | None, digits: int) -> float | None:
    return None if value is None else round(float(value), digits)


def to_html(analysis: Analysis) -> str:
    """Summarise the result in the words that the app uses, with its advice and warnings."""
    statement, judgement = analysis.statement, analysis.judgement
    rows = {"Recording": analysis.recording.name, "Method": analysis.method}
    if analysis.probability is not None:
        rows[judgement.scale.name] = judgement.scale.shown(analysis.probability)
    if analysis.heart_rate_bpm is not None:
        rows["Heart rate"] = f"{analysis.heart_rate_bpm:.0f} bpm"
    rows["Readable"] = f"{analysis.readable_share:.0%}"
    if len(judgement.episodes):
        rows["AF episodes"] = f"{len(judgement.episodes):,}, {spans.clock(spans.total(judgement.episodes))} in all"
    lists = {
        "Reasons": analysis.reasons,
        "Findings": [line for _, line in by_kind(statement.findings)],
        "Warnings": analysis.warnings,
    }
    return format_html_summary(statement.headline, rows, lists, footer=f"{statement.advice} {URGENT} {DISCLAIMER}")
