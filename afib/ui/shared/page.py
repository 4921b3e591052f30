"""What every page starts and ends with."""

from __future__ import annotations

from typing import TYPE_CHECKING

import streamlit as st

from afib.common import samples
from afib.data.cases import CASES
from afib.errors import AfibError
from afib.ui.shared import browser, links, navigation, waiting
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook, notebook

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

    from afib.analysis import Analysis


def begin(title: str, lead: str = "") -> Notebook:
    """Draw the title and the sidebar, and return the visitor's notebook."""
    book, _ = begin_beside(title)
    if lead:
        st.markdown(lead)
    return book


def begin_beside(title: str) -> tuple[Notebook, DeltaGenerator]:
    """Begin a page, and return the room beside its title too."""
    navigation.ensure()
    book = notebook()
    links.follow(book)
    heading = st.container(horizontal=True, vertical_alignment="center", wrap=browser.is_narrow(), key="heading")
    heading.title(title, anchor=False, width="content")
    with st.sidebar:
        browser.keep_address(links.address(book))
        if book.recording is not None:
            _sidebar(book)
    return book, heading


def _sidebar(book: Notebook) -> None:
    from afib import methods

    assert book.recording is not None
    st.caption(f"Open: {recording_name(book)}")
    st.session_state.method = book.method
    st.selectbox(
        "Method",
        methods.for_signal(book.recording.signal),
        format_func=lambda method: methods.get(method).title,
        key="method",
        on_change=lambda: setattr(book, "method", st.session_state.method),
    )
    st.caption(methods.get(book.method).summary)
    if book.method in book.models:
        st.badge("Your own model", icon=":material/science:", color="violet")
        st.button("Use the packaged model", on_click=book.drop_model, args=(book.method,))
    if st.session_state.get("page") != "simulator":  # which has a link of its own
        links.share(
            links.parameters(book), "the sample, method, settings and time range; not other edits, nor your own model"
        )


def recording_name(book: Notebook) -> str:
    """Return the open recording's name as Markdown, marked if it is simulated."""
    assert book.recording is not None
    if book.sample in CASES:
        return f"**{CASES[book.sample].title}** :green-badge[real]"
    name = escape(samples.TITLES[book.sample] if book.sample else book.recording.name)
    return f"**{name}** :violet-badge[simulated]" if book.recording.simulated else f"**{name}**"


def analysis(book: Notebook, method: str | None = None) -> Analysis:
    """Return the current analysis, or end the page with a way to get one."""
    if book.recording is None:
        st.info("No recording is open yet.", icon=":material/info:")
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Open a simulated AF recording", type="primary") and book.open_sample("af"):
                st.rerun()
            st.page_link(navigation.script("recording"), label="Upload your own", icon=":material/upload_file:")
        st.stop()
    try:
        with waiting.shown("Analysing…"):
            return book.analysis(method)
    except AfibError as error:
        st.error(escape(str(error)), icon=":material/error:")
        st.button("Reset the settings", on_click=book.reset, args=(method or book.method,))
        st.stop()


def end(following: str) -> None:
    """Link to the next page of the notebook."""
    label = f"Next: {navigation.TITLES[following]}"
    st.page_link(navigation.script(following), label=label, icon=":material/arrow_forward:")
