"""The whole recording: its episodes, Holter summary and average beat, and its agreement with the file's labels."""

import numpy as np
import streamlit as st

from afib.analysis import Analysis
from afib.beats.motion import MotionBeats
from afib.common.time_format import format_timestamp
from afib.export import tables
from afib.figures import average_beat, variability
from afib.lab.agreement import compare_with_annotations
from afib.ui.shared import viewer, widgets
from afib.ui.shared.state import Notebook
from afib.wording import key_figures

_LEAD_IN_S = 4.0  # shown before an episode, so that its onset is in the picture


def show_episodes(notebook: Notebook, analysis: Analysis) -> None:
    """List the episodes. Picking one moves the close-up, and it can then be rejected."""
    episodes = analysis.judgement.episodes
    key = f"episodes.{notebook.revision}.{analysis.method}.{len(episodes)}"  # a tick must not outlive its row
    if not len(episodes):
        return

    def move_close_up(row: int) -> None:
        notebook.view_start_s = episodes[row, 0] - _LEAD_IN_S

    st.subheader("Episodes", anchor=False)
    table = tables.format_episodes(analysis)
    selected_rows = widgets.show_selectable_table(table, "Episodes of AF", key, move_close_up)
    if selected_rows:
        index = selected_rows[0]
        viewer.show_event_strip(analysis, episodes[index, 0], episodes[index, 0], "episode.strip")
    else:  # without a pointer, "Next episode" brings one into view, and that one is meant
        has_ended = episodes[:, 1] <= (notebook.view_start_s or 0) + _LEAD_IN_S
        index = min(int(np.count_nonzero(has_ended)), len(episodes) - 1)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            f"Reject the episode at {analysis.recording.format_time(episodes[index, 0])}",
            icon=":material/block:",
            key="reject",
            on_click=notebook.edit,
            args=(analysis.recording.edits.with_rejected_episode(*episodes[index].tolist()),),
        )
        st.caption("Tick an episode to see it close up. Reject it if the strip shows that it is not AF.")


def show_holter_summary(notebook: Notebook, analysis: Analysis) -> None:
    """Draw the figures that a Holter report begins with."""
    if analysis.overview is None:
        return
    st.subheader("The whole recording", anchor=False)
    with st.container(horizontal=True, gap="medium"):
        for key_figure in key_figures.list_key_figures(analysis.overview):
            label, value, at_s = key_figure.label, key_figure.value, key_figure.at_s
            with st.container(width="content", gap=None):
                st.metric(label, value, width="content")
                if at_s is None:
                    continue
                if st.button(f"Show {format_timestamp(at_s)}", key=f"course.{label}", type="tertiary"):
                    viewer.show_event_dialog(notebook, analysis, label, f"{label}: {value}.", at_s, at_s)
    widgets.show_chart(
        variability.draw_rate_and_burden(analysis.overview).to_figure(), "Heart rate over time, and AF by the hour"
    )
    caption = "The lowest and highest rates are means over 30 s. Any early beats are counted only outside AF."
    if analysis.overview.beat_tallies:
        caption += " Any ventricular beats are counted, also during AF. A run is three or more beats in a row."
    st.caption(caption)


def show_average_beat(notebook: Notebook, analysis: Analysis) -> None:
    beats = analysis.measurement.steps.get("beats")
    if isinstance(beats, MotionBeats) and len(analysis.beats_s):
        st.subheader("The average beat", anchor=False)
        st.markdown("Look for two bursts: a heart usually shakes the chest as it starts to pump, and as it stops.")
        widgets.show_chart(
            average_beat.draw_average_beat(beats, analysis, notebook.analyze_simultaneous_ecg()),
            "The average beat and its two sounds",
        )


def show_agreement_with_labels(analysis: Analysis) -> None:
    if scores := compare_with_annotations(analysis):
        shares = (
            (scores.beat_sensitivity, "of its beats were found"),
            (scores.beat_ppv, "of ours are annotated"),
            (scores.af_sensitivity, "of its AF time was found"),
            (scores.af_ppv, "of ours is annotated as AF"),
            (scores.same_rhythm_fraction, "of the time has the same rhythm"),
        )
        parts = [f"**{share:.1%}** {description}" for share, description in shares if share is not None]
        st.markdown(f"Against the file's own annotations: {'; '.join(parts)}.")
