"""The downloads of an analysis, and the settings file that brings one back.

Each download is made only when its button is pressed.
"""

import json
import re
from collections.abc import Callable
from functools import partial
from typing import Literal

import streamlit as st

from afib.analysis import Analysis
from afib.errors import AfibError
from afib.export import tables
from afib.export.settings_file import SettingsFile
from afib.io.files import stem, suffix
from afib.ui.shared import navigation
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook


def _download_button(
    analysis: Analysis,
    label: str,
    name_ending: str,
    make_content: Callable[[], bytes],
    kind: Literal["primary", "secondary", "tertiary"] = "tertiary",
) -> None:
    file_name = re.sub(r"[^\w-]+", "_", stem(analysis.recording.name))[:80] + name_ending
    st.download_button(label, make_content, file_name, on_click="ignore", icon=":material/download:", type=kind)


def show_buttons(notebook: Notebook, analysis: Analysis) -> None:
    """Draw the Report button with its identifier and comment, and the menu of all other downloads."""
    identifier_key, comment_key = (f"report.{field}.{notebook.recording_count}" for field in ("id", "comment"))
    make_report = partial(
        _make_report, analysis, st.session_state.get(identifier_key, ""), st.session_state.get(comment_key, "")
    )
    with st.container(horizontal=True, wrap=False, gap=None, width="content", key="downloads"):
        _download_button(analysis, "Report", "_report.html", make_report, "primary")
        with st.popover("Add an identifier or a comment to the report", type="primary", key="report_notes"):
            _show_notes_form(identifier_key, comment_key)
        with st.popover("Downloads", key="download_menu"), st.container(gap=None, key="download_list"):
            _show_menu(notebook, analysis, make_report)


def _show_notes_form(identifier_key: str, comment_key: str) -> None:
    """Outside a form, leaving a field to press Report would redraw the page, and so cancel that download."""
    with st.form("report_notes_form", border=False):
        st.text_input("Identifier", key=identifier_key, max_chars=100, autocomplete="off", persist_state="session")
        st.text_area("Comment", key=comment_key, max_chars=1000, persist_state="session")
        st.caption("They go into the report as plain text: not into links, settings or any log.")
        if st.form_submit_button("Add to the report", type="primary"):
            st.markdown(":material/check: Added. Press Report to download it.")


def _make_report(analysis: Analysis, identifier: str, comment: str) -> bytes:
    from afib.export.report import to_html

    return to_html(analysis, identifier, comment)


def _show_menu(notebook: Notebook, analysis: Analysis, make_report: Callable[[], bytes]) -> None:
    name = analysis.recording.name
    path = name if len(notebook.files) == 1 or suffix(name) == ".hea" else "recording"

    def make_archive() -> bytes:
        from afib.export import archive

        return archive.to_zip(analysis, report=make_report(), recording_path=path)

    def make_annotations() -> bytes:
        from afib.export import annotations

        return annotations.to_zip(analysis)

    def make_jupyter_notebook() -> bytes:
        from afib.export.notebook import to_notebook

        return to_notebook(analysis, path)

    _download_button(analysis, "Everything (zip)", "_everything.zip", make_archive, "secondary")
    st.caption("The report and the results below, with a guide to each column.")
    for table in tables.TABLES:
        label = table.capitalize().replace("Hrv", "HRV").replace("_", " ")
        _download_button(analysis, f"{label} (CSV)", f"_{table}.csv", partial(tables.to_csv, analysis, table))
    _download_button(analysis, "WFDB annotations (zip)", "_annotations.zip", make_annotations)
    _download_button(
        analysis, "Result (JSON)", "_result.json", lambda: json.dumps(analysis.to_dict(), indent=1).encode()
    )
    _download_button(analysis, "Jupyter notebook", ".ipynb", make_jupyter_notebook)
    _download_button(
        analysis, "Settings and edits (JSON)", "_settings.json", lambda: SettingsFile.from_analysis(analysis).to_bytes()
    )
    st.caption("Load this file on the Recording page to restore your work.")
    if notebook.sample or notebook.scenario:
        content = notebook.files[name]
        st.download_button(
            "The recording", lambda: content, name, on_click="ignore", icon=":material/download:", type="tertiary"
        )


def show_settings_uploader(notebook: Notebook) -> None:
    with st.expander("Restore saved settings and edits"):
        upload = st.file_uploader(
            "A settings file from the Result page", key=f"setup.{notebook.recording_count}", max_upload_size=4
        )
        if upload:
            try:
                notebook.restore(SettingsFile.from_bytes(upload.getvalue()))
            except AfibError as error:
                st.error(escape(str(error)), icon=":material/error:")
            else:
                st.switch_page(navigation.script_path("result"))
