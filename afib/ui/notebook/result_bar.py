"""The bar that keeps the result in view, beside the result at the default settings once one is changed."""

import streamlit as st

from afib.analysis import Analysis
from afib.common.time_format import format_duration
from afib.ui.notebook import cohort_check
from afib.ui.shared import page, verdict
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import VIEW_SETTING_GROUPS, Notebook

UNFITTED_NOTE = "The measured accuracy does not apply to these settings."


def show_recording(notebook: Notebook) -> None:
    assert notebook.recording is not None
    duration = format_duration(notebook.recording.selected_duration_s)
    with st.container(key="result_bar_recording", width="content"):
        st.markdown(f"{page.format_recording_name(notebook)} · {duration}")


def show_result(analysis: Analysis, default_analysis: Analysis) -> None:
    """Draw the verdict and its numbers, and what limits them."""
    with st.container(key="result_bar_result", horizontal=True, vertical_alignment="center", gap=None):
        st.markdown(format_result(analysis, default_analysis), width="content")
        if analysis.statement.scope:
            st.markdown(f":small[{analysis.statement.scope}]", width="content")
        if analysis.unfitted_settings:
            st.markdown(f":small[:orange[:material/info: {UNFITTED_NOTE}]]", width="content")


def show_buttons(notebook: Notebook) -> None:
    """Offer to undo the changed settings, or to try them on other people."""
    changed_groups = [group for group in (notebook.method, *VIEW_SETTING_GROUPS) if notebook.changed_settings(group)]

    def reset() -> None:
        for group in changed_groups:
            notebook.reset_settings(group)

    if changed_groups:
        with st.container(key="result_bar_buttons", horizontal=True, gap="xsmall", width="content"):
            st.button("Reset", icon=":material/undo:", key="reset_settings", on_click=reset)
            if notebook.method in changed_groups:
                cohort_check.show_button(notebook)


def format_result(analysis: Analysis, default_analysis: Analysis) -> str:
    """Write the verdict, score, heart rate and readable share as Markdown, each after its default if that differs."""
    parts = [_format_verdicts(analysis, default_analysis)]
    if analysis.heart_rate_bpm is not None or default_analysis.heart_rate_bpm is not None:
        parts.append(f"{_format_change(_format_rate(default_analysis), _format_rate(analysis))}\N{NO-BREAK SPACE}bpm")
    readable = _format_change(f"{default_analysis.readable_share:.0%}", f"{analysis.readable_share:.0%}")
    return " · ".join([*parts, f"{readable} readable"])


def _format_verdicts(analysis: Analysis, default_analysis: Analysis) -> str:
    if default_analysis is analysis:
        return f"{verdict.format_badge(analysis)} {verdict.format_score(analysis)}".strip()
    default = f"{verdict.format_badge(default_analysis)} {verdict.format_score(default_analysis)}".strip()
    scale, score = analysis.judgement.scale, verdict.format_score(analysis)
    if score and default_analysis.probability is not None and default_analysis.judgement.scale == scale:
        score = escape(scale.format_value(analysis.probability))  # the score has just been named
    return f"Default {default} → now {verdict.format_badge(analysis)} {score}".strip()


def _format_rate(analysis: Analysis) -> str:
    return "–" if analysis.heart_rate_bpm is None else f"{analysis.heart_rate_bpm:.0f}"


def _format_change(default: str, current: str) -> str:
    return current if default == current else f"{default} → {current}"
