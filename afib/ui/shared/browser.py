"""What pages need of the browser itself: its width, a style sheet, and an address that a reload can start from."""

from pathlib import Path
from urllib.parse import urlencode

import streamlit as st

_COMPONENT_KEY = "browser"
# Streamlit's own query parameters add a step to the history at each change, and so would trap the Back button.
_SCRIPT = """
export default function ({ data, setStateValue }) {
  if (data.query !== null) history.replaceState(history.state, "", location.pathname + (data.query && "?" + data.query))
  const narrow = matchMedia("(max-width: 640px)")
  const report = () => { if (narrow.matches !== data.narrow) setStateValue("narrow", narrow.matches) }
  narrow.addEventListener("change", report)
  report()
  return () => narrow.removeEventListener("change", report)
}
"""
_STYLE = Path(__file__).with_name("style.css").read_text(encoding="utf-8")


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


def update_address(query: dict[str, str] | None) -> None:
    """Put a query into the address; with None, leave it alone."""
    data = {"query": None if query is None else urlencode(query), "narrow": is_narrow()}
    st.components.v2.component("afib_browser", js=_SCRIPT)(key=_COMPONENT_KEY, data=data, on_narrow_change=lambda: None)
