"""The Learn page's header, and the address that follows it."""

from pathlib import Path

import streamlit as st

from afib.ui.shared import page
from afib.ui.teaching.lessons import LESSONS

_STYLE_PATH = Path(__file__).with_name("lessons.css")
_LESSON_IDS = list(LESSONS)


def follow_address() -> str:
    """Return the lesson to show. An address that changed by itself, as on Back, chooses it; otherwise it follows."""
    state, in_address = st.session_state, st.query_params.get("lesson")
    if in_address != state.get("last_lesson_in_address") or "lesson" not in state:
        state.lesson = in_address if in_address in LESSONS else _LESSON_IDS[0]
    if state.lesson != (in_address or _LESSON_IDS[0]):
        st.query_params["lesson"] = in_address = state.lesson
    state.last_lesson_in_address = in_address
    return str(state.lesson)


def show(lesson_id: str) -> None:
    """Draw the lesson's title, with the previous lesson, a menu of all, and the next beside it."""
    st.html(_STYLE_PATH)
    index = _LESSON_IDS.index(lesson_id)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="lesson_header"):
        st.title(LESSONS[lesson_id][0], anchor=False)
        st.button(
            "Previous",
            icon=":material/arrow_back:",
            disabled=index == 0,
            on_click=_open,
            args=(_LESSON_IDS[index - 1],),
        )
        st.menu_button(
            f"Lesson {index + 1} of {len(LESSONS)}",
            _LESSON_IDS,
            format_func=lambda option: f"{_LESSON_IDS.index(option) + 1} · {LESSONS[option][0]}",
            key="lesson_menu",
            on_click=lambda: _open(st.session_state.lesson_menu),
        )
        if index + 1 < len(LESSONS):
            st.button(
                "Next",
                icon=":material/arrow_forward:",
                icon_position="right",
                on_click=_open,
                args=(_LESSON_IDS[index + 1],),
            )
        else:
            page.link_to_next("quiz")


def _open(lesson_id: str) -> None:
    st.session_state.lesson = lesson_id
