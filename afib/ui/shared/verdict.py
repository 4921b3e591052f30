"""The verdict, in plain words."""

from functools import partial

import streamlit as st

from afib.analysis import Analysis
from afib.common import spans
from afib.common.time_format import format_duration
from afib.figures.reason_data import find_span_s
from afib.io.rate_warnings import warn_after_analysis
from afib.ui.shared import downloads, evidence, findings, jumps
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook
from afib.wording.key_figures import name_af_burden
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


def _format_advice(analysis: Analysis) -> str:
    statement = analysis.statement
    emergency_advice = f"**{EMERGENCY_ADVICE}**" if statement.tone == "warning" else EMERGENCY_ADVICE
    return f"{escape(f'{statement.summary} {statement.advice}')} {emergency_advice}"


def show_headline(analysis: Analysis, *, with_advice: bool = True) -> None:
    _show_headline_alone(analysis)
    if analysis.statement.scope:
        st.markdown(f"**{analysis.statement.scope}**")
    st.markdown(_format_advice(analysis) if with_advice else escape(analysis.statement.summary))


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
        label = name_af_burden(analysis.recording.edits)
        numbers.append((label, f"{analysis.judgement.af_burden:.1%}", "AF's share of the readable time."))
    if analysis.verdict != "unreadable" and analysis.statement.rhythm_name:
        numbers.append(("Rhythm", analysis.statement.rhythm_name, None))
    return numbers


def show_key_numbers(analysis: Analysis) -> None:
    """Draw the key numbers in a row that wraps on a phone."""
    if analysis.verdict != "unreadable":
        with st.container(horizontal=True, gap="medium"):
            for label, value, meaning in _key_numbers(analysis):
                st.metric(label, escape(value), help=meaning, width="content")


def show_card(notebook: Notebook, analysis: Analysis) -> None:
    """Draw the verdict with its advice, its findings, what qualifies it, its reasons and its downloads."""
    with st.container(gap=None, key="verdict"):
        with st.container(horizontal=True, vertical_alignment="center", gap=None, key="verdict_heading"):
            _show_headline_alone(analysis)
            for label, value, _ in _list_rhythm_numbers(analysis):
                st.markdown(f"{label} **{escape(value)}**", width="content")
            downloads.show_buttons(notebook, analysis)
        st.markdown(f"{_format_advice(analysis)} :gray[{DISCLAIMER}]")
        findings.show_with_buttons(notebook, analysis)
        if qualifications := _list_qualifications(notebook, analysis):
            st.markdown(" ".join(qualifications))
        evidence.show_small_reasons(analysis, partial(_show_reason_button, notebook, analysis))


def _list_qualifications(notebook: Notebook, analysis: Analysis) -> list[str]:
    """Return as Markdown what limits the verdict: a second opinion, edits, changed settings and warnings."""
    facts = []
    if ecg_analysis := notebook.analyze_simultaneous_ecg():
        facts.append(f"The file's ECG, judged on its own: {format_badge(ecg_analysis)} {ecg_analysis.statement.scope}")
    if edit_summary := analysis.recording.edits.describe():
        facts.append(f":violet[:material/edit: {escape(edit_summary)}]")
    if changed_settings := analysis.unfitted_settings:
        facts.append(
            ":orange[:material/tune: The settings differ from those the model was fitted with: "
            f"{escape('; '.join(changed_settings))}.]"
        )
    notes = (
        *analysis.recording.warnings,
        *analysis.measurement.warnings,
        *warn_after_analysis(analysis.recording, analysis.measurement.heart_rate_bpm),
    )
    return [*facts, *(f":material/info: {escape(note)}" for note in notes)]


def _show_reason_button(notebook: Notebook, analysis: Analysis, index: int, reason: Reason) -> None:
    middle_s = sum(find_span_s(analysis, reason)) / 2
    jumps.show_button(notebook, analysis, middle_s, f"reason.{index}", place=jumps.MIDDLE)
