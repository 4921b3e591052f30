"""Widgets made from settings, and charts."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from afib.common.spans import Span
from afib.errors import AfibError
from afib.figures.plot import Plot
from afib.settings import Spec
from afib.ui.shared import browser
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook

_WIDEST = 340
_NARROW_TICKS = 4
_FIRST_DAY = datetime(2001, 1, 1)


def _config() -> dict[str, Any]:
    """A phone has no hover, so there the toolbar would always be in the way."""
    shown = {"displayModeBar": False} if browser.is_narrow() else {}
    return {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"], **shown}


def chart(figure: go.Figure, alt: str, key: str | None = None) -> None:
    if browser.is_narrow():  # dragging would zoom the plot, and not scroll the page
        figure.update_layout(dragmode=False, margin={"r": 8})
        for axis in figure.select_xaxes(lambda axis: axis.ticktext is not None and len(axis.ticktext) > _NARROW_TICKS):
            if ":" in str(axis.ticktext[0]):  # written times are wide
                axis.update(tickvals=axis.tickvals[::2], ticktext=axis.ticktext[::2])
    st.plotly_chart(figure, config=_config(), alt=alt, key=key or alt)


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
            (left, right), (low, high) = (sorted(map(float, found.box[0][axis])) for axis in "xy")
            start_s, end_s = sorted((plot.time_at(left, high), plot.time_at(right, low)))
            picked(Selection(stretch=(start_s, end_s)))
        elif found.points:
            picked(Selection(point_s=plot.time_at(float(found.points[0]["x"]), float(found.points[0]["y"]))))

    if drag:
        plot.layout |= {"dragmode": "select", "selectdirection": "d" if plot.wrapped else "h"}
    else:
        plot.layout |= {"dragmode": False, "hoverdistance": -1}
    mode: Any = ("points", "box") if drag else "points"
    st.plotly_chart(plot.figure(), config=_config(), alt=alt, key=key, on_select=selected, selection_mode=mode)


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
    elif spec.channels:
        st.text_input(label, placeholder="All", width=_WIDEST, **common)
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
        draw = partial(_channels, book) if spec.channels else control
        draw(spec, getattr(current, spec.name), f"{method}.{spec.name}", partial(book.change, method))


def _channels(book: Notebook, spec: Spec, value: str, key: str, change: Callable[[str, Any], None]) -> None:
    """Offer the recording's channels, if there is a choice."""
    recording = book.recording
    if recording is None or len(recording.channels) < 2:
        return
    st.session_state[key] = [recording.channels[row] for row in recording.rows(value)] if value else []
    st.multiselect(
        spec.label,
        recording.channels,
        placeholder="All",
        help="With none chosen, all are used.",
        key=key,
        on_change=lambda: change(spec.name, ",".join(st.session_state[key])),
        width=_WIDEST,
    )


def beside() -> tuple[DeltaGenerator, DeltaGenerator]:
    """Return places for some settings and for their picture. On a phone the picture comes first."""
    if browser.is_narrow():
        picture = st.container()
        return st.expander("Settings", icon=":material/tune:"), picture
    controls, picture = st.columns([1, 3], gap="medium")
    return controls, picture


def to_slider(seconds: float) -> datetime:
    """Return the value of a `time_slider` for a time from the start. Streamlit can write only a day's times so."""
    return _FIRST_DAY + timedelta(seconds=seconds)


def from_slider(value: datetime) -> float:
    return (value - _FIRST_DAY).total_seconds()


def time_slider(label: str, first_s: int, last_s: int, key: str, changed: Callable[[], None]) -> None:
    written = "H:mm:ss" if last_s < timedelta(days=1).total_seconds() else "[day] DDD, H:mm:ss"
    ends = to_slider(first_s), to_slider(last_s)
    st.slider(label, *ends, step=timedelta(seconds=1), format=written, key=key, on_change=changed)
