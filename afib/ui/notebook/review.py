"""Correct a recording by hand, on its close-up."""

import numpy as np
import streamlit as st

from afib.analysis import Analysis
from afib.common.arrays import nearest
from afib.common.spans import Span
from afib.figures.plot import Plot
from afib.ui.shared import widgets
from afib.ui.shared.state import Notebook

EXCLUDE, ADD, REMOVE = "Exclude a stretch", "Add a beat", "Remove a beat"
_HINTS = {
    EXCLUDE: "Drag across either plot to leave that stretch out.",
    ADD: "Click the plot where a beat was missed.",
    REMOVE: "Click the beat that is none.",
}
_SNAP_S = 0.08


def tool() -> str | None:
    return st.session_state.get("review")


def show(book: Notebook, analysis: Analysis, plot: Plot, view: Span) -> None:
    """Draw the close-up, with the tools under it."""
    chosen, intervals = tool(), analysis.recording.signal == "rr"
    if chosen is None:
        widgets.chart(plot.figure(), "Close-up with the beats")
    else:
        if not intervals:  # a line cannot be clicked, so unseen points are laid along it
            times_s = np.arange(*view, 0.02)
            plot.dots(
                times_s, np.zeros(len(times_s)), colour="rgba(0,0,0,0)", hovertemplate="%{x:.2f} s<extra></extra>"
            )
        key = f"review.{chosen}.{book.revision}.{view[0]}"
        widgets.selectable(
            plot, "Close-up, for editing", key, lambda s: apply(book, analysis, s), drag=chosen == EXCLUDE
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        tools = list(_HINTS) if analysis.measurement.beats is not None else [EXCLUDE]
        st.segmented_control("Correct by hand", tools, key="review", label_visibility="collapsed")
        st.button("Undo", icon=":material/undo:", on_click=book.undo, disabled=not book.history)
        if chosen:
            st.caption("Click an interval to split it in two." if intervals and chosen == ADD else _HINTS[chosen])


def apply(book: Notebook, analysis: Analysis, picked: widgets.Selection) -> None:
    """Make the edit that the chosen tool makes of a selection."""
    edits, beats = analysis.recording.edits, analysis.measurement.beats
    if tool() == EXCLUDE and picked.stretch:
        book.edit(edits.excluding(*picked.stretch))
    elif picked.point_s is not None and beats is not None and len(beats.times_s) > 1:
        closest = int(nearest(beats.times_s, np.array(picked.point_s)))
        if tool() == REMOVE:
            book.edit(edits.removing(float(beats.times_s[closest])))
        elif tool() == ADD and analysis.recording.signal == "rr":
            book.edit(edits.adding(float(beats.intervals[max(closest - 1, 0)].mean())))
        elif tool() == ADD:
            book.edit(edits.adding(_snapped(analysis, picked.point_s)))


def _snapped(analysis: Analysis, time_s: float) -> float:
    """Move a click to the nearby R peak, or to where the beat template fits best."""
    found = analysis.measurement.steps["beats"]
    fs, fit = found.filtered.fs, getattr(found, "match", found.filtered.data[0])
    first = max(round((time_s - _SNAP_S) * fs), 0)
    nearby = np.nan_to_num(fit[first : round((time_s + _SNAP_S) * fs)])
    return (first + int(nearby.argmax())) / fs if len(nearby) else time_s
