"""What pages need of the browser itself: its width, a style sheet, and the address and secret that a reload needs."""

from pathlib import Path
from urllib.parse import urlencode

import streamlit as st

_COMPONENT_KEY = "browser"
_SCRIPT = Path(__file__).with_name("browser.js").read_text(encoding="utf-8")
_STYLE = Path(__file__).with_name("style.css").read_text(encoding="utf-8")


def is_present() -> bool:
    """Tell whether a browser shows this session. AppTest and other programs run no script, and report no address."""
    return bool(st.context.url)


def is_narrow() -> bool:
    """Tell whether the window is a phone's. Until the browser has reported its width, its user agent decides."""
    reported = st.session_state.get(_COMPONENT_KEY, {}).get("narrow")
    if reported is not None:
        st.session_state.narrow = reported
    elif "narrow" not in st.session_state:
        st.session_state.narrow = "Mobi" in st.context.headers.get("User-Agent", "")
    return bool(st.session_state.narrow)


def add_style() -> None:
    """Add the style sheet, with the colours that it takes from the theme."""
    colours = ""
    for name, option in (("page-background", "backgroundColor"), ("border", "borderColor")):
        light, dark = st.get_option(f"theme.light.{option}"), st.get_option(f"theme.dark.{option}")
        colours += f"--{name}: light-dark({light or 'Canvas'}, {dark or 'Canvas'});"
    st.html(f"<style>.stApp {{ {colours} }} {_STYLE}</style>")


def read_tab_report() -> dict[str, object]:
    """Return what the tab said of its earlier work. It comes from a browser, so its values may be anything."""
    report = st.session_state.get(_COMPONENT_KEY, {}).get("report")
    return report if isinstance(report, dict) else {}


def update(query: dict[str, str] | None, visit: dict[str, object]) -> None:
    """Tell the tab about its visit, and put a query into the address; with None, leave that alone."""
    st.components.v2.component("afib_browser", js=_SCRIPT)(
        key=_COMPONENT_KEY,
        data={"query": None if query is None else urlencode(query), "narrow": is_narrow(), "visit": visit},
        on_narrow_change=lambda: None,
        on_report_change=lambda: None,
        on_reconnected_change=lambda: None,
    )
