"""What follows an upload: the verdict, an error, or a question about the file, whose answer can be changed."""

import re
from typing import Any

import streamlit as st

from afib.ui.shared import navigation, uploads
from afib.ui.shared.ambiguous_files import AmbiguousFiles
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook

_COMMAND_LINE_HINT = re.compile(r" \(--[^()]*\)")  # such as " (--fs on the command line)"


def show(notebook: Notebook) -> None:
    """Go to the verdict as soon as the uploads can be read. Until then, ask what is unclear, or say what is wrong."""
    if files := st.session_state.pop("unread", None):
        with st.spinner("Reading…", show_time=True):
            is_open = notebook.open(files)
        if is_open:
            st.switch_page(navigation.script_path("result"))
        if notebook.ambiguous_files:
            st.rerun()  # so that the rest of the screen makes room for the question
    question = notebook.ambiguous_files
    if notebook.error and not (question and question.message == notebook.error):
        st.error(escape(notebook.error), icon=":material/error:")
    if question:
        _ask(notebook, question)
    elif notebook.answered_question:
        _offer_another_answer(notebook, notebook.answered_question)


def _ask(notebook: Notebook, question: AmbiguousFiles) -> None:
    message = escape(_COMMAND_LINE_HINT.sub("", question.message))
    if question.has_several_recordings:
        st.info(message, icon=":material/help:")
        _choose_recording(notebook, question)
    elif question.candidates:
        with st.container(gap="xsmall"):
            lacks_only_rate = len(question.candidates) == 1 and question.candidates[0].needs_rate
            st.subheader("What is the sampling rate?" if lacks_only_rate else "What does this file hold?", anchor=False)
            st.markdown(message)
            _choose_reading(notebook, question)
            manual = st.expander(
                "Something else: set the signal and the columns", key=f"manual.{question.key}", on_change="rerun"
            )
            if manual.open:
                with manual:
                    _choose_columns(notebook, question)
    else:
        st.warning(message, icon=":material/help:")
        _choose_columns(notebook, question)


def _offer_another_answer(notebook: Notebook, question: AmbiguousFiles) -> None:
    assert notebook.recording is not None
    current_options = dict(notebook.recording.read_options)
    if question.has_several_recordings:
        _choose_recording(notebook, question, current_options.get("columns", {}).get("ecg"))
    elif question.candidates:
        label = "You chose how this file is read. Change your answer"
        cards = st.expander(label, icon=":material/edit:", key=f"change.{question.key}", on_change="rerun")
        if cards.open:
            with cards:
                _choose_reading(notebook, question, current_options)


def _choose_recording(notebook: Notebook, question: AmbiguousFiles, current: str | None = None) -> None:
    names = question.columns
    chosen = st.selectbox(
        "ECG to analyse",
        names,
        names.index(current) if current in names else None,
        placeholder="Choose an ECG",
        key=f"which.{question.key}.{notebook.recording_count}",
        on_change=lambda: st.session_state.update(is_recording_chosen=True),
        width=520,
    )
    # Only a new choice is read, or one that cannot be read would be tried without end.
    if st.session_state.pop("is_recording_chosen", False) and chosen:
        _answer(notebook, question, {"columns": {"ecg": chosen}})


def _choose_reading(
    notebook: Notebook, question: AmbiguousFiles, current_options: dict[str, Any] | None = None
) -> None:
    from afib.ui.start import reading_cards  # which needs SciPy

    if options := reading_cards.choose_reading(question, current_options):
        _answer(notebook, question, options)


def _choose_columns(notebook: Notebook, question: AmbiguousFiles) -> None:
    key = f"question.{question.key}"
    if uploads.ask_for_read_options(notebook, question.files, question.columns, question.read_options, key):
        st.switch_page(navigation.script_path("result"))


def _answer(notebook: Notebook, question: AmbiguousFiles, read_options: dict[str, Any]) -> None:
    """Go to the verdict. If the files cannot be read that way, the question stays, under the reason."""
    with st.spinner("Reading…", show_time=True):
        is_open = notebook.open(question.files, **read_options)
    if is_open:
        st.switch_page(navigation.script_path("result"))
    st.rerun()
