"""The verdict, in plain words."""

import streamlit as st

from afib import methods
from afib.analysis import Analysis
from afib.common import spans
from afib.ui.shared import downloads, findings, navigation
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook
from afib.wording.statement import DISCLAIMER, URGENT, VERDICT_NAMES, Tone

# Each has its own icon as well as its own colour.
_STYLES: dict[Tone, tuple[str, str]] = {
    "warning": ("orange", "warning"),
    "clear": ("blue", "check_circle"),
    "qualified": ("blue", "info"),
    "unknown": ("gray", "help"),
}


def badge(analysis: Analysis) -> str:
    statement = analysis.statement
    colour, icon = _STYLES[statement.tone]
    besides = f", {statement.besides}" if statement.besides else ""
    return f":{colour}-badge[:material/{icon}: {VERDICT_NAMES[analysis.verdict]}{besides}]"


def score(analysis: Analysis) -> str:
    """Write the method's number under its own name, as Markdown; empty without a verdict."""
    return "" if analysis.probability is None else escape(analysis.judgement.scale.phrase(analysis.probability))


def headline(analysis: Analysis, *, advice: bool = True) -> None:
    statement = analysis.statement
    colour, icon = _STYLES[statement.tone]
    st.header(f":{colour}[:material/{icon}: {statement.headline}]", anchor=False)
    st.markdown(escape(f"{statement.summary} {statement.advice}" if advice else statement.summary))
    if advice:
        st.markdown(f"**{URGENT}**" if statement.tone == "warning" else URGENT)


def figures(analysis: Analysis) -> None:
    """Draw the key numbers in a row that wraps on a phone."""
    if analysis.verdict == "unreadable":
        return
    scale = analysis.judgement.scale
    with st.container(horizontal=True, gap="medium"):
        if analysis.heart_rate_bpm is not None:
            st.metric("Heart rate", f"{analysis.heart_rate_bpm:.0f} bpm", width="content")
        readable = f"{spans.clock(spans.total(analysis.readable))} could be judged."
        st.metric("Readable", f"{analysis.readable_share:.0%}", help=readable, width="content")
        if 0 < (analysis.judgement.af_burden or 0) < 0.995:
            burden = "AF's share of the readable time."
            st.metric("AF burden", f"{analysis.judgement.af_burden:.1%}", help=burden, width="content")
        if analysis.statement.rhythm_name:
            st.metric("Rhythm", analysis.statement.rhythm_name, width="content")
        st.metric(scale.name, escape(scale.shown(analysis.probability)), help=scale.meaning, width="content")


def card(book: Notebook, analysis: Analysis) -> None:
    """Draw the verdict with everything that qualifies it."""
    with st.container(border=True):
        headline(analysis)
        findings.buttons(book, analysis)
        figures(analysis)
        if changed := analysis.unfitted_settings:
            st.warning(
                f"The settings differ from those the model was fitted with: {escape('; '.join(changed))}. "
                "Its measured accuracy does not apply.",
                icon=":material/tune:",
            )
            st.button("Reset the settings", on_click=book.reset, args=(analysis.method,))
        if edits := analysis.recording.edits.describe():
            st.markdown(f":material/edit: {edits}")
        for warning in (*analysis.recording.warnings, *analysis.measurement.warnings):
            st.caption(f":material/info: {escape(warning)}")
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(DISCLAIMER)
            downloads.report_button(analysis)


def strip(book: Notebook, analysis: Analysis) -> None:
    """Draw the verdict in one line, so that it can be watched while settings move."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"{badge(analysis)} {score(analysis)} · {methods.get(analysis.method).title}", width="content")
        st.page_link(navigation.script("result"), label="Why?")
        if analysis.settings != analysis.settings.parse(analysis.model.card.settings):
            st.button(
                "Reset the settings",
                type="tertiary",
                icon=":material/undo:",
                on_click=book.reset,
                args=(analysis.method,),
            )
