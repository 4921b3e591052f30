"""An analysis as tables."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from afib.analysis import Analysis
from afib.common import spans
from afib.common.arrays import ratio
from afib.errors import AfibError, quoted
from afib.findings.finding import Finding
from afib.hrv.settings import HrvSettings


def episodes(analysis: Analysis) -> pd.DataFrame:
    """Return each episode's start, end, length and mean heart rate."""
    found, beats = analysis.judgement.episodes, analysis.measurement.beats
    rates = np.full(len(found), np.nan)
    if beats is not None:
        first, last = np.searchsorted(beats.times_s, found + np.array([-1e-6, 1e-6])).T
        count, total_ms = (np.r_[0, np.cumsum(x)] for x in (beats.trusted, np.nan_to_num(beats.rr_ms)))
        first, last = np.minimum(first, len(count) - 1), np.maximum(last - 1, 0)
        rates = ratio(60000 * (count[last] - count[first]), total_ms[last] - total_ms[first], np.nan)
    columns = {"start_s": found[:, 0], "end_s": found[:, 1], "duration_s": found[:, 1] - found[:, 0]}
    return pd.DataFrame(columns).round(3).assign(heart_rate_bpm=rates.round(1))


def episodes_shown(analysis: Analysis) -> pd.DataFrame:
    """Return the episodes as people read them."""
    table = episodes(analysis)
    return pd.DataFrame(
        {
            "Start": table["start_s"].map(analysis.recording.when),
            "End": table["end_s"].map(spans.timestamp),
            "Length": table["duration_s"].map(spans.clock),
            "Heart rate": [f"{rate:.0f} bpm" if np.isfinite(rate) else "" for rate in table["heart_rate_bpm"]],
        }
    )


def findings(analysis: Analysis) -> pd.DataFrame:
    """Return each finding's kind, start, end and text."""
    return pd.DataFrame(analysis.findings, columns=list(Finding._fields))


def findings_shown(analysis: Analysis) -> pd.DataFrame:
    """Return the findings as people read them."""
    when = analysis.recording.when
    rows = [(when(found.start_s), spans.timestamp(found.end_s), found.text) for found in analysis.statement.findings]
    return pd.DataFrame(rows, columns=["Start", "End", "Finding"])


def beats(analysis: Analysis) -> pd.DataFrame:
    """Return each beat's time, the trusted interval that ends at it, and whether it lies in an episode."""
    times_s, found = analysis.beats_s, analysis.measurement.beats
    rr_ms = np.r_[np.nan, found.rr_ms] if found is not None and len(times_s) else np.empty(0)
    in_af = spans.contain(analysis.judgement.episodes + np.array([-1e-6, 1e-6]), times_s)
    return pd.DataFrame({"time_s": times_s.round(4), "rr_ms": rr_ms.round(1), "in_af": in_af})


def features(analysis: Analysis) -> pd.DataFrame:
    """Return what the classifier saw: a row for each segment, strip or few beats."""
    table = analysis.measurement.features
    if table is None:
        return pd.DataFrame(columns=["start_s", "end_s"])
    return pd.DataFrame(np.column_stack((table.spans, table.values)), columns=["start_s", "end_s", *table.names])


def variability(analysis: Analysis) -> pd.DataFrame:
    """Return the HRV measures, each with the data that it is of, or the reason why it is left out."""
    found = analysis.variability.measures if analysis.variability else []
    rows = [(m.domain, m.name, m.value, m.unit, m.missing, m.data) for m in found]
    return pd.DataFrame(rows, columns=["domain", "measure", "value", "unit", "missing", "data"])


def variability_trend(analysis: Analysis) -> pd.DataFrame:
    """Return the mean interval, SDNN and RMSSD of each five minutes."""
    if analysis.variability is None:
        return pd.DataFrame(columns=["start_s", "mean_rr_ms", "sdnn_ms", "rmssd_ms"])
    return analysis.variability.trend.copy()


TABLES = {
    "beats": beats,
    "features": features,
    "episodes": episodes,
    "findings": findings,
    "hrv": variability,
    "hrv_trend": variability_trend,
}


def table(analysis: Analysis, name: str, settings: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Return the ``"beats"``, ``"features"``, ``"episodes"``, ``"findings"``, ``"hrv"`` or ``"hrv_trend"``.

    `settings` are those of the HRV tables, by name.
    """
    if name not in TABLES:
        raise AfibError(f"There is no table {quoted(name)}. Use one of {', '.join(TABLES)}.")
    if settings:
        analysis = replace(analysis, hrv=HrvSettings.parse({**analysis.hrv.model_dump(), **settings}))
    return TABLES[name](analysis)


def to_csv(analysis: Analysis, name: str) -> bytes:
    """Return a table as CSV, with a column that says so if the recording is simulated or was edited."""
    marks = {"simulated": analysis.recording.simulated, "edited": bool(analysis.recording.edits.describe())}
    frame = table(analysis, name).assign(**{mark: True for mark, applies in marks.items() if applies})
    return frame.to_csv(index=False, float_format="%.9g", lineterminator="\n").encode()


def as_text(cell: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
