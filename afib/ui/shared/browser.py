"""The two things that pages need of the browser itself: its width, and an address that a reload can start from."""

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
# The space above a page is cut down, so that the verdict and its strip fit one screen.
_STYLE = """<style>
.st-key-browser { display: none; }
h1 { padding-block: 0.4rem !important; }
.st-key-verdict { padding-block: 0.5rem; }
.st-key-verdict h2 { padding-block: 0 0.9rem; }
.st-key-verdict p, .st-key-verdict li { font-size: 0.9rem; line-height: 1.35; }
.st-key-verdict li { margin: 0 0 0.15rem 1rem; padding: 0; }
.st-key-verdict button[kind="tertiary"] { min-height: 0; }
@media (min-width: 641px) {
  .stMainBlockContainer { padding: 0.6rem 2.5rem 4rem; }
  .st-key-heading { padding-right: 0.6rem; }
  .stAppHeader { background: none; }
  .stAppHeader, .stAppHeader * { pointer-events: none; }
  .stAppHeader button { pointer-events: auto; }
}
@media (max-width: 640px) { .stMainBlockContainer { padding-top: 3rem; } }
</style>"""


def is_narrow() -> bool:
    """Tell whether the window is a phone's. Until the browser has reported its width, its user agent decides."""
    reported = st.session_state.get(_COMPONENT_KEY, {}).get("narrow")
    if reported is not None:
        st.session_state.narrow = reported
    elif "narrow" not in st.session_state:
        st.session_state.narrow = "Mobi" in st.context.headers.get("User-Agent", "")
    return bool(st.session_state.narrow)


def add_style() -> None:
    st.html(_STYLE)


def update_address(query: dict[str, str] | None) -> None:
    """Put a query into the address; with None, leave it alone."""
    data = {"query": None if query is None else urlencode(query), "narrow": is_narrow()}
    st.components.v2.component("afib_browser", js=_SCRIPT)(key=_COMPONENT_KEY, data=data, on_narrow_change=lambda: None)
