"""Judge ten recordings, and see each answer."""

import numpy as np
import streamlit as st

from afib.data.cases import CASES
from afib.ui.shared import evidence, navigation, page, real_cases, verdict
from afib.ui.teaching import examples, quiz, simulated
from afib.wording.statement import VERDICT_NAMES, Verdict

notebook, heading = page.begin_with_heading_row("Quiz")
state = st.session_state


def ask_next_question() -> None:
    seen_cases = {question.case for question, _ in state.guesses}
    unseen_cases = [name for name in quiz.REAL_CASES if CASES[name].is_downloaded and name not in seen_cases]
    state.question, state.guess = quiz.random_question(np.random.default_rng(), unseen_cases), None


def restart() -> None:
    state.guesses = []  # each question so far, with the visitor's guess
    ask_next_question()


def record_guess(guess: Verdict) -> None:
    if state.guess is None:
        state.guess = guess
        state.guesses.append((state.question, guess))


if "question" not in state:
    restart()
question = state.question
correct_count = sum(past_question.answer == guess for past_question, guess in state.guesses)
if state.guess is None and len(state.guesses) == quiz.QUESTION_COUNT:
    st.header(f"Your score: {correct_count} of {quiz.QUESTION_COUNT}", anchor=False)
    for past_question, guess in state.guesses:
        if past_question.answer != guess:
            st.markdown(f"You said **{VERDICT_NAMES[guess]}**, and it was: {past_question.lesson}")
    st.button("Start again", type="primary", on_click=restart)
    st.stop()

with heading:
    number = len(state.guesses) + 1 if state.guess is None else len(state.guesses)
    st.markdown(f"{number} of {quiz.QUESTION_COUNT} · {correct_count} right so far", width="stretch")
    real_cases.offer_download(quiz.REAL_CASES, "Add real recordings")
analysis = (
    examples.analyze_case(question.case)
    if question.case
    else simulated.analyze_scenario(**question.scenario.model_dump())
)
with st.container(border=True, gap="xsmall"):
    if state.guess is None:
        st.markdown("Here are a few seconds of a recording, and the time between all its beats. **Is it AF?**")
        with st.container(horizontal=True):
            for guess, name in VERDICT_NAMES.items():
                st.button(name, key=f"call.{guess}", on_click=record_guess, args=(guess,), width=140)
    else:
        feedback = "Right." if state.guess == question.answer else f"No: you said {VERDICT_NAMES[state.guess]}."
        origin_badge = ":green-badge[real]" if question.case else ":violet-badge[simulated]"
        st.markdown(f"**{feedback}** {question.lesson} {origin_badge}")
        with st.container(horizontal=True, vertical_alignment="center"):
            is_last = len(state.guesses) == quiz.QUESTION_COUNT
            st.button("See your score" if is_last else "Next recording", type="primary", on_click=ask_next_question)
            if st.button("Open in the notebook") and (
                notebook.open_sample(question.case) if question.case else notebook.open_scenario(question.scenario)
            ):
                notebook.view_start_s = CASES[question.case].quiz_start_s if question.case else None
                st.switch_page(navigation.script_path("result"))
            st.markdown(f"afib says {verdict.format_badge(analysis)}", width="content")
            with st.popover("Why, and whose" if question.case else "Why", type="tertiary"):
                st.markdown(analysis.statement.summary)
                evidence.show_reasons(analysis)
                real_cases.show_origin(question.case, with_description=False)
simulated.show_strip_and_tachogram(
    analysis, "quiz", length_s=5 if analysis.recording.signal == "ecg" else 10, hide_verdict=state.guess is None
)
