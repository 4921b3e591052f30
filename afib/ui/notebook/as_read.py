"""What was found in the open recording, and the part of it to analyse."""

import math

import streamlit as st

from afib.common import spans
from afib.figures import rhythm, signals
from afib.io.formats import apple_health
from afib.recording import SIGNAL_NAMES, Recording
from afib.ui.shared import downloads, page, uploads, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook


def facts(recording: Recording) -> str:
    """Describe a recording in one line of Markdown."""
    found = [SIGNAL_NAMES[recording.signal], spans.clock(recording.duration_s)]
    if recording.beats is None:
        found += [f"{recording.fs:.4g} Hz", _channels(recording)]
        found += ["with an ECG"] if recording.signal == "mcg" and "ecg" in recording.offered else []
    else:
        found.append(f"{len(recording.beats.times_s):,} beats")
    return " · ".join(map(escape, [*found, recording.source]))


def _channels(recording: Recording) -> str:
    if recording.signal == "ecg":
        leads = ", ".join(recording.channels) if len(recording.channels) <= 3 else f"{len(recording.channels)} leads"
        return "one lead" if recording.channels == ("ecg",) else leads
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
    chosen = recording.reading.get("columns", {}).get("ecg")
    if (
        recording.source == apple_health.SOURCE
        and len(recording.columns) > 1
        and uploads.choose_ecg(book, book.files, recording.columns, chosen)
    ):
        st.rerun()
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
        start_s, end_s = map(widgets.from_slider, st.session_state.range)
        if start_s < min(end_s, recording.duration_s):
            whole = start_s == 0 and end_s >= recording.duration_s
            book.edit(recording.edits.model_copy(update={"range_s": None if whole else (start_s, end_s)}))

    if recording.duration_s > 2:
        start_s, end_s = recording.span_s
        st.session_state.range = widgets.to_slider(int(start_s)), widgets.to_slider(math.ceil(end_s))
        widgets.time_slider("Time range to analyse", 0, math.ceil(recording.duration_s), "range", changed)
