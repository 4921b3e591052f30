"""The Batch page's run and its table."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

import pandas as pd
import streamlit as st
from joblib import parallel_config

from afib.batch import grouping, results, running
from afib.batch.job import Job
from afib.errors import AfibError
from afib.export.tables import escape_formula
from afib.figures.plot import ORANGE, YELLOW, with_opacity
from afib.findings.finding import KIND_NAMES
from afib.io.stages.collect_files import FileCollection, UploadedFiles
from afib.ui.shared import navigation, uploads, waiting
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook
from afib.wording.statement import VERDICT_NAMES

_MAX_NAME_CHARS = 34
_CHAR_WIDTH_PX = 7


@dataclass
class BatchRun:
    """Rows are added as they finish, so a run that is interrupted keeps them."""

    source: FileCollection
    recordings: dict[str, list[str]]
    job: Job
    rows: dict[str, running.Row] = field(default_factory=dict)

    @property
    def pending(self) -> dict[str, list[str]]:
        return {name: parts for name, parts in self.recordings.items() if name not in self.rows}


def start(get_files: uploads.FileSource, job: Job) -> None:
    try:
        source = UploadedFiles(get_files())
        recordings = grouping.group_recordings(source)
        if not recordings:
            raise AfibError("There are no recordings among these files. Add some.")
    except AfibError as error:
        st.error(escape(str(error)), icon=":material/error:")
        return
    st.session_state.batch = BatchRun(source, recordings, job)
    _analyze_pending(st.session_state.batch)


def _analyze_pending(run: BatchRun) -> None:
    # Threads, so that visitors share no pool of processes and no upload leaves this one.
    with waiting.show_progress("Analysing…"), parallel_config("threading"):
        for row in running.compute_rows(run.source, run.pending, run.job):
            run.rows[row["file"]] = row


def show(notebook: Notebook, run: BatchRun) -> None:
    if run.pending and st.button(f"Resume: {len(run.pending)} of {len(run.recordings)} left", type="primary"):
        _analyze_pending(run)
        st.rerun()
    rows = [run.rows[name] for name in run.recordings if name in run.rows]
    frame = pd.DataFrame(rows, columns=list(running.COLUMNS))
    verdicts = frame["verdict"].map(VERDICT_NAMES).fillna("Failed")
    with st.container(horizontal=True, gap="medium"):
        for name in (*VERDICT_NAMES.values(), "Failed"):
            st.metric(name, int((verdicts == name).sum()), width="content")
    short_names = shorten_names(list(frame["file"]))
    table = pd.DataFrame(
        {
            "File": [escape_formula(name) for name in short_names],  # the table can be downloaded too
            "Verdict": verdicts,
            "Findings": frame["findings"].map(_format_finding_kinds),
            "AF burden": 100 * frame["af_burden"].astype(float),
            "AF score": frame["probability"].astype(float),
            "Rate (bpm)": frame["heart_rate_bpm"].astype(float).round(),
            "Reason": frame["error"].fillna(frame["reason"]),
        }
    )
    table_state = st.dataframe(
        table.style.apply(_highlight_af_and_findings, axis=None),
        hide_index=True,
        placeholder="",
        height=min(35 * len(table) + 38, 600),
        key=f"batch.rows.{notebook.recording_count}",
        on_select="rerun",
        selection_mode="single-row",
        column_config={
            **{name: st.column_config.TextColumn(width=_column_width_px(table[name])) for name in ("File", "Findings")},
            "AF burden": st.column_config.ProgressColumn(min_value=0, max_value=100, format="%.0f%%", color="orange"),
            "AF score": st.column_config.NumberColumn(format="%.2f"),
            "Rate (bpm)": st.column_config.NumberColumn(format="%.0f"),
        },
        alt="One row for each recording",
    )
    st.caption("Tick a row to open that recording in the notebook.")
    st.download_button(
        "Results (CSV)",
        lambda: results.to_csv(rows, running.list_columns(run.job)),
        "results.csv",
        on_click="ignore",
        icon=":material/download:",
    )
    if table_state.selection.rows:
        _open_in_notebook(notebook, run, rows[table_state.selection.rows[0]])


def shorten_names(names: list[str]) -> list[str]:
    """Shorten long names to the part in which each differs from those most like it."""
    sorted_names = sorted(names)
    prefix_lengths = [0, *(_common_prefix_length(*pair) for pair in pairwise(sorted_names)), 0]
    shortened = {}
    for index, name in enumerate(sorted_names):
        # Where it first differs from both the name before it and the name after it.
        first_difference = max(prefix_lengths[index], prefix_lengths[index + 1])
        start = max(min(first_difference - _MAX_NAME_CHARS // 2, len(name) - _MAX_NAME_CHARS), 0)
        end = start + _MAX_NAME_CHARS
        shortened[name] = f"{'…' if start else ''}{name[start:end]}{'…' if end < len(name) else ''}"
    counts = Counter(shortened.values())
    return [shortened[name] if counts[shortened[name]] == 1 else name for name in names]


def _common_prefix_length(a: str, b: str) -> int:
    return next((index for index, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))


def _column_width_px(column: pd.Series) -> int:
    return _CHAR_WIDTH_PX * max(map(len, [str(column.name), *column])) + 20


def _highlight_af_and_findings(table: pd.DataFrame) -> pd.DataFrame:
    styles = pd.DataFrame("", table.index, table.columns)
    styles.loc[table["Verdict"] == VERDICT_NAMES["af"], "Verdict"] = f"background-color: {with_opacity(ORANGE, 0.35)}"
    styles.loc[table["Findings"] != "", "Findings"] = f"background-color: {with_opacity(YELLOW, 0.35)}"
    return styles


def _format_finding_kinds(kinds: object) -> str:
    return ", ".join(name for kind, name in KIND_NAMES.items() if kind in str(kinds).split())


def _open_in_notebook(notebook: Notebook, run: BatchRun, row: running.Row) -> None:
    files = running.read_recording_files(run.source, row["file"], run.recordings[row["file"]])
    if row["error"]:  # the Recording page can ask for what is missing
        notebook.open(files)
        st.switch_page(navigation.script_path("recording"))
    notebook.setting_values[row["method"]] = run.job.method_settings
    if uploads.open_for_method(notebook, files, row["method"]):
        st.switch_page(navigation.script_path("result"))
