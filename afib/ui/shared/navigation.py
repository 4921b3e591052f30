"""The app's pages, in order. Their file names are their addresses, and so are public."""

import threading
from functools import cache
from pathlib import Path

import streamlit as st

from afib.common.paths import APP_ROOT
from afib.ui.shared import browser, warmup

SECTIONS = {
    "Notebook": {
        "recording": ("Recording", "counter_1"),
        "preprocessing": ("Preprocessing", "counter_2"),
        "spectra": ("Spectra", "counter_3"),
        "rhythm": ("Rhythm and HRV", "counter_4"),
        "features": ("Features", "counter_5"),
        "result": ("Result", "counter_6"),
        "compare": ("Compare", "counter_7"),
    },
    "Record live": {
        "phone": ("Phone", "smartphone"),
    },
    "Teach": {
        "learn": ("Learn", "school"),
        "simulator": ("Simulator", "tune"),
        "quiz": ("Quiz", "quiz"),
    },
    "Research": {
        "batch": ("Batch", "folder_open"),
        "lab": ("Lab", "science"),
    },
}
TITLES = {name: title for pages in SECTIONS.values() for name, (title, _) in pages.items()}
_STYLE_PATH = Path(__file__).with_name("navigation.css")
_WARMUP_DELAY_S = 1.0  # about what a browser needs to fetch the scripts of the first screen's widgets


def script_path(name: str) -> str:
    return f"pages/{name}.py"


def _register_pages() -> st.Page:
    # The icon comes first: without one, Streamlit would fetch the page's own from the internet.
    st.set_page_config(page_icon=str(APP_ROOT / "pages" / "icon.svg"), layout="wide")
    st.session_state.navigating = True
    return st.navigation(
        {
            section: [
                st.Page(script_path(name), title=title, icon=f":material/{icon}:", default=name == "recording")
                for name, (title, icon) in pages.items()
            ]
            for section, pages in SECTIONS.items()
        },
        expanded=True,
    )


def run() -> None:
    """Show the page that the address asks for."""
    page = _register_pages()
    st.session_state.page = page.url_path
    browser.add_style()
    st.html(_STYLE_PATH)
    if page.url_path:
        warmup.wait()
    with st.container(horizontal_alignment="center"), st.container(width=1200):
        page.run()
    _schedule_warmup()


@cache
def _schedule_warmup() -> None:
    """Start the warm-up soon, once a process. Its imports would hold up the server while it sends the first screen."""
    timer = threading.Timer(_WARMUP_DELAY_S, warmup.start)
    timer.daemon = True
    timer.start()


def ensure_running() -> None:
    """Start over through `app.py` if Streamlit ran a page by itself.

    A freshly started server does that for a direct link, because the folder is called `pages`.
    """
    if "navigating" not in st.session_state:
        _register_pages()
        st.rerun()
