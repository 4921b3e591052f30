"""The verdict, in plain words."""

import streamlit as st

from afib import methods
from afib.analysis import Analysis
from afib.common import spans
from afib.common.time_format import format_duration
from afib.ui.shared import evidence, findings, navigation
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook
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


def _show_title(analysis: Analysis) -> None:
    colour, icon = _COLOUR_AND_ICON[analysis.statement.tone]
    st.header(f":{colour}[:material/{icon}: {analysis.statement.headline}]", anchor=False)
    if analysis.statement.scope:
        st.markdown(f"**{analysis.statement.scope}**")


def _show_advice(analysis: Analysis) -> None:
    statement = analysis.statement
    emergency_advice = f"**{EMERGENCY_ADVICE}**" if statement.tone == "warning" else EMERGENCY_ADVICE
    st.markdown(f"{escape(f'{statement.summary} {statement.advice}')} {emergency_advice}")


def show_headline(analysis: Analysis, *, with_advice: bool = True) -> None:
    _show_title(analysis)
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
    if 0 < (analysis.judgement.af_burden or 0) < _MAX_SHOWN_AF_BURDEN:
        numbers.append(("AF burden", f"{analysis.judgement.af_burden:.1%}", "AF's share of the readable time."))
    if analysis.statement.rhythm_name:
        numbers.append(("Rhythm", analysis.statement.rhythm_name, None))
    scale = analysis.judgement.scale
    return [*numbers, (scale.name, scale.format_value(analysis.probability), scale.meaning)]


def show_key_numbers(analysis: Analysis) -> None:
    """Draw the key numbers in a row that wraps on a phone."""
    if analysis.verdict != "unreadable":
        with st.container(horizontal=True, gap="medium"):
            for label, value, meaning in _key_numbers(analysis):
                st.metric(label, escape(value), help=meaning, width="content")


def show_card(notebook: Notebook, analysis: Analysis) -> None:
    """Draw the verdict, its findings and its reasons, and what qualifies it, leaving room for the strip."""
    with st.container(border=True, gap="xsmall", key="verdict"):
        _show_title(analysis)
        left, right = st.columns([5, 6], gap="small")
        with left, st.container(gap="xsmall"):
            _show_advice(analysis)
            findings.show_with_buttons(notebook, analysis)
            if ecg_analysis := notebook.analyze_simultaneous_ecg():
                scope = ecg_analysis.statement.scope
                st.markdown(f"The file's ECG, judged on its own: {format_badge(ecg_analysis)} {scope}")
            st.caption(DISCLAIMER)
        with right:
            findings.show_flutter_waves(analysis)
            evidence.show_reasons(analysis)
        if changed_settings := analysis.unfitted_settings:
            st.warning(
                f"The settings differ from those the model was fitted with: {escape('; '.join(changed_settings))}. "
                "Its measured accuracy does not apply.",
                icon=":material/tune:",
            )
            st.button("Reset the settings", on_click=notebook.reset_settings, args=(analysis.method,))
        if edit_summary := analysis.recording.edits.describe():
            st.markdown(f":material/edit: {edit_summary}")
        if warnings := (*analysis.recording.warnings, *analysis.measurement.warnings):
            st.caption(" ".join(f":material/info: {escape(note)}" for note in warnings))
        if analysis.verdict != "unreadable":
            facts = [f"{label} **{escape(value)}**" for label, value, _ in _key_numbers(analysis)]
            scale = analysis.judgement.scale
            st.markdown(" · ".join(facts), help=f"{scale.name}: {scale.meaning}")


def show_one_line(notebook: Notebook, analysis: Analysis) -> None:
    """Draw the verdict in one line, so that it can be watched while settings move."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"{format_badge(analysis)} {format_score(analysis)} · {methods.get(analysis.method).title}", width="content"
        )
        st.page_link(navigation.script_path("result"), label="Why?")
        if analysis.statement.scope:
            st.markdown(f":small[{analysis.statement.scope}]", width="content")
        if analysis.settings != analysis.settings.parse(analysis.model.card.settings):
            st.button(
                "Reset the settings",
                type="tertiary",
                icon=":material/undo:",
                on_click=notebook.reset_settings,
                args=(analysis.method,),
            )
