"""The downloads of an analysis, and the settings file that brings one back.

Each download is made only when its button is pressed.
"""

import json
import re
from collections.abc import Callable
from functools import partial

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
    analysis: Analysis, label: str, name_ending: str, make_content: Callable[[], bytes], *, primary: bool = False
) -> None:
    file_name = re.sub(r"[^\w-]+", "_", stem(analysis.recording.name))[:80] + name_ending
    st.download_button(
        label,
        make_content,
        file_name,
        on_click="ignore",
        icon=":material/download:",
        type="primary" if primary else "secondary",
    )


def show_report_button(notebook: Notebook, analysis: Analysis) -> None:
    identifier, comment = (
        st.session_state.get(f"report.{field}.{notebook.recording_count}", "") for field in ("id", "comment")
    )

    def make_report() -> bytes:
        from afib.export.report import to_html

        return to_html(analysis, identifier, comment)

    _download_button(analysis, "Report", "_report.html", make_report, primary=True)


def show_all(notebook: Notebook, analysis: Analysis) -> None:
    name = analysis.recording.name
    path = name if len(notebook.files) == 1 or suffix(name) == ".hea" else "recording"

    def make_jupyter_notebook() -> bytes:
        from afib.export.notebook import to_notebook

        return to_notebook(analysis, path)

    with st.container(horizontal=True, gap="xsmall"):
        for table in tables.TABLES:
            label = table.capitalize().replace("Hrv", "HRV").replace("_", " ")
            _download_button(analysis, label, f"_{table}.csv", partial(tables.to_csv, analysis, table))
        _download_button(
            analysis, "Result (JSON)", "_result.json", lambda: json.dumps(analysis.to_dict(), indent=1).encode()
        )
        _download_button(
            analysis, "Settings", "_settings.json", lambda: SettingsFile.from_analysis(analysis).to_bytes()
        )
        _download_button(analysis, "Jupyter notebook", ".ipynb", make_jupyter_notebook)
        if notebook.sample or notebook.scenario:
            content = notebook.files[name]
            st.download_button("The recording", lambda: content, name, on_click="ignore", icon=":material/download:")
    with st.expander("Add an identifier or a comment to the report"):
        st.text_input(
            "Identifier",
            key=f"report.id.{notebook.recording_count}",
            max_chars=100,
            autocomplete="off",
            persist_state="session",
        )
        st.text_area(
            "Comment", key=f"report.comment.{notebook.recording_count}", max_chars=1000, persist_state="session"
        )
        st.caption("They go into the report as plain text, and nowhere else: not into links, settings or any log.")
    st.caption("The settings file restores this analysis and its edits: on the Recording page, or with `--settings`.")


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
