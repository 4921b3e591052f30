"""The Batch page's run and its table."""

from dataclasses import dataclass, field

import pandas as pd
import streamlit as st
from joblib import parallel_config

from afib.batch import grouping, results, running
from afib.batch.job import Job
from afib.errors import AfibError
from afib.export.tables import as_text
from afib.findings.finding import KIND_NAMES
from afib.io.stages.collect_files import Collection, Uploaded
from afib.ui.shared import navigation, uploads, waiting
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook
from afib.wording.statement import VERDICT_NAMES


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
            "File": frame["file"].map(as_text),  # the table has a download button of its own
            "Verdict": verdicts,
            "Findings": frame["findings"].map(_named),
            "AF score": frame["probability"].astype(float),
            "Rate (bpm)": frame["heart_rate_bpm"].astype(float).round(),
            "Reason": frame["error"].fillna(frame["reason"]),
        }
    )
    chosen = st.dataframe(
        shown,
        hide_index=True,
        placeholder="",
        height=min(35 * len(shown) + 38, 600),
        key=f"batch.rows.{book.opened}",
        on_select="rerun",
        selection_mode="single-row",
        column_config={"AF score": st.column_config.ProgressColumn(min_value=0, max_value=1, format="%.2f")},
        alt="One row for each recording",
    )
    st.caption("Tick a row to open that recording in the notebook.")
    st.download_button(
        "Results (CSV)", lambda: results.to_csv(rows), "results.csv", on_click="ignore", icon=":material/download:"
    )
    if chosen.selection.rows:
        _open(book, run, rows[chosen.selection.rows[0]])


def _named(kinds: object) -> str:
    return ", ".join(name for kind, name in KIND_NAMES.items() if kind in str(kinds).split())


def _open(book: Notebook, run: Run, row: running.Row) -> None:
    files = running.files_of(run.source, row["file"], run.recordings[row["file"]])
    if row["error"]:  # the Recording page can ask for what is missing
        book.open(files)
        st.switch_page(navigation.script("recording"))
    book.values[row["method"]] = dict(run.job.values)
    if uploads.for_method(book, files, row["method"]):
        st.switch_page(navigation.script("result"))
