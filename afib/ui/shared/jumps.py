"""Buttons that move the Result page's viewer to a time, and bring the viewer into sight."""

import streamlit as st

from afib.analysis import Analysis
from afib.ui import viewer
from afib.ui.shared import navigation
from afib.ui.shared.state import Notebook

TAB_KEY = "result.tab"
VIEWER_TAB = "Recording"
_SCROLL_KEY = "result.scroll"
_JUMP_COUNT_KEY = "result.jumps"
# The page holds no viewer until its tab has been drawn.
_SCROLL_SCRIPT = """(function scroll(triesLeft) {
  const viewer = document.querySelector(".st-key-result_viewer")
  if (viewer?.offsetHeight > 100) viewer.scrollIntoView({ block: "nearest" })
  else if (triesLeft) setTimeout(scroll, 100, triesLeft - 1)
})(50)"""

# Where in the viewer a time is put, as a fraction of its width.
NEAR_START = 0.2
MIDDLE = 0.5


def show_button(
    notebook: Notebook, analysis: Analysis, time_s: float, key: str, *, label: str = "Show", place: float = NEAR_START
) -> None:
    """Draw a button that shows a time in the viewer. On another page, it opens Result."""

    def move_viewer() -> None:
        start_s, end_s = viewer.close_up_span(notebook, analysis)
        notebook.view_start_s = time_s - place * (end_s - start_s)
        st.session_state[TAB_KEY] = VIEWER_TAB
        st.session_state[_SCROLL_KEY] = True
        st.session_state[_JUMP_COUNT_KEY] = st.session_state.get(_JUMP_COUNT_KEY, 0) + 1

    is_pressed = st.button(label, key=key, icon=":material/search:", type="tertiary", on_click=move_viewer)
    if is_pressed and st.session_state.get("page") != "result":
        st.switch_page(navigation.script_path("result"))


def scroll_to_viewer() -> None:
    """Scroll to the viewer if a button has just moved it. The count makes each script new, so that it runs."""
    if st.session_state.pop(_SCROLL_KEY, False):
        script = f"<script>/* {st.session_state[_JUMP_COUNT_KEY]} */ {_SCROLL_SCRIPT}</script>"
        st.html(script, unsafe_allow_javascript=True)
