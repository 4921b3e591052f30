"""Correct a recording by hand: on its close-up, or by typing times."""

import numpy as np
import streamlit as st

from afib.analysis import Analysis
from afib.common import spans
from afib.common.arrays import nearest
from afib.ui.shared import viewer, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook

MEASURE, EXCLUDE, ADD, REMOVE = "Measure", "Exclude a stretch", "Add a beat", "Remove a beat"
_HINTS = {
    MEASURE: "Drag across the strip to measure it.",
    EXCLUDE: "Drag across the strip or the overview to leave that stretch out.",
    ADD: "Click the strip where a beat was missed.",
    REMOVE: "Click the beat that is none.",
}
_SNAP_S = 0.08
_REACH_S = 1.0  # from a click to the beat that it removes
_MOST_LISTED = 30


def tool() -> str | None:
    return st.session_state.get("review")


def close_up(book: Notebook, analysis: Analysis) -> None:
    """Draw the viewer and the overview, wired to the chosen tool, with the tools under them."""
    chosen = tool()

    def picked(selection: widgets.Selection) -> None:
        apply(book, analysis, selection, tool())

    viewer.show(book, analysis, picked if chosen else None, clicking=chosen in (ADD, REMOVE))
    viewer.overview(book, analysis, picked if chosen == EXCLUDE else None)
    tools = list(_HINTS) if analysis.measurement.beats is not None else [MEASURE, EXCLUDE]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.segmented_control("Measure, or correct by hand", tools, key="review", label_visibility="collapsed")
        with st.popover("By typing", icon=":material/keyboard:"):
            _form(book, analysis, tools)
        st.button("Undo", icon=":material/undo:", on_click=book.undo, disabled=not book.history)
        st.button("Redo", icon=":material/redo:", on_click=book.redo, disabled=not book.undone)
    if chosen:
        splits = analysis.recording.signal == "rr" and chosen == ADD
        st.caption("Click an interval to split it in two." if splits else _HINTS[chosen])
    _listed(book, analysis)


def _form(book: Notebook, analysis: Analysis, tools: list[str]) -> None:
    def submitted() -> None:
        state = st.session_state
        stretch = state["typed.tool"] in (MEASURE, EXCLUDE)
        times_s = [viewer.typed_time(analysis, state[key]) for key in ("typed.at", "typed.until")[: 1 + stretch]]
        if known := [at_s for at_s in times_s if at_s is not None] if None not in times_s else []:
            selection = widgets.Selection((min(known), max(known))) if stretch else widgets.Selection(point_s=known[0])
            apply(book, analysis, selection, state["typed.tool"], exact=True)
            book.view_s = min(known) - 2

    with st.form("typed", border=False):
        st.radio("What to do", tools, key="typed.tool")
        st.text_input("At, or from", placeholder="0:00:12.5", key="typed.at")
        st.text_input("Until, for a stretch", placeholder="0:00:20", key="typed.until")
        st.form_submit_button("Apply", on_click=submitted)


def _listed(book: Notebook, analysis: Analysis) -> None:
    entries = analysis.recording.edits.listed()
    if not entries:
        return
    with st.expander(f"Edits by hand: {len(entries)}", expanded=True):
        for index, entry in enumerate(entries[:_MOST_LISTED]):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(escape(entry.text), width=300)
                show = (book, "view_s", entry.start_s - 2)
                st.button("Show", key=f"edit.show.{index}", type="tertiary", on_click=setattr, args=show)
                st.button(
                    "Take back", key=f"edit.back.{index}", type="tertiary", on_click=book.edit, args=(entry.without,)
                )
        if len(entries) > _MOST_LISTED:
            st.caption(f"The first {_MOST_LISTED} are shown. The settings file holds them all.")


def apply(
    book: Notebook, analysis: Analysis, picked: widgets.Selection, chosen: str | None, *, exact: bool = False
) -> None:
    """Make the edit that a tool makes of a selection. In intervals, only a typed time is `exact` enough for a beat."""
    edits, beats = analysis.recording.edits, analysis.measurement.beats
    if chosen == MEASURE:
        viewer.measuring(book)(picked)
    elif chosen == EXCLUDE and picked.stretch:
        book.edit(edits.excluding(*picked.stretch))
    elif picked.point_s is not None and beats is not None and len(beats.times_s) > 1:
        closest = int(nearest(beats.times_s, np.array(picked.point_s)))
        if chosen == REMOVE and abs(beats.times_s[closest] - picked.point_s) > _REACH_S:
            st.toast(f"There is no beat near {spans.timestamp(picked.point_s, 1)}.", icon=":material/block:")
        elif chosen == REMOVE:
            book.edit(edits.removing(float(beats.times_s[closest])))
        elif chosen == ADD and analysis.recording.signal == "rr":
            book.edit(edits.adding(picked.point_s if exact else float(beats.intervals[max(closest - 1, 0)].mean())))
        elif chosen == ADD:
            book.edit(edits.adding(_snapped(analysis, picked.point_s)))


def _snapped(analysis: Analysis, time_s: float) -> float:
    """Move a click to the nearby R peak, or to where the beat template fits best."""
    found = analysis.measurement.steps["beats"]
    fs, fit = found.filtered.fs, getattr(found, "match", found.filtered.data[0])
    first = max(round((time_s - _SNAP_S) * fs), 0)
    nearby = np.nan_to_num(fit[first : round((time_s + _SNAP_S) * fs)])
    return (first + int(nearby.argmax())) / fs if len(nearby) else time_s
