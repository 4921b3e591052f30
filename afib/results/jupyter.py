"""The summary that Jupyter shows for an analysis."""

from collections.abc import Mapping
from typing import Any

from afib.common import spans
from afib.common.edits import Edits
from afib.common.html_summary import format_html_summary
from afib.common.time_format import format_duration
from afib.findings.finding import summarise_by_kind
from afib.results import corrections
from afib.results.judgement import Judgement
from afib.wording.statement import DISCLAIMER, Statement


def summarise(
    result: Mapping[str, Any], statement: Statement, judgement: Judgement, edits: Edits, readable_share: float
) -> str:
    """Write the `result` of `Analysis.to_dict` as HTML, in the words that the app uses."""
    rows = {"Recording": result["file"], "Method": result["method"]}
    if result["probability"] is not None:
        rows[judgement.scale.name] = judgement.scale.format_value(result["probability"])
    if result["heart_rate_bpm"] is not None:
        rows["Heart rate"] = f"{result['heart_rate_bpm']:.0f} bpm"
    rows["Readable"] = f"{readable_share:.0%}"
    for label, episodes in (
        ("Stretches like AF", judgement.model_episodes),
        ("Marked as AF by the reader", judgement.marked_episodes),
        ("Rejected by the reader", judgement.rejected_episodes),
    ):
        if len(episodes):
            rows[label] = f"{len(episodes):,} ({format_duration(spans.total_duration_s(episodes))} in all)"
    lists = {
        "Reasons": result["reasons"],
        "Findings": [line for _, line in summarise_by_kind(statement.findings)],
        "The reader's edits": corrections.list_in_words(edits),
        "Warnings": result["warnings"],
    }
    footer = f"{statement.full_advice} {DISCLAIMER}"
    return format_html_summary(statement.headline, rows, lists, footer)
