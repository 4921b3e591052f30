"""Short interactive lessons."""

import streamlit as st

from afib.ui.shared import page
from afib.ui.teaching.lessons import LESSONS

page.begin("Learn", "Ten short lessons. Signals are simulated unless they are marked as real.")
lesson_ids, lesson_in_address = list(LESSONS), st.query_params.get("lesson")
# When the address changes by itself, as on Back, it chooses the lesson. Otherwise it follows the chosen lesson.
if lesson_in_address != st.session_state.get("last_lesson_in_address") or "lesson" not in st.session_state:
    st.session_state.lesson = lesson_in_address if lesson_in_address in LESSONS else lesson_ids[0]
lesson = st.pills(
    "Lesson",
    lesson_ids,
    format_func=lambda lesson_id: f"{lesson_ids.index(lesson_id) + 1} · {LESSONS[lesson_id][0]}",
    required=True,
    key="lesson",
    label_visibility="collapsed",
)
lesson = lesson or lesson_ids[0]
if lesson != (lesson_in_address or lesson_ids[0]):
    st.query_params["lesson"] = lesson_in_address = lesson
st.session_state.last_lesson_in_address = lesson_in_address

title, show_lesson = LESSONS[lesson]
with st.container(border=True):
    st.header(title, anchor=False)
    show_lesson()
if later_lessons := lesson_ids[lesson_ids.index(lesson) + 1 :]:
    label = f"Next: {LESSONS[later_lessons[0]][0]}"
    st.button(
        label,
        type="tertiary",
        icon=":material/arrow_forward:",
        on_click=st.session_state.update,
        args=({"lesson": later_lessons[0]},),
    )
else:
    page.link_to_next("quiz")
