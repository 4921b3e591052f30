"""Open a recording, and correct how it was read."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from afib.samples import TITLES
from afib.ui import navigation
from afib.ui.state import Notebook
from afib.ui.text import escape

_ROLE_LABELS = {"time": "Time", "ecg": "ECG", "rr": "Intervals", "beats": "Beat times"}


def uploader(book: Notebook) -> None:
    """Take files, and go to the verdict as soon as they can be read."""
    key = f"upload.{book.opened}"

    def uploaded() -> None:
        book.error, book.question = "", None
        if files := {file.name: file.getvalue() for file in st.session_state[key]}:
            st.session_state.unread = files

    st.file_uploader(
        "Upload a recording",
        accept_multiple_files=True,
        key=key,
        on_change=uploaded,
        help="A phone's sensor export, an ECG or beat intervals. Select the files of one recording together.",
    )
    if files := st.session_state.pop("unread", None):
        with st.spinner("Reading…", show_time=True):
            opened = book.open(files)
        if opened:
            st.switch_page(navigation.script("result"))
    if book.question:
        st.warning(escape(book.error), icon=":material/help:")
        if corrections(book, book.question.files, book.question.columns, book.question.reading, "question"):
            st.switch_page(navigation.script("result"))
    elif book.error:
        st.error(escape(book.error), icon=":material/error:")


def samples(book: Notebook) -> None:
    st.markdown("Or try a sample. All but the last are simulated.")
    with st.container(horizontal=True, gap="xsmall"):
        for name, title in TITLES.items():
            if st.button(title, key=f"sample.{name}") and book.open_sample(name):
                st.switch_page(navigation.script("result"))


def for_method(book: Notebook, files: Mapping[str, bytes], method: str) -> bool:
    """Open files as the signal that a method reads, and choose that method."""
    from afib import methods

    signals = methods.get(method).signals
    if not book.open(files) or book.recording is None:
        return False
    offered = [signal for signal in signals if signal in book.recording.offered]
    if offered and (book.recording.signal in signals or book.open(files, signal=offered[0])):
        book.method = method
    return True


def corrections(
    book: Notebook, files: Mapping[str, bytes], columns: tuple[str, ...], reading: dict[str, Any], key: str
) -> bool:
    """Ask for the signal, the rate and the columns, and read the files again. True once that has worked."""
    from afib.io.streams import COLUMN_ROLES
    from afib.recording import SIGNAL_NAMES

    def choice(label: str, options: list[Any], current: Any, **more: Any) -> Any:
        index = options.index(current) if current in options else None
        return st.selectbox(label, options, index, placeholder="As detected", width=190, **more)

    with st.form(f"{key}.{book.opened}", border=False):
        with st.container(horizontal=True):
            signal = choice("Signal", list(SIGNAL_NAMES), reading.get("signal"), format_func=SIGNAL_NAMES.get)
            fs = st.number_input(
                "Sampling rate (Hz)", 1.0, None, reading.get("fs"), 1.0, placeholder="As detected", width=190
            )
            unit = choice("Unit of intervals", ["ms", "s"], reading.get("unit"))
        with st.expander("Which column is which"), st.container(horizontal=True):
            picked = reading.get("columns", {})
            roles = {
                role: choice(_ROLE_LABELS.get(role, role), list(columns), picked.get(role)) for role in COLUMN_ROLES
            }
        if not st.form_submit_button("Read with these", type="primary" if key == "question" else "secondary"):
            return False
    chosen = {"signal": signal, "fs": fs, "unit": unit, "columns": {r: c for r, c in roles.items() if c}}
    sample = book.sample if files is book.files else None
    if not book.open(files, sample=sample, **{name: value for name, value in chosen.items() if value}):
        st.rerun()
    return True
