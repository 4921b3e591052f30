"""What was found in the open recording, and the part of it to analyse."""

import math

import streamlit as st

from afib.common import spans
from afib.figures import rhythm, signals
from afib.recording import SIGNAL_NAMES, Recording
from afib.ui.shared import downloads, page, uploads, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook


def facts(recording: Recording) -> str:
    """Describe a recording in one line of Markdown."""
    found = [SIGNAL_NAMES[recording.signal], spans.clock(recording.duration_s)]
    if recording.beats is None:
        found += [f"{recording.fs:.4g} Hz", _channels(recording)]
    else:
        found.append(f"{len(recording.beats.times_s):,} beats")
    return " · ".join(map(escape, [*found, recording.source]))


def _channels(recording: Recording) -> str:
    if recording.signal == "ecg":
        return "one lead" if recording.channels == ("ecg",) else ", ".join(recording.channels)
    kinds = {"acc": "accelerometer", "gyro": "gyroscope"}
    return " and ".join(name for kind, name in kinds.items() if any(c.startswith(kind) for c in recording.channels))


def show(book: Notebook) -> None:
    recording = book.recording
    assert recording is not None
    st.subheader("What was detected", anchor=False)
    st.markdown(f"{page.recording_name(book)} · {facts(recording)}")
    st.caption("  \n".join(map(escape, recording.notes)))
    for warning in recording.warnings:
        st.info(escape(warning), icon=":material/info:")
    others = [SIGNAL_NAMES[signal] for signal in recording.offered if signal != recording.signal]
    with st.expander("Read it another way" + (f" (it also holds {' and '.join(others)})" if others else "")):
        if uploads.corrections(book, book.files, recording.columns, dict(recording.reading), "correct"):
            st.rerun()
    _time_range(book, recording)
    if recording.beats is None:
        widgets.chart(signals.channels(recording, recording.span_s), "The raw channels")
    else:
        widgets.chart(rhythm.tachogram(recording.beats, recording.span_s).figure(), "The intervals")
    downloads.settings_uploader(book)


def _time_range(book: Notebook, recording: Recording) -> None:
    def changed() -> None:
        start_s, end_s = st.session_state.range
        if start_s < min(end_s, recording.duration_s):
            whole = start_s == 0 and end_s >= recording.duration_s
            book.edit(recording.edits.model_copy(update={"range_s": None if whole else (start_s, end_s)}))

    if recording.duration_s > 2:
        start_s, end_s = recording.span_s
        st.session_state.range = int(start_s), math.ceil(end_s)
        st.slider("Time range to analyse (s)", 0, math.ceil(recording.duration_s), key="range", on_change=changed)
