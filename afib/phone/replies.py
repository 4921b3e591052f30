"""The result as a phone shows it. `Result` in page/result.js has the same keys."""

from dataclasses import asdict
from typing import Any

from afib.analysis import Analysis
from afib.errors import AfibError
from afib.findings.finding import summarise_by_kind
from afib.phone.charts import list_charts
from afib.wording.statement import DISCLAIMER, EMERGENCY_ADVICE, HEADLINES

_CAUTION = f"{EMERGENCY_ADVICE} {DISCLAIMER}"
_RETRY_ADVICE = "Lie on your back with the phone flat on the breastbone, breathe quietly, and record again."


def describe_analysis(analysis: Analysis) -> dict[str, Any]:
    statement = analysis.statement
    lines = [f"{statement.summary} {statement.advice}".strip()]
    lines += [line for _, line in summarise_by_kind(statement.findings)]
    if analysis.heart_rate_bpm:
        lines.append(f"Heart rate: {analysis.heart_rate_bpm:.0f} beats a minute.")
    return {
        "tone": statement.tone,
        "headline": statement.headline,
        "lines": lines,
        "caution": _CAUTION,
        "charts": [asdict(chart) for chart in list_charts(analysis)],
        "readable": analysis.verdict != "unreadable",
        "shareable": analysis.verdict == "not_af" and statement.tone != "warning",
    }


def describe_error(error: AfibError) -> dict[str, Any]:
    """Return the result of samples that could not be read as a recording."""
    return {
        "tone": "unknown",
        "headline": HEADLINES["unreadable"],
        "lines": [str(error), _RETRY_ADVICE],
        "caution": _CAUTION,
        "charts": [],
        "readable": False,
        "shareable": False,
    }
