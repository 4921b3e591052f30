"""Widgets made from settings, and charts."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from afib.analysis import Analysis
from afib.common import spans
from afib.common.spans import Span
from afib.errors import AfibError
from afib.figures.gallery import VIEW_S
from afib.figures.plot import Plot
from afib.settings import Spec
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook

_PHONE_VIEW_S = 4.0
_WIDEST = 340
CHART_CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"]}


def chart(figure: go.Figure, alt: str, key: str | None = None) -> None:
    st.plotly_chart(figure, config=CHART_CONFIG, alt=alt, key=key or alt)


@dataclass(frozen=True)
class Selection:
    """What was picked on a plot against time, in seconds: a dragged stretch, or a clicked point."""

    stretch: Span | None = None
    point_s: float | None = None

    @property
    def start_s(self) -> float | None:
        return self.stretch[0] if self.stretch else self.point_s


def selectable(plot: Plot, alt: str, key: str, picked: Callable[[Selection], None], *, drag: bool = True) -> None:
    """Draw a plot on which a point can be clicked and, with `drag`, a stretch of time selected."""

    def selected() -> None:
        found = st.session_state[key].selection
        if found.box:
            start_s, end_s = sorted(plot.x_scale * float(x) for x in found.box[0]["x"])
            picked(Selection(stretch=(start_s, end_s)))
        elif found.points:
            picked(Selection(point_s=plot.x_scale * float(found.points[0]["x"])))

    plot.layout |= (
        {"dragmode": "select", "selectdirection": "h"} if drag else {"hovermode": "closest", "hoverdistance": -1}
    )
    mode: Any = ("points", "box") if drag else "points"
    st.plotly_chart(plot.figure(), config=CHART_CONFIG, alt=alt, key=key, on_select=selected, selection_mode=mode)


def control(
    spec: Spec, value: Any, key: str, change: Callable[[str, Any], None], names: Mapping[Any, str] | None = None
) -> None:
    """Draw the widget of one setting, with `names` for its choices.

    The value lives outside the widget, so it outlasts the page.
    """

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
        st.slider(label, low, high, step=step, width=_WIDEST, format="%g" if isinstance(low, float) else None, **common)
    elif names:
        st.selectbox(
            label, spec.choices, format_func=lambda choice: names[choice][0].upper() + names[choice][1:], **common
        )
    elif len("".join(spec.choices)) + 4 * len(spec.choices) <= 24:  # letters and padding that fit a column
        st.segmented_control(label, spec.choices, required=True, **common)
    else:
        st.selectbox(label, spec.choices, width=_WIDEST, **common)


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


def view_length_s() -> float:
    return _PHONE_VIEW_S if "Mobi" in st.context.headers.get("User-Agent", "") else VIEW_S


def view(
    book: Notebook, analysis: Analysis, label: str = "Close-up starts at (s)", length_s: float | None = None
) -> Span:
    """Let the user choose the stretch that close-ups show. It is the same on every page."""
    length_s = length_s or view_length_s()
    start_s, end_s = analysis.recording.span_s
    if book.view_s is None:
        book.view_s = _first_telling(analysis, length_s)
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


def _first_telling(analysis: Analysis, length_s: float) -> float:
    """Start at a serious finding or the first AF if there is any, and in any case past the phone being put down."""
    if serious := [finding for finding in analysis.statement.serious if finding.kind in ("wide_fast", "pause")]:
        return serious[0].view_s
    found = (
        spans.intersect(analysis.judgement.episodes, analysis.readable)
        if analysis.verdict == "af"
        else analysis.readable
    )
    return next((math.ceil(start_s) for start_s, end_s in found if end_s - start_s > length_s), 0)
