"""The readings of a file to choose from, each as a card with its picture."""

from typing import Any

import streamlit as st

from afib.errors import Candidate
from afib.figures.readings import draw_reading, estimate_pulse_bpm
from afib.io.limits import MAX_RATE_HZ
from afib.ui.shared.ambiguous_files import AmbiguousFiles
from afib.ui.shared.escaping import escape

_POSSIBLE_PULSE_BPM = (25, 250)  # outside this, the reading or the rate is almost surely wrong
_LOOK_FOR = {
    "rr": "Each dot should be one heartbeat.",
    "ecg": "Look for one sharp spike for each heartbeat.",
    "mcg": "Look for a burst of vibration for each heartbeat.",
}


def choose_reading(question: AmbiguousFiles, current_options: dict[str, Any] | None = None) -> dict[str, Any] | None:
    """Draw the cards. Returns the options to read the files with, once the user has chosen.

    `current_options` are those of the open recording, if this question has been answered before.
    """
    chosen_options = None
    with st.container(key="readings"):
        for index, candidate in enumerate(question.candidates):
            with st.container(key=f"reading_{index}", gap="xxsmall"):
                if options := _show_card(question, candidate, f"{question.key}.{index}", current_options or {}):
                    chosen_options = options
    return chosen_options


def _show_card(
    question: AmbiguousFiles, candidate: Candidate, key: str, current_options: dict[str, Any]
) -> dict[str, Any] | None:
    options = question.options_for(candidate)
    is_current = bool(current_options) and {**options, "fs": None} == {**current_options, "fs": None}
    badge = " :blue-badge[:material/check: Open now]" if is_current else ""
    st.markdown(f"**{escape(candidate.label)}**{badge}")
    picture_area = st.container(gap="xxsmall")
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        fs = candidate.suggested_fs
        if candidate.needs_rate:
            # The field never starts with afib's guess, which one click would then accept unread.
            fs = _ask_for_rate(key, (current_options if is_current else options).get("fs"))
        is_chosen = st.button(f"Choose *{escape(candidate.label)}*", f"choose.{key}")
    with picture_area:
        # `st.html` would remove the SVG.
        st.markdown(f"<div>{draw_reading(candidate, fs or candidate.suggested_fs)}</div>", unsafe_allow_html=True)
        st.markdown(f"{_LOOK_FOR[candidate.signal]} {_describe_pulse(candidate, fs)}")
        if candidate.signal == "rr" and question.candidates[0].signal != "rr":
            st.markdown(":material/warning: Choose this only if you are sure. A waveform read as intervals hides AF.")
    if not is_chosen:
        return None
    if not candidate.needs_rate:
        return options
    if fs is None:
        st.error("Enter the sampling rate first. The recorder's settings or manual give it.")
        return None
    return options | {"fs": fs}


def _ask_for_rate(key: str, given_fs: float | None) -> float | None:
    return st.number_input(
        "Sampling rate (Hz)",
        1.0,
        MAX_RATE_HZ,
        given_fs and float(given_fs),
        1.0,
        format="%g",
        key=f"rate.{key}",
        placeholder="Needed",
        help="The number of samples a second. The recorder's settings or manual give it. "
        "A wrong rate gives a wrong pulse, and can give a wrong verdict.",
        width=170,
    )


def _describe_pulse(candidate: Candidate, fs: float | None) -> str:
    """Say what the pulse would be. `fs` is None until the user has entered a rate that is needed."""
    if not candidate.needs_rate:
        condition = "Read this way,"
    elif fs:
        condition = f"At {fs:g} Hz"
    elif candidate.suggested_fs:
        condition = f"At {candidate.suggested_fs:g} Hz, a guess that assumes a resting heart,"
    else:
        return "Enter the rate to see the pulse."
    pulse_bpm = estimate_pulse_bpm(candidate, fs or candidate.suggested_fs)
    if pulse_bpm is None:
        return f"{condition} afib finds no clear heartbeats at the start."
    doubt = "" if _POSSIBLE_PULSE_BPM[0] <= pulse_bpm <= _POSSIBLE_PULSE_BPM[1] else " That is very unlikely."
    return f"{condition} the pulse would be about **{pulse_bpm:.0f} a minute**.{doubt}"
