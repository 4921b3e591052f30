"""Call ten recordings, and see each answer."""

import numpy as np
import streamlit as st

from afib.data.cases import CASES
from afib.ui.shared import evidence, navigation, page, real, verdict
from afib.ui.teaching import examples, quiz, simulated
from afib.wording.statement import VERDICT_NAMES, Verdict

book, heading = page.begin_beside("Quiz")
state = st.session_state


def ask() -> None:
    unseen = [name for name in quiz.REAL if CASES[name].at_hand and all(q.case != name for q, _ in state.marks)]
    state.question, state.call = quiz.draw(np.random.default_rng(), unseen), None


def restart() -> None:
    state.marks = []
    ask()


def answer(call: Verdict) -> None:
    if state.call is None:
        state.call = call
        state.marks.append((state.question, call))


if "question" not in state:
    restart()
question, right = state.question, sum(asked.answer == call for asked, call in state.marks)
if state.call is None and len(state.marks) == quiz.QUESTIONS:
    st.header(f"Your score: {right} of {quiz.QUESTIONS}", anchor=False)
    for asked, call in state.marks:
        if asked.answer != call:
            st.markdown(f"You said **{VERDICT_NAMES[call]}**, and it was: {asked.lesson}")
    st.button("Start again", type="primary", on_click=restart)
    st.stop()

with heading:
    number = len(state.marks) + (state.call is None)
    st.markdown(f"{number} of {quiz.QUESTIONS} · {right} right so far", width="stretch")
    real.offer(quiz.REAL, "Add real recordings")
analysis = examples.analysis(question.case) if question.case else simulated.analysis(**question.scenario.model_dump())
with st.container(border=True, gap="xsmall"):
    if state.call is None:
        st.markdown("Here are a few seconds of a recording, and the time between all its beats. **Is it AF?**")
        with st.container(horizontal=True):
            for call, name in VERDICT_NAMES.items():
                st.button(name, key=f"call.{call}", on_click=answer, args=(call,), width=140)
    else:
        said = "Right." if state.call == question.answer else f"No: you said {VERDICT_NAMES[state.call]}."
        kind = ":green-badge[real]" if question.case else ":violet-badge[simulated]"
        st.markdown(f"**{said}** {question.lesson} {kind}")
        with st.container(horizontal=True, vertical_alignment="center"):
            last = len(state.marks) == quiz.QUESTIONS
            st.button("See your score" if last else "Next recording", type="primary", on_click=ask)
            if st.button("Open in the notebook") and (
                book.open_sample(question.case) if question.case else book.open_scenario(question.scenario)
            ):
                book.view_s = CASES[question.case].quiz_s if question.case else None
                st.switch_page(navigation.script("result"))
            st.markdown(f"afib says {verdict.badge(analysis)}", width="content")
            with st.popover("Why, and whose" if question.case else "Why", type="tertiary"):
                st.markdown(analysis.statement.summary)
                evidence.reasons(analysis)
                real.about(question.case, look=False)
simulated.pictures(analysis, "quiz", length_s=5 if analysis.recording.signal == "ecg" else 10, blind=state.call is None)
