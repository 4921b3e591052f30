"""Look through a recording, and correct it by hand: on its close-up, or by typing times."""

import numpy as np
import streamlit as st

from afib.analysis import Analysis
from afib.beats.motion import MotionBeats
from afib.common.arrays import nearest_index
from afib.common.time_format import format_timestamp
from afib.ui.shared import viewer, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook

MEASURE = "Measure"
EXCLUDE = "Exclude a stretch"
ADD = "Add a beat"
REMOVE = "Remove a beat"
_HINTS = {
    MEASURE: "Drag across the strip to measure it.",
    EXCLUDE: "Drag across the strip or the overview to leave that stretch out.",
    ADD: "Click the strip where a beat was missed.",
    REMOVE: "Click a mark that is not a real beat.",
}
_MAX_SNAP_DISTANCE_S = 0.08  # from a click to the beat that it adds
_MAX_REMOVAL_DISTANCE_S = 1.0  # from a click to the beat that it removes
_LEAD_IN_S = 2  # shown before an edit
_MAX_LISTED_EDITS = 30


def _current_tool() -> str | None:
    return st.session_state.get("review")


def show_viewer(notebook: Notebook, analysis: Analysis) -> None:
    """Draw the close-up and, unless that holds the whole recording, a low overview on which a click moves it."""
    with st.container(gap=None, key="result_viewer"):
        view = viewer.show_close_up(notebook, analysis)
        if view[1] - view[0] < analysis.recording.selected_duration_s:
            viewer.show_thin_overview(notebook, analysis)


def show_tools(notebook: Notebook, analysis: Analysis) -> None:
    """Draw the tools, and under them the close-up and the overview, wired to the chosen one."""
    tool = _current_tool()

    def on_select(selection: widgets.Selection) -> None:
        _apply_tool(notebook, analysis, selection, _current_tool())

    tools = list(_HINTS) if analysis.measurement.beats is not None else [MEASURE, EXCLUDE]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.segmented_control("Measure, or correct by hand", tools, key="review", label_visibility="collapsed")
        with st.popover("By typing", icon=":material/keyboard:"):
            _show_typing_form(notebook, analysis, tools)
        st.button("Undo", icon=":material/undo:", on_click=notebook.undo, disabled=not notebook.undo_stack)
        st.button("Redo", icon=":material/redo:", on_click=notebook.redo, disabled=not notebook.redo_stack)
    if tool:
        splits_interval = analysis.recording.signal == "rr" and tool == ADD
        st.caption("Click an interval to split it in two." if splits_interval else _HINTS[tool])
    viewer.show_close_up(notebook, analysis, on_select if tool else None, by_click=tool in (ADD, REMOVE))
    viewer.show_overview(notebook, analysis, on_select if tool == EXCLUDE else None)
    _show_edit_list(notebook, analysis)


def _show_typing_form(notebook: Notebook, analysis: Analysis, tools: list[str]) -> None:
    def on_submit() -> None:
        state = st.session_state
        tool = state["typed.tool"]
        needs_span = tool in (MEASURE, EXCLUDE)
        keys = ("typed.at", "typed.until") if needs_span else ("typed.at",)
        typed_times_s = [viewer.parse_typed_time(analysis, state[key]) for key in keys]
        times_s = sorted(time_s for time_s in typed_times_s if time_s is not None)
        if len(times_s) < len(keys):
            return
        selection = widgets.Selection((times_s[0], times_s[1])) if needs_span else widgets.Selection(point_s=times_s[0])
        _apply_tool(notebook, analysis, selection, tool, is_typed=True)
        notebook.view_start_s = times_s[0] - _LEAD_IN_S

    with st.form("typed", border=False):
        st.radio("What to do", tools, key="typed.tool")
        st.text_input("At, or from", placeholder="0:00:12.5", key="typed.at")
        st.text_input("Until, for a stretch", placeholder="0:00:20", key="typed.until")
        st.form_submit_button("Apply", on_click=on_submit)


def _show_edit_list(notebook: Notebook, analysis: Analysis) -> None:
    entries = analysis.recording.edits.list_entries()
    if not entries:
        return
    with st.expander(f"Edits by hand: {len(entries)}", expanded=True):
        for index, entry in enumerate(entries[:_MAX_LISTED_EDITS]):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(escape(entry.text), width=300)
                move_view_args = (notebook, "view_start_s", entry.start_s - _LEAD_IN_S)
                st.button("Show", key=f"edit.show.{index}", type="tertiary", on_click=setattr, args=move_view_args)
                st.button(
                    "Take back",
                    key=f"edit.back.{index}",
                    type="tertiary",
                    on_click=notebook.edit,
                    args=(entry.other_edits,),
                )
        if len(entries) > _MAX_LISTED_EDITS:
            st.caption(f"The first {_MAX_LISTED_EDITS} are shown. The settings file holds them all.")


def _apply_tool(
    notebook: Notebook, analysis: Analysis, selection: widgets.Selection, tool: str | None, *, is_typed: bool = False
) -> None:
    """Make the edit that a tool makes of a selection. Among intervals, a click adds a beat halfway."""
    edits, beats = analysis.recording.edits, analysis.measurement.beats
    if tool == MEASURE:
        viewer.measure(notebook, selection)
    elif tool == EXCLUDE and selection.span_s:
        notebook.edit(edits.with_excluded_span(*selection.span_s))
    elif selection.point_s is not None and beats is not None and len(beats.times_s) > 1:
        beat_index = int(nearest_index(beats.times_s, np.array(selection.point_s)))
        if tool == REMOVE and abs(beats.times_s[beat_index] - selection.point_s) > _MAX_REMOVAL_DISTANCE_S:
            st.toast(f"There is no beat near {format_timestamp(selection.point_s, 1)}.", icon=":material/block:")
        elif tool == REMOVE:
            notebook.edit(edits.with_removed_beat(float(beats.times_s[beat_index])))
        elif tool == ADD and analysis.recording.signal != "rr":
            notebook.edit(edits.with_added_beat(_snap_to_beat(analysis, selection.point_s)))
        elif tool == ADD:
            midpoint_s = float(beats.interval_spans[max(beat_index - 1, 0)].mean())
            notebook.edit(edits.with_added_beat(selection.point_s if is_typed else midpoint_s))


def _snap_to_beat(analysis: Analysis, time_s: float) -> float:
    """Move a click to the nearby R peak, or to where the beat template fits best."""
    beats = analysis.measurement.steps["beats"]
    fs = beats.filtered.fs
    beat_evidence = beats.match if isinstance(beats, MotionBeats) else beats.filtered.data[0]
    first_sample = max(round((time_s - _MAX_SNAP_DISTANCE_S) * fs), 0)
    nearby = np.nan_to_num(beat_evidence[first_sample : round((time_s + _MAX_SNAP_DISTANCE_S) * fs)])
    return (first_sample + int(nearby.argmax())) / fs if len(nearby) else time_s
