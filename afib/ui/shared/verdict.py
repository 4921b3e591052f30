"""The verdict, in plain words."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from afib.analysis import Analysis
from afib.common import spans
from afib.common.time_format import format_duration
from afib.figures.reason_data import find_span_s
from afib.ui.shared import browser, downloads, evidence, findings, viewer
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook
from afib.wording.reasons import Reason
from afib.wording.statement import DISCLAIMER, EMERGENCY_ADVICE, Tone

# Each tone has its own icon, so that colour is not the only sign.
_COLOUR_AND_ICON: dict[Tone, tuple[str, str]] = {
    "warning": ("orange", "warning"),
    "clear": ("blue", "check_circle"),
    "qualified": ("blue", "info"),
    "unknown": ("gray", "help"),
}
_MAX_SHOWN_AF_BURDEN = 0.995  # above this, the recording is AF throughout


def format_badge(analysis: Analysis) -> str:
    statement = analysis.statement
    colour, icon = _COLOUR_AND_ICON[statement.tone]
    qualifier = f", {statement.serious_findings_phrase}" if statement.serious_findings_phrase else ""
    return f":{colour}-badge[:material/{icon}: {statement.verdict_name}{qualifier}]"


def format_score(analysis: Analysis) -> str:
    """Write the method's number under its own name, as Markdown; empty without a verdict."""
    if analysis.probability is None:
        return ""
    return escape(analysis.judgement.scale.format_with_name(analysis.probability))


def _show_headline_alone(analysis: Analysis) -> None:
    colour, icon = _COLOUR_AND_ICON[analysis.statement.tone]
    st.header(f":{colour}[:material/{icon}: {analysis.statement.headline}]", anchor=False)


def _show_advice(analysis: Analysis) -> None:
    statement = analysis.statement
    emergency_advice = f"**{EMERGENCY_ADVICE}**" if statement.tone == "warning" else EMERGENCY_ADVICE
    st.markdown(f"{escape(f'{statement.summary} {statement.advice}')} {emergency_advice}")


def show_headline(analysis: Analysis, *, with_advice: bool = True) -> None:
    _show_headline_alone(analysis)
    if analysis.statement.scope:
        st.markdown(f"**{analysis.statement.scope}**")
    if with_advice:
        _show_advice(analysis)
    else:
        st.markdown(escape(analysis.statement.summary))


def _key_numbers(analysis: Analysis) -> list[tuple[str, str, str | None]]:
    """Return the key numbers, each with its label and its help."""
    numbers: list[tuple[str, str, str | None]] = []
    if analysis.heart_rate_bpm is not None:
        numbers.append(("Heart rate", f"{analysis.heart_rate_bpm:.0f} bpm", None))
    readable_help = f"{format_duration(spans.total_duration_s(analysis.readable_spans))} could be judged."
    numbers.append(("Readable", f"{analysis.readable_share:.0%}", readable_help))
    scale = analysis.judgement.scale
    return [
        *numbers,
        *_list_rhythm_numbers(analysis),
        (scale.name, scale.format_value(analysis.probability), scale.meaning),
    ]


def _list_rhythm_numbers(analysis: Analysis) -> list[tuple[str, str, str | None]]:
    """Return the AF burden and the rhythm's name, where they add to the headline."""
    numbers: list[tuple[str, str, str | None]] = []
    if 0 < (analysis.judgement.af_burden or 0) < _MAX_SHOWN_AF_BURDEN:
        numbers.append(("AF burden", f"{analysis.judgement.af_burden:.1%}", "AF's share of the readable time."))
    if analysis.verdict != "unreadable" and analysis.statement.rhythm_name:
        numbers.append(("Rhythm", analysis.statement.rhythm_name, None))
    return numbers


def show_key_numbers(analysis: Analysis) -> None:
    """Draw the key numbers in a row that wraps on a phone."""
    if analysis.verdict != "unreadable":
        with st.container(horizontal=True, gap="medium"):
            for label, value, meaning in _key_numbers(analysis):
                st.metric(label, escape(value), help=meaning, width="content")


def show_card(notebook: Notebook, analysis: Analysis, on_reason_chosen: Callable[[], None] | None = None) -> None:
    """Draw the verdict with its advice, its findings, what qualifies it, and its reasons.

    Choosing a reason moves the close-up to its stretch, and then calls `on_reason_chosen`.
    """
    with st.container(border=True, gap="xsmall", key="verdict"):
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            with st.container(width="content" if browser.is_narrow() else "stretch"):
                _show_headline_alone(analysis)
            for label, value, _ in _list_rhythm_numbers(analysis):
                st.markdown(f"{label} **{escape(value)}**", width="content")
            downloads.show_report_button(notebook, analysis)
        _show_advice(analysis)
        findings.show_with_buttons(notebook, analysis)
        _show_qualifications(notebook, analysis)
        evidence.show_reasons(analysis, partial(_show_reason_button, notebook, analysis, on_reason_chosen))
        notes = (*analysis.recording.warnings, *analysis.measurement.warnings)
        st.caption(" ".join([*(f":material/info: {escape(note)}" for note in notes), DISCLAIMER]))


def _show_qualifications(notebook: Notebook, analysis: Analysis) -> None:
    facts = []
    if ecg_analysis := notebook.analyze_simultaneous_ecg():
        facts.append(f"The file's ECG, judged on its own: {format_badge(ecg_analysis)} {ecg_analysis.statement.scope}")
    if edit_summary := analysis.recording.edits.describe():
        facts.append(f":material/edit: {edit_summary}")
    if facts:
        st.markdown(" ".join(facts))
    if changed_settings := analysis.unfitted_settings:
        st.markdown(
            ":orange[:material/tune: The settings differ from those the model was fitted with: "
            f"{escape('; '.join(changed_settings))}.]"
        )


def _show_reason_button(
    notebook: Notebook, analysis: Analysis, on_chosen: Callable[[], None] | None, index: int, reason: Reason
) -> None:
    middle_s = sum(find_span_s(analysis, reason)) / 2

    def move_close_up() -> None:
        view_start_s, view_end_s = viewer.close_up_span(notebook, analysis)
        notebook.view_start_s = middle_s - (view_end_s - view_start_s) / 2
        if on_chosen:
            on_chosen()

    is_chosen = st.button(
        "Show", key=f"reason.{index}", icon=":material/search:", type="tertiary", on_click=move_close_up
    )
    if is_chosen and browser.is_narrow():  # there the close-up is out of sight
        viewer.show_event_dialog(notebook, analysis, "The stretch of this reason", reason.caption, middle_s, middle_s)
