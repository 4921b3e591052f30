"""Things to take away from an analysis, and the settings file that brings one back.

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
from afib.export.settings_file import Setup
from afib.io.files import stem, suffix
from afib.ui.shared import navigation
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook


def _button(analysis: Analysis, label: str, ending: str, make: Callable[[], bytes], *, primary: bool = False) -> None:
    name = re.sub(r"[^\w-]+", "_", stem(analysis.recording.name))[:80] + ending
    st.download_button(
        label, make, name, on_click="ignore", icon=":material/download:", type="primary" if primary else "secondary"
    )


def report_button(book: Notebook, analysis: Analysis) -> None:
    identifier, comment = (st.session_state.get(f"report.{name}.{book.opened}", "") for name in ("id", "comment"))

    def make() -> bytes:
        from afib.export.report import to_html

        return to_html(analysis, identifier, comment)

    _button(analysis, "Report", "_report.html", make, primary=True)


def downloads(book: Notebook, analysis: Analysis) -> None:
    name = analysis.recording.name
    path = name if len(book.files) == 1 or suffix(name) == ".hea" else "recording"

    def notebook() -> bytes:
        from afib.export.notebook import to_notebook

        return to_notebook(analysis, path)

    st.subheader("Take it with you", anchor=False)
    with st.container(horizontal=True, gap="xsmall"):
        for table in tables.TABLES:
            label = table.capitalize().replace("Hrv", "HRV").replace("_", " ")
            _button(analysis, label, f"_{table}.csv", partial(tables.to_csv, analysis, table))
        _button(analysis, "Result (JSON)", "_result.json", lambda: json.dumps(analysis.to_dict(), indent=1).encode())
        _button(analysis, "Settings", "_settings.json", lambda: Setup.of(analysis).to_bytes())
        _button(analysis, "Jupyter notebook", ".ipynb", notebook)
        if book.sample or book.scenario:
            content = book.files[name]
            st.download_button("The recording", lambda: content, name, on_click="ignore", icon=":material/download:")
    with st.expander("Add an identifier or a comment to the report"):
        st.text_input("Identifier", key=f"report.id.{book.opened}", max_chars=100, autocomplete="off")
        st.text_area("Comment", key=f"report.comment.{book.opened}", max_chars=1000)
        st.caption("They go into the report as plain text, and nowhere else: not into links, settings or any log.")
    st.caption("The settings file restores this analysis and its edits: on the Recording page, or with `--settings`.")


def settings_uploader(book: Notebook) -> None:
    with st.expander("Restore saved settings and edits"):
        upload = st.file_uploader("A settings file from the Result page", key=f"setup.{book.opened}", max_upload_size=4)
        if upload:
            try:
                book.restore(Setup.from_bytes(upload.getvalue()))
            except AfibError as error:
                st.error(escape(str(error)), icon=":material/error:")
            else:
                st.switch_page(navigation.script("result"))
