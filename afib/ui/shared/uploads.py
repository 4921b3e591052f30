"""Open a recording, and correct how it was read."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from afib.errors import AfibError
from afib.ui.shared import warmup
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook

FileSource = Callable[[], Mapping[str, bytes]]
_ROLE_LABELS = {"time": "Time", "ecg": "ECG", "rr": "Intervals", "beats": "Beat times"}


def _read_uploads(uploads: Iterable[UploadedFile]) -> dict[str, bytes]:
    warmup.wait()  # an upload can arrive while the warm-up is still importing the readers
    from afib.io.files import make_names_unique

    return make_names_unique((upload.name, upload.getvalue()) for upload in uploads)


def show_uploader(notebook: Notebook) -> None:
    """Take files, for the first screen to read."""
    key = f"upload.{notebook.recording_count}"

    def store_uploads() -> None:
        notebook.error, notebook.ambiguous_files = "", None
        if files := _read_uploads(st.session_state[key]):
            st.session_state.unread = files

    st.file_uploader(
        "Upload a recording", accept_multiple_files=True, key=key, on_change=store_uploads, label_visibility="collapsed"
    )


def ask_for_recordings(key: str, label: str, examples: Mapping[str, tuple[str, FileSource]]) -> FileSource | None:
    """Ask for a set of recordings. Returns a way to get their files, once there are any.

    Each example goes by its title, and has a line about it.
    """
    sources = [*examples, "My zip or files", "My folder"]
    source = st.segmented_control("Recordings", sources, default=sources[0], required=True, key=f"{key}.source")
    if source in examples:
        st.caption(examples[source][0])
        return examples[source][1]
    uploads = st.file_uploader(
        label, accept_multiple_files="directory" if source == sources[-1] else True, key=f"{key}.{source}"
    )
    if repeated_names := [name for name, count in Counter(upload.name for upload in uploads).items() if count > 1]:
        second_name = list(_read_uploads([upload for upload in uploads if upload.name == repeated_names[0]][:2]))[1]
        st.info(
            escape(
                f'Several files are called "{repeated_names[0]}". All count, and are numbered in the order of upload: '
                f'the second is "{second_name}".'
            ),
            icon=":material/info:",
        )
    return (lambda: _read_uploads(uploads)) if uploads else None


def open_for_method(notebook: Notebook, files: Mapping[str, bytes], method: str | None) -> bool:
    """Open files as the signal that a method reads, and choose that method."""
    from afib import methods
    from afib.batch.job import Job

    try:
        signal = Job(method).read(files).signal
    except AfibError as error:
        st.error(escape(str(error)), icon=":material/error:")
        return False
    is_open = notebook.open(files, signal=signal)
    if is_open and signal in methods.get(method or methods.DEFAULTS[signal]).signals:
        notebook.method = method or methods.DEFAULTS[signal]
    return is_open


def ask_for_read_options(
    notebook: Notebook, files: Mapping[str, bytes], columns: tuple[str, ...], read_options: dict[str, Any], key: str
) -> bool:
    """Ask for the signal, the rate and the columns, and read the files again. True once that has worked."""
    from afib.io.stages.identify_columns import COLUMN_ROLES
    from afib.recording import SIGNAL_NAMES

    def select(label: str, options: list[Any], current: Any, **widget_options: Any) -> Any:
        index = options.index(current) if current in options else None
        return st.selectbox(label, options, index, placeholder="As detected", width=190, **widget_options)

    with st.form(f"{key}.{notebook.recording_count}", border=False):
        with st.container(horizontal=True):
            signal = select("Signal", list(SIGNAL_NAMES), read_options.get("signal"), format_func=SIGNAL_NAMES.get)
            fs = st.number_input(
                "Sampling rate (Hz)", 1.0, None, read_options.get("fs"), 1.0, placeholder="As detected", width=190
            )
            unit = select("Unit of intervals", ["ms", "s"], read_options.get("unit"))
        with st.expander("Which column is which"), st.container(horizontal=True):
            current_columns = read_options.get("columns", {})
            roles = {
                role: select(_ROLE_LABELS.get(role, role), list(columns), current_columns.get(role))
                for role in COLUMN_ROLES
            }
        if not st.form_submit_button("Read with these", type="secondary" if files is notebook.files else "primary"):
            return False
    options = {
        "signal": signal,
        "fs": fs,
        "unit": unit,
        "columns": {role: name for role, name in roles.items() if name},
    }
    sample = notebook.sample if files is notebook.files else None
    if not notebook.open(files, sample=sample, **{name: value for name, value in options.items() if value}):
        st.rerun()
    return True
