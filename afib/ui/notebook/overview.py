"""The whole recording: its episodes, its course, its average beat, and how it compares with the file's labels."""

import streamlit as st

from afib.analysis import Analysis
from afib.beats.motion import MotionBeats
from afib.common import spans
from afib.export import tables
from afib.figures import average_beat, variability
from afib.lab.agreement import agreement
from afib.ui.shared import viewer, widgets
from afib.ui.shared.state import Notebook
from afib.wording import course

_LEAD_IN_S = 4.0  # shown before an episode, so that its onset is in the picture


def episodes(book: Notebook, analysis: Analysis) -> None:
    """List the episodes. Picking one moves the close-up, and it can then be rejected."""
    found = analysis.judgement.episodes
    key = f"episodes.{book.revision}.{analysis.method}.{len(found)}"  # a tick must not outlive its row
    if not len(found):
        return

    def chosen() -> None:
        if rows := st.session_state[key].selection.rows:
            book.view_s = found[rows[0], 0] - _LEAD_IN_S

    st.subheader("Episodes", anchor=False)
    rows = st.dataframe(
        tables.episodes_shown(analysis),
        hide_index=True,
        height=min(36 * len(found) + 38, 250),
        key=key,
        on_select=chosen,
        selection_mode="single-row",
        alt="Episodes of AF",
    ).selection.rows
    if rows:
        viewer.glimpse(analysis, found[rows[0], 0], found[rows[0], 0], "episode.strip")
    # Without a pointer, "Next episode" brings one into view, and that one is meant.
    index = rows[0] if rows else min(int((found[:, 1] <= (book.view_s or 0) + _LEAD_IN_S).sum()), len(found) - 1)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            f"Reject the episode at {analysis.recording.when(found[index, 0])}",
            icon=":material/block:",
            key="reject",
            on_click=book.edit,
            args=(analysis.recording.edits.rejecting(*found[index].tolist()),),
        )
        st.caption("Tick an episode to see it close up. Reject it if the strip shows that it is not AF.")


def long_recording(book: Notebook, analysis: Analysis) -> None:
    """Draw the figures that a Holter report begins with."""
    if analysis.overview is None:
        return
    st.subheader("The whole recording", anchor=False)
    with st.container(horizontal=True, gap="medium"):
        for figure in course.figures(analysis.overview):
            with st.container(width="content", gap=None):
                st.metric(figure.label, figure.value, width="content")
                if figure.at_s is None:
                    continue
                if st.button(f"Show {spans.timestamp(figure.at_s)}", key=f"course.{figure.label}", type="tertiary"):
                    text = f"{figure.label}: {figure.value}."
                    viewer.pop_up(book, analysis, figure.label, text, figure.at_s, figure.at_s)
    widgets.chart(variability.course(analysis.overview).figure(), "Heart rate over time, and AF by the hour")
    st.caption("The lowest and highest rates are means over 30 s. Early beats are counted outside AF.")


def average(book: Notebook, analysis: Analysis) -> None:
    found = analysis.measurement.steps.get("beats")
    if isinstance(found, MotionBeats) and len(analysis.beats_s):
        st.subheader("The average beat", anchor=False)
        st.markdown("The chest shakes twice in each beat: as the heart starts to pump blood out, and as it stops.")
        widgets.chart(average_beat.average_beat(found, analysis, book.beside()), "The average beat and its two sounds")


def against_labels(analysis: Analysis) -> None:
    if found := agreement(analysis):
        shares = (
            (found.beats_found, "of its beats were found"),
            (found.beats_right, "of ours are annotated"),
            (found.af_found, "of its AF time was found"),
            (found.af_right, "of ours is annotated as AF"),
            (found.time, "of the time has the same rhythm"),
        )
        parts = [f"**{share:.1%}** {what}" for share, what in shares if share is not None]
        st.markdown(f"Against the file's own annotations: {'; '.join(parts)}.")
