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
from afib.export.tables import as_text
from afib.figures.plot import ORANGE, YELLOW, faint
from afib.findings.finding import KIND_NAMES
from afib.io.stages.collect_files import Collection, Uploaded
from afib.ui.shared import navigation, uploads, waiting
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook
from afib.wording.statement import VERDICT_NAMES

_NAME_CHARS, _LETTER_PX = 34, 7


@dataclass
class Run:
    """Rows are added as they finish, so a run that is interrupted keeps them."""

    source: Collection
    recordings: dict[str, list[str]]
    job: Job
    rows: dict[str, running.Row] = field(default_factory=dict)

    @property
    def pending(self) -> dict[str, list[str]]:
        return {name: parts for name, parts in self.recordings.items() if name not in self.rows}


def start(files: uploads.FileSource, job: Job) -> None:
    try:
        source = Uploaded(files())
        recordings = grouping.recordings(source)
        if not recordings:
            raise AfibError("There are no recordings among these files. Add some.")
    except AfibError as error:
        st.error(escape(str(error)), icon=":material/error:")
        return
    st.session_state.batch = Run(source, recordings, job)
    carry_on(st.session_state.batch)


def carry_on(run: Run) -> None:
    # Threads, so that visitors share no pool of processes and no upload leaves this one.
    with waiting.shown("Analysing…"), parallel_config("threading"):
        for row in running.rows(run.source, run.pending, run.job):
            run.rows[row["file"]] = row


def show(book: Notebook, run: Run) -> None:
    if run.pending and st.button(f"Resume: {len(run.pending)} of {len(run.recordings)} left", type="primary"):
        carry_on(run)
        st.rerun()
    rows = [run.rows[name] for name in run.recordings if name in run.rows]
    frame = pd.DataFrame(rows, columns=list(running.COLUMNS))
    verdicts = frame["verdict"].map(VERDICT_NAMES).fillna("Failed")
    with st.container(horizontal=True, gap="medium"):
        for name in (*VERDICT_NAMES.values(), "Failed"):
            st.metric(name, int((verdicts == name).sum()), width="content")
    shown = pd.DataFrame(
        {
            "File": [as_text(name) for name in distinct(list(frame["file"]))],  # the table can be downloaded too
            "Verdict": verdicts,
            "Findings": frame["findings"].map(_named),
            "AF burden": 100 * frame["af_burden"].astype(float),
            "AF score": frame["probability"].astype(float),
            "Rate (bpm)": frame["heart_rate_bpm"].astype(float).round(),
            "Reason": frame["error"].fillna(frame["reason"]),
        }
    )
    chosen = st.dataframe(
        shown.style.apply(_standing_out, axis=None),
        hide_index=True,
        placeholder="",
        height=min(35 * len(shown) + 38, 600),
        key=f"batch.rows.{book.opened}",
        on_select="rerun",
        selection_mode="single-row",
        column_config={
            **{name: st.column_config.TextColumn(width=_width_px(shown[name])) for name in ("File", "Findings")},
            "AF burden": st.column_config.ProgressColumn(min_value=0, max_value=100, format="%.0f%%", color="orange"),
            "AF score": st.column_config.NumberColumn(format="%.2f"),
            "Rate (bpm)": st.column_config.NumberColumn(format="%.0f"),
        },
        alt="One row for each recording",
    )
    st.caption("Tick a row to open that recording in the notebook.")
    st.download_button(
        "Results (CSV)",
        lambda: results.to_csv(rows, running.columns(run.job)),
        "results.csv",
        on_click="ignore",
        icon=":material/download:",
    )
    if chosen.selection.rows:
        _open(book, run, rows[chosen.selection.rows[0]])


def distinct(names: list[str]) -> list[str]:
    """Shorten long names to the part in which each differs from those most like it."""
    ordered = sorted(names)
    shared = [0, *(_shared(*pair) for pair in pairwise(ordered)), 0]
    shortened = {}
    for index, name in enumerate(ordered):
        start = min(max(max(shared[index : index + 2]) - _NAME_CHARS // 2, 0), max(len(name) - _NAME_CHARS, 0))
        end = start + _NAME_CHARS
        shortened[name] = f"{'…' if start else ''}{name[start:end]}{'…' if end < len(name) else ''}"
    clashes = Counter(shortened.values())
    return [shortened[name] if clashes[shortened[name]] == 1 else name for name in names]


def _shared(a: str, b: str) -> int:
    """Count the letters that two names begin alike with."""
    return next((index for index, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))


def _width_px(column: pd.Series) -> int:
    return _LETTER_PX * max(map(len, [str(column.name), *column])) + 20


def _standing_out(table: pd.DataFrame) -> pd.DataFrame:
    styles = pd.DataFrame("", table.index, table.columns)
    styles.loc[table["Verdict"] == VERDICT_NAMES["af"], "Verdict"] = f"background-color: {faint(ORANGE, 0.35)}"
    styles.loc[table["Findings"] != "", "Findings"] = f"background-color: {faint(YELLOW, 0.35)}"
    return styles


def _named(kinds: object) -> str:
    return ", ".join(name for kind, name in KIND_NAMES.items() if kind in str(kinds).split())


def _open(book: Notebook, run: Run, row: running.Row) -> None:
    files = running.files_of(run.source, row["file"], run.recordings[row["file"]])
    if row["error"]:  # the Recording page can ask for what is missing
        book.open(files)
        st.switch_page(navigation.script("recording"))
    book.values[row["method"]] = run.job.method_values
    if uploads.for_method(book, files, row["method"]):
        st.switch_page(navigation.script("result"))
