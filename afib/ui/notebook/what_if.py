"""The dialog "What if?": the score and the verdict across the whole range of one setting."""

import time
from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from afib.analysis import Analysis
from afib.batch import sweep
from afib.errors import AfibError
from afib.figures.sweep import OUTCOME_NAMES, draw_sweep
from afib.results.sweep import SweepPoint, describe_changes, sort_by_value
from afib.settings import SettingSpec
from afib.ui.shared import widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook

_WIDTH_PX = 820
_REDRAW_INTERVAL_S = 0.4  # a browser needs about this long for each new chart


def open_dialog(notebook: Notebook, method: str, spec: SettingSpec) -> None:
    # The list outlasts the dialog's own reruns, so that choosing a value does not repeat the sweep.
    points: list[SweepPoint] = []
    st.dialog(f"What if “{spec.label}” were different?", width=_WIDTH_PX)(_show)(notebook, method, spec, points)


def _show(notebook: Notebook, method: str, spec: SettingSpec, points: list[SweepPoint]) -> None:
    try:
        analysis = notebook.analysis(method)
    except AfibError as error:
        st.error(escape(str(error)), icon=":material/error:")
        return
    current, default = getattr(analysis.settings, spec.name), sweep.get_default_value(analysis, spec.name)
    status, chart = st.empty(), st.empty()

    def draw(shown: list[SweepPoint], key: str) -> None:
        figure = draw_sweep(shown, spec, current, default)
        with chart:
            widgets.show_chart(figure, f"The score and the verdict at each value of {spec.label}", f"what_if.{key}")

    if not points:
        points.extend(_run(analysis, spec, status, draw))
    status.markdown(f"**{describe_changes(points, spec)}**")
    draw(points, "all")
    st.caption(_write_note(analysis, spec, points))
    _offer_values(notebook, analysis, spec, points)


def _run(
    analysis: Analysis, spec: SettingSpec, status: DeltaGenerator, draw: Callable[[list[SweepPoint], str], None]
) -> list[SweepPoint]:
    """Try the values, showing the progress and the points so far."""
    points: list[SweepPoint] = []
    next_redraw_s = 0.0
    for point, remaining in sweep.explore(analysis, spec.name):
        points.append(point)
        total = len(points) + remaining
        status.progress(len(points) / total, f"Tried {len(points)} of {total} values")
        if remaining and time.monotonic() >= next_redraw_s:
            draw(points, str(len(points)))
            next_redraw_s = time.monotonic() + _REDRAW_INTERVAL_S
    return sort_by_value(points)


def _write_note(analysis: Analysis, spec: SettingSpec, points: list[SweepPoint]) -> str:
    assert spec.limits is not None
    low, high, step = spec.limits
    sentences = ["The model, your edits and the other settings stay as they are."]
    if points[0].value > low or points[-1].value <= high - step:
        sentences.append("Values that clash with another setting are left out.")
    if failed := [point for point in points if point.verdict == "failed"]:
        sentences.append(f"No result at {spec.format_value(failed[0].value)}: {escape(failed[0].problem)}")
    if spec.fitted:
        default = spec.format_value(sweep.get_default_value(analysis, spec.name))
        sentences.append(f"The model's accuracy was measured only at the default, {default}.")
    return " ".join(sentences)


def _offer_values(notebook: Notebook, analysis: Analysis, spec: SettingSpec, points: list[SweepPoint]) -> None:
    """Draw a button for each value. They also give the chart's verdicts as text."""
    st.markdown("Choose a value to use it:")
    with st.container(horizontal=True, gap="xsmall"):
        for point in points:
            is_current = point.value == getattr(analysis.settings, spec.name)
            if st.button(
                f"**{spec.format_value(point.value)}:** {OUTCOME_NAMES[point.verdict]}{' (current)' * is_current}",
                key=f"what_if.use.{point.value}",
                on_click=notebook.change_setting,
                args=(analysis.method, spec.name, point.value),
                disabled=point.verdict == "failed",
            ):
                st.rerun()
