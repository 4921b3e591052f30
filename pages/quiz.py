"""Call a random simulated recording, then see the answer."""

import numpy as np
import streamlit as st

from afib.ui.shared import evidence, navigation, page, verdict
from afib.ui.teaching import quiz, simulated
from afib.wording.statement import VERDICT_NAMES, Verdict

book = page.begin("Quiz", "A simulated recording, and the intervals between its beats. Is it AF?")
state = st.session_state


def ask() -> None:
    state.question, state.call = quiz.draw(np.random.default_rng()), None


def answer(call: Verdict) -> None:
    if state.call is None:
        state.call = call
        state.marks = [*state.get("marks", []), call == state.question.answer]


if "question" not in state:
    ask()
analysis = simulated.analysis(**state.question.scenario.model_dump())
simulated.pictures(analysis, "quiz", blind=state.call is None)

if state.call is None:
    with st.container(horizontal=True):
        for call, name in VERDICT_NAMES.items():
            st.button(name, key=f"call.{call}", on_click=answer, args=(call,), width=140)
else:
    with st.container(border=True):
        right = state.call == state.question.answer
        st.subheader("Right" if right else f"No: you said {VERDICT_NAMES[state.call]}", anchor=False)
        st.markdown(state.question.lesson)
        st.markdown(f"afib says {verdict.badge(analysis)} {analysis.statement.summary}")
        evidence.reasons(analysis)
        with st.container(horizontal=True):
            st.button("Next recording", type="primary", on_click=ask)
            if st.button("Open in the notebook") and book.open_scenario(state.question.scenario):
                st.switch_page(navigation.script("result"))
if marks := state.get("marks"):
    st.caption(f"{sum(marks)} of {len(marks)} right so far.")
