"""What was read from the open recording, and the part of it to analyse."""

import math

import streamlit as st

from afib.common.time_format import format_duration
from afib.figures import rhythm, signals
from afib.recording import SIGNAL_NAMES, Recording
from afib.ui.shared import downloads, navigation, page, real_cases, uploads, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook

_SENSOR_NAMES = {"acc": "accelerometer", "gyro": "gyroscope"}
_MAX_NAMED_LEADS = 3


def describe(recording: Recording) -> str:
    """Describe a recording in one line of Markdown."""
    facts = [SIGNAL_NAMES[recording.signal], format_duration(recording.duration_s)]
    if recording.beats is None:
        facts += [f"{recording.fs:.4g} Hz", _describe_channels(recording)]
        if recording.signal == "mcg" and "ecg" in recording.available_signals:
            facts.append("with an ECG")
    else:
        facts.append(f"{len(recording.beats.times_s):,} beats")
    return " · ".join(map(escape, [*facts, recording.source]))


def _describe_channels(recording: Recording) -> str:
    channels = recording.channels
    if recording.signal != "ecg":
        sensors = [name for prefix, name in _SENSOR_NAMES.items() if any(axis.startswith(prefix) for axis in channels)]
        return " and ".join(sensors)
    if channels == ("ecg",):
        return "one lead"
    return ", ".join(channels) if len(channels) <= _MAX_NAMED_LEADS else f"{len(channels)} leads"


def show(notebook: Notebook) -> None:
    recording = notebook.recording
    assert recording is not None
    st.markdown(f"Open: {page.format_recording_name(notebook)} · {describe(recording)}")
    for warning in recording.warnings:
        st.info(escape(warning), icon=":material/info:")
    signal_column, reading_column = st.columns([5, 3], gap="medium")
    with signal_column:
        _show_time_range(notebook, recording)
        _show_signal(recording)
        real_cases.show_origin(notebook.sample)
    with reading_column:
        with st.container(horizontal=True, gap="xsmall"):
            page.link_to_next("preprocessing")
            st.page_link(navigation.script_path("result"), label="Result", icon=":material/fact_check:")
        _show_how_it_was_read(notebook, recording)
        downloads.show_settings_uploader(notebook)


def _show_how_it_was_read(notebook: Notebook, recording: Recording) -> None:
    with st.container(gap="xxsmall"):
        st.markdown("**What was detected**")
        st.caption("  \n".join(map(escape, recording.notes)))
    other_signals = [SIGNAL_NAMES[signal] for signal in recording.available_signals if signal != recording.signal]
    other_signals_note = f" (it also holds {' and '.join(other_signals)})" if other_signals else ""
    with st.expander(f"Read it another way{other_signals_note}"):
        read_options = dict(recording.read_options)
        if uploads.ask_for_read_options(notebook, notebook.files, recording.columns, read_options, "correct"):
            st.rerun()


def _show_signal(recording: Recording) -> None:
    if recording.beats is None:
        widgets.show_chart(signals.draw_channels(recording, recording.span_s), "The raw channels")
    else:
        widgets.show_chart(rhythm.draw_tachogram(recording.beats, recording.span_s).to_figure(), "The intervals")


def _show_time_range(notebook: Notebook, recording: Recording) -> None:
    def on_change() -> None:
        start_s, end_s = map(widgets.from_slider, st.session_state.range)
        if start_s < min(end_s, recording.duration_s):
            is_whole = start_s == 0 and end_s >= recording.duration_s
            notebook.edit(recording.edits.model_copy(update={"range_s": None if is_whole else (start_s, end_s)}))

    if recording.duration_s > 2:
        start_s, end_s = recording.span_s
        st.session_state.range = widgets.to_slider(int(start_s)), widgets.to_slider(math.ceil(end_s))
        widgets.show_time_slider("Time range to analyse", 0, math.ceil(recording.duration_s), "range", on_change)
