"""The app's pages, in order. Their file names are their addresses, and so are public."""

import streamlit as st

from afib.common.paths import APP_ROOT
from afib.ui.shared import browser, warmup

SECTIONS = {
    "Notebook": {
        "recording": ("Recording", "upload_file"),
        "phone": ("Phone", "smartphone"),
        "preprocessing": ("Preprocessing", "filter_alt"),
        "spectra": ("Spectra", "equalizer"),
        "rhythm": ("Rhythm and HRV", "monitor_heart"),
        "features": ("Features", "scatter_plot"),
        "result": ("Result", "fact_check"),
        "compare": ("Compare", "compare_arrows"),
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


def script_path(name: str) -> str:
    return f"pages/{name}.py"


def _register_pages() -> st.Page:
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
    if page.url_path:
        warmup.wait()
    with st.container(horizontal_alignment="center"), st.container(width=1200):
        page.run()
    warmup.start()


def ensure_running() -> None:
    """Start over through `app.py` if Streamlit ran a page by itself.

    A freshly started server does that for a direct link, because the folder is called `pages`.
    """
    if "navigating" not in st.session_state:
        _register_pages()
        st.rerun()
