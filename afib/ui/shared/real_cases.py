"""Fetch real recordings when a visitor asks. Progress and errors are drawn where these functions are called."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from afib.common import progress
from afib.data import PAUSE_LABEL, catalogue, store
from afib.data.cases import CASES, Case
from afib.data.catalogue import Record
from afib.errors import AfibError
from afib.ui.shared import warmup
from afib.ui.shared.escaping import escape

_FAILURES_KEY = "real_cases.failures"


@contextmanager
def _show_download_progress(records: list[Record]) -> Iterator[None]:
    """Show one bar for all the bytes of these records."""
    size_by_file = {file.name: file.size_bytes for record in records for file in record.published_files}
    received_by_file: dict[str, float] = {}
    total_size = catalogue.format_download_size(records)
    shown_percent = 0
    bar = st.progress(0, f"Downloading {total_size}: 0%")

    def report(file_name: str, done: int, total: int) -> None:
        nonlocal shown_percent
        if file_name == PAUSE_LABEL:
            bar.progress(shown_percent, f"{PAUSE_LABEL}: {total - done} s")
            return
        received_by_file[file_name] = size_by_file.get(file_name, 0) * min(done / total, 1)
        percent = int(100 * sum(received_by_file.values()) / sum(size_by_file.values()))
        if percent != shown_percent:
            shown_percent = percent
            bar.progress(percent, f"Downloading {total_size}: {percent}%")

    warmup.wait()
    try:
        with progress.reporting(report):
            yield
    finally:
        bar.empty()


def fetch(records: list[Record]) -> bool:
    """Download what is missing, for work that needs all of it. At the first failure, say why and stop."""
    try:
        if missing := store.find_missing(records):
            with _show_download_progress(missing):
                store.fetch_records(missing)
    except AfibError as error:
        st.error(escape(str(error)), icon=":material/cloud_off:")
        return False
    return True


def offer_all_cases() -> None:
    """Draw a button that downloads every missing case, and tell how its last press ended."""
    missing = [case for case in CASES.values() if not case.is_downloaded]
    failures = st.session_state.pop(_FAILURES_KEY, None)
    if not missing:
        st.markdown(":green[:material/check_circle:] All real cases are on this computer, and work offline.")
        return
    size = catalogue.format_download_size([case.record for case in missing])
    is_clicked = st.button(f"Download all real cases ({size})", key="download_all", icon=":material/download:")
    outcome = st.empty()
    if is_clicked:
        with outcome.container():
            st.session_state[_FAILURES_KEY] = _fetch_each(missing)
        st.rerun()
    if failures:
        with outcome.container():
            _show_failures(failures)


def _fetch_each(cases: list[Case]) -> dict[str, str]:
    """Try every case, whatever becomes of the others. Returns the errors, by the case's title."""
    failures: dict[str, str] = {}
    with _show_download_progress([case.record for case in cases]):
        status = st.empty()
        for number, case in enumerate(cases, 1):
            failed_note = f" · {len(failures)} failed" if failures else ""
            status.caption(f"{number} of {len(cases)}: {case.title}{failed_note}")
            try:
                store.fetch_records([case.record])
            except AfibError as error:
                failures[case.title] = str(error)
    return failures


def _show_failures(failures: dict[str, str]) -> None:
    first_error, *other_errors = (f"**{title}.** {escape(error)}" for title, error in failures.items())
    st.error(
        f"{len(failures)} of {len(CASES)} cases could not be downloaded. Any others are ready to open. "
        f"Press the button again to fetch only what is missing.\n\n{first_error}",
        icon=":material/cloud_off:",
    )
    if other_errors:
        st.expander("The other errors", type="compact").markdown("\n\n".join(other_errors))


def offer_download(names: list[str], label: str) -> None:
    """Draw a button that downloads these cases, unless all are on this computer."""
    if missing := store.find_missing([CASES[name].record for name in names]):
        label = f"{label} ({catalogue.format_download_size(missing)})"
        if st.button(label, icon=":material/download:", type="tertiary") and fetch(missing):
            st.rerun()


def show_origin(name: str | None, *, with_description: bool = True) -> None:
    """Say whose a real recording is, and what to look for in it. Other recordings get nothing."""
    if case := CASES.get(name or ""):
        st.caption(escape(f"{case.look_for} {case.provenance}" if with_description else case.provenance))
