"""Widgets made from settings, and charts."""

from collections.abc import Callable, Iterable
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from afib.errors import AfibError
from afib.settings import Spec
from afib.spans import Span
from afib.ui.state import Notebook
from afib.ui.text import escape

VIEW_S = 10.0
CHART_CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"]}


def chart(figure: go.Figure, alt: str, key: str | None = None, on_select: Callable[[], None] | None = None) -> None:
    options: dict[str, Any] = {"on_select": on_select, "selection_mode": ("points", "box")} if on_select else {}
    st.plotly_chart(figure, config=CHART_CONFIG, alt=alt, key=key or alt, **options)


def control(spec: Spec, value: Any, key: str, change: Callable[[str, Any], None]) -> None:
    """Draw the widget of one setting. The value lives outside the widget, so it outlasts the page."""

    def changed() -> None:
        try:
            change(spec.name, st.session_state[key])
        except AfibError as error:
            st.toast(escape(str(error)), icon=":material/block:")

    st.session_state[key] = value
    paper = "" if spec.paper is None else f" The paper's value: {spec.shown(spec.paper)}."
    common: dict[str, Any] = {"key": key, "help": spec.help + paper, "on_change": changed}
    label = f"{spec.label} ({spec.unit})" if spec.unit else spec.label
    if isinstance(value, bool):
        st.toggle(label, **common)
    elif spec.limits:
        low, high, step = map(type(spec.default), spec.limits)
        st.slider(label, low, high, step=step, format="%g" if isinstance(low, float) else None, **common)
    elif len("".join(spec.choices)) <= 16:
        st.segmented_control(label, spec.choices, required=True, **common)
    else:
        st.selectbox(label, spec.choices, **common)


def step_specs(book: Notebook, method: str, step: str) -> list[Spec]:
    return [spec for spec in book.settings(method).specs().values() if spec.step == step]


def settings(book: Notebook, method: str, specs: Iterable[Spec]) -> None:
    """Draw widgets for some of a method's settings."""
    current = book.settings(method)
    for spec in specs:
        control(
            spec,
            getattr(current, spec.name),
            f"{method}.{spec.name}",
            lambda *pair: book.change(method, *pair),
        )


def view(book: Notebook, label: str = "Close-up starts at (s)", length_s: float = VIEW_S) -> Span:
    """Let the user choose the stretch that close-ups show. It is the same on every page."""
    assert book.recording is not None
    start_s, end_s = book.recording.span_s
    first, last = int(start_s), int(end_s - length_s + 0.999)
    if last <= first:
        return start_s, end_s
    st.session_state.view = at_s = min(max(int(book.view_s), first), last)
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        st.slider(label, first, last, key="view", on_change=lambda: setattr(book, "view_s", st.session_state.view))
        for name, icon, to_s in (
            ("Earlier", "chevron_left", at_s - length_s),
            ("Later", "chevron_right", at_s + length_s),
        ):
            st.button(f":material/{icon}:", help=name, key=name, on_click=setattr, args=(book, "view_s", to_s))
    return at_s, at_s + length_s
