"""Short interactive lessons."""

import streamlit as st

from afib.ui.shared import page
from afib.ui.teaching.lessons import LESSONS

page.begin("Learn", "Ten short lessons. Signals are simulated unless they are marked as real.")
keys, asked = list(LESSONS), st.query_params.get("lesson")
# The address leads when it changes by itself, as on Back; otherwise it follows the choice.
if asked != st.session_state.get("addressed") or "lesson" not in st.session_state:
    st.session_state.lesson = asked if asked in LESSONS else keys[0]
lesson = st.pills(
    "Lesson",
    keys,
    format_func=lambda key: f"{keys.index(key) + 1} · {LESSONS[key][0]}",
    required=True,
    key="lesson",
    label_visibility="collapsed",
)
lesson = lesson or keys[0]
if lesson != (asked or keys[0]):
    st.query_params["lesson"] = asked = lesson
st.session_state.addressed = asked

title, show = LESSONS[lesson]
with st.container(border=True):
    st.header(title, anchor=False)
    show()
if following := keys[keys.index(lesson) + 1 :]:
    label = f"Next: {LESSONS[following[0]][0]}"
    st.button(
        label,
        type="tertiary",
        icon=":material/arrow_forward:",
        on_click=st.session_state.update,
        args=({"lesson": following[0]},),
    )
else:
    page.end("quiz")
