"""The verdict, in plain words."""

import streamlit as st

from afib import methods, spans
from afib.analysis import DISCLAIMER, HEADLINES, NEXT_STEPS, VERDICT_NAMES, Analysis, Verdict, percent
from afib.ui import handover, navigation
from afib.ui.state import Notebook
from afib.ui.text import escape

# Each verdict has its own icon as well as its own colour.
STYLES: dict[Verdict, tuple[str, str]] = {
    "af": ("orange", "warning"),
    "not_af": ("blue", "check_circle"),
    "unreadable": ("gray", "help"),
}


def badge(verdict: Verdict) -> str:
    colour, icon = STYLES[verdict]
    return f":{colour}-badge[:material/{icon}: {VERDICT_NAMES[verdict]}]"


def headline(analysis: Analysis, *, advice: bool = True) -> None:
    colour, icon = STYLES[analysis.verdict]
    st.header(f":{colour}[:material/{icon}: {HEADLINES[analysis.verdict]}]", anchor=False)
    st.markdown(escape(f"{analysis.judgement.summary} {NEXT_STEPS[analysis.verdict] * advice}"))


def figures(analysis: Analysis) -> None:
    """Draw the key numbers in a row that wraps on a phone."""
    if analysis.verdict == "unreadable":
        return
    with st.container(horizontal=True, gap="medium"):
        if analysis.heart_rate_bpm is not None:
            st.metric("Heart rate", f"{analysis.heart_rate_bpm:.0f} bpm", width="content")
        readable = f"{spans.clock(spans.total(analysis.readable))} could be judged."
        st.metric("Readable", f"{analysis.readable_share:.0%}", help=readable, width="content")
        if 0 < (analysis.judgement.af_burden or 0) < 0.995:
            burden = "AF's share of the readable time."
            st.metric("AF burden", f"{analysis.judgement.af_burden:.1%}", help=burden, width="content")
        if analysis.rhythm in ("normal", "other"):
            st.metric("Rhythm", str(analysis.rhythm).capitalize(), width="content")
        caveat = "The model's estimate from this signal alone. It does not know the person's risk."
        st.metric("Probability of AF", escape(percent(analysis.probability)), help=caveat, width="content")


def card(book: Notebook, analysis: Analysis) -> None:
    """Draw the verdict with everything that qualifies it."""
    with st.container(border=True):
        headline(analysis)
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
            handover.report_button(analysis)


def strip(book: Notebook, analysis: Analysis) -> None:
    """Draw the verdict in one line, so that it can be watched while settings move."""
    with st.container(horizontal=True, vertical_alignment="center"):
        chance = "" if analysis.probability is None else f" probability of AF {percent(analysis.probability)}"
        st.markdown(f"{badge(analysis.verdict)}{chance} · {methods.get(analysis.method).title}", width="content")
        st.page_link(navigation.script("result"), label="Why?")
        if analysis.settings != analysis.settings.parse(analysis.model.card.settings):
            st.button(
                "Reset the settings",
                type="tertiary",
                icon=":material/undo:",
                on_click=book.reset,
                args=(analysis.method,),
            )
