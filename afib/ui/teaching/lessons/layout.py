"""The one layout of all lessons, which fits a window of 1280×720 with the answer unfolded."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from afib.figures.teaching.slide import set_font_size
from afib.ui.shared import browser, widgets
from afib.ui.shared.escaping import escape
from afib.ui.teaching import examples

T = TypeVar("T")

_NARROW_FONT_PX = 13


class Layout:
    """From the top: an introduction, a thing to try, a picture, its outcome, a question, and the sources.

    A lesson may fill them in any order. There is room for about three lines of introduction, and three of answer.
    """

    def __init__(self, lesson_id: str):
        self._lesson_id = lesson_id
        with st.container(key="lesson_body", gap=None):
            self._introduction = st.container()
            self.controls = st.container(horizontal=True, vertical_alignment="center", key="lesson_controls")
            self.picture = st.container(gap=None, key="lesson_picture")
            self._outcome = st.container()
            self._question = st.container(key="lesson_question")
            self._sources = st.container(horizontal=True, vertical_alignment="center", key="lesson_sources")

    def introduce(self, text: str) -> None:
        self._introduction.markdown(text)

    def suggest(self, task: str) -> None:
        """Say what to try, where the picture has its own controls or needs none."""
        self.controls.markdown(f"**Try:** {task}", width="content")

    def choose(self, task: str, options: Sequence[T], default: T, format_option: Callable[[T], str] = str) -> T:
        """Say what to try, offer the options, and return the chosen one."""
        self.suggest(task)
        return self.controls.segmented_control(
            task,
            options,
            default=default,
            format_func=format_option,
            required=True,
            wrap=True,
            label_visibility="collapsed",
            key=f"lesson.{self._lesson_id}",
        )

    def draw(self, figure: go.Figure, alt: str, column: DeltaGenerator | None = None) -> None:
        """Show the picture, or a part of it in one of its columns."""
        with column or self.picture:
            widgets.show_chart(set_font_size(figure, _NARROW_FONT_PX) if browser.is_narrow() else figure, alt)

    def report(self, outcome: str) -> None:
        """Say in one line what the picture shows with the chosen option."""
        self._outcome.markdown(outcome)

    def ask(self, question: str, answer: str) -> None:
        self._question.expander(f"**Question:** {question}", key=f"answer.{self._lesson_id}").markdown(answer)

    def cite(self, sources: str) -> None:
        self._sources.caption(sources)

    def choose_real(self, *case_names: str) -> bool:
        """Tell whether to show these real cases or simulated signals, and say under the lesson which are shown."""
        origin = self._sources.empty()
        with self._sources:
            is_real = examples.choose_real_recordings(*case_names)
        origin.caption(escape(examples.describe_origin(*case_names)) if is_real else "Simulated.")
        return is_real


def fit_seconds(length_s: float) -> float:
    """Return how much of a signal to draw: half as much on a phone."""
    return length_s / 2 if browser.is_narrow() else length_s
