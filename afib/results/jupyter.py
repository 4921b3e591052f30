"""The summary that Jupyter shows for an analysis."""

from collections.abc import Mapping
from typing import Any

from afib.common import spans
from afib.common.html_summary import format_html_summary
from afib.common.time_format import format_duration
from afib.findings.finding import summarise_by_kind
from afib.wording.scale import Scale
from afib.wording.statement import DISCLAIMER, Statement


def summarise(result: Mapping[str, Any], statement: Statement, scale: Scale, readable_share: float) -> str:
    """Write the `result` of `Analysis.to_dict` as HTML, in the words that the app uses."""
    rows = {"Recording": result["file"], "Method": result["method"]}
    if result["probability"] is not None:
        rows[scale.name] = scale.format_value(result["probability"])
    if result["heart_rate_bpm"] is not None:
        rows["Heart rate"] = f"{result['heart_rate_bpm']:.0f} bpm"
    rows["Readable"] = f"{readable_share:.0%}"
    if len(statement.episodes):
        af_duration = format_duration(spans.total_duration_s(statement.episodes))
        rows["Stretches like AF"] = f"{len(statement.episodes):,} ({af_duration} in all)"
    lists = {
        "Reasons": result["reasons"],
        "Findings": [line for _, line in summarise_by_kind(statement.findings)],
        "Warnings": result["warnings"],
    }
    footer = f"{statement.full_advice} {DISCLAIMER}"
    return format_html_summary(statement.headline, rows, lists, footer)
