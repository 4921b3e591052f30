"""What every page starts and ends with."""

from __future__ import annotations

from typing import TYPE_CHECKING

import streamlit as st

from afib.common import samples
from afib.data.cases import CASES
from afib.errors import AfibError
from afib.ui.shared import browser, links, navigation, visit, waiting
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

    from afib.analysis import Analysis


def begin(title: str, introduction: str = "") -> Notebook:
    """Draw the title and the sidebar, and return the visitor's notebook."""
    notebook, _ = begin_with_heading_row(title)
    if introduction:
        st.markdown(introduction)
    return notebook


def begin_with_heading_row(title: str) -> tuple[Notebook, DeltaGenerator]:
    """Begin a page, and return the row that holds its title too, so that more can go beside it."""
    notebook = begin_without_title()
    heading = st.container(horizontal=True, vertical_alignment="center", wrap=browser.is_narrow())
    heading.title(title, anchor=False, width="content")
    return notebook, heading


def begin_without_title() -> Notebook:
    """Give the tab its work back, follow the address, draw the sidebar, and return the visitor's notebook."""
    navigation.ensure_running()
    this_visit = visit.resume()
    notebook = this_visit.slot.work.notebook
    links.follow_link(notebook, is_reload=this_visit.is_reload)
    links.keep_linked_step()
    with st.sidebar:
        browser.update(links.address_query(notebook), visit.describe_for_tab(this_visit))
        if notebook.recording is not None:
            _show_sidebar(notebook)
        visit.show_forget_button(this_visit)
    return notebook


def _show_sidebar(notebook: Notebook) -> None:
    st.markdown(f"Open: {format_recording_name(notebook)}")
    if notebook.method in notebook.custom_models:
        st.badge("Your own model", icon=":material/science:", color="violet")
        st.button("Use the packaged model", on_click=notebook.drop_model, args=(notebook.method,))
    if st.session_state.get("page") != "simulator":  # which has a link of its own
        links.show_link(
            links.notebook_query(notebook),
            "the sample, method, step, settings and time range; not other edits, nor your own model",
        )


def format_recording_name(notebook: Notebook) -> str:
    """Return the open recording's name as Markdown, marked if it is simulated."""
    assert notebook.recording is not None
    if notebook.sample in CASES:
        return f"**{CASES[notebook.sample].title}** :green-badge[real]"
    name = escape(samples.TITLES[notebook.sample] if notebook.sample else notebook.recording.name)
    return f"**{name}** :violet-badge[simulated]" if notebook.recording.simulated else f"**{name}**"


def require_analysis(notebook: Notebook, method: str | None = None) -> Analysis:
    """Return the current analysis, or end the page with a way to get one."""
    if notebook.recording is None:
        st.info("No recording is open yet.", icon=":material/info:")
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Open a simulated AF recording", type="primary") and notebook.open_sample("af"):
                st.rerun()
            st.page_link(navigation.script_path("recording"), label="Upload your own", icon=":material/upload_file:")
        st.stop()
    try:
        with waiting.show_progress("Analysing…"):
            return notebook.analysis(method)
    except AfibError as error:
        st.error(escape(str(error)), icon=":material/error:")
        st.button("Reset the settings", on_click=notebook.reset_settings, args=(method or notebook.method,))
        st.stop()


def link_to_next(next_page: str) -> None:
    """Link to the page that follows one without a pipeline."""
    label = f"Next: {navigation.TITLES[next_page]}"
    st.page_link(navigation.script_path(next_page), label=label, icon=":material/arrow_forward:")
