"""The verdict, in plain words."""

import streamlit as st

from afib import methods
from afib.analysis import Analysis
from afib.common import spans
from afib.ui.shared import evidence, findings, navigation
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


def _title(analysis: Analysis) -> None:
    colour, icon = _STYLES[analysis.statement.tone]
    st.header(f":{colour}[:material/{icon}: {analysis.statement.headline}]", anchor=False)


def _advice(analysis: Analysis) -> None:
    statement = analysis.statement
    urgent = f"**{URGENT}**" if statement.tone == "warning" else URGENT
    st.markdown(f"{escape(f'{statement.summary} {statement.advice}')} {urgent}")


def headline(analysis: Analysis, *, advice: bool = True) -> None:
    _title(analysis)
    if advice:
        _advice(analysis)
    else:
        st.markdown(escape(analysis.statement.summary))


def _figures(analysis: Analysis) -> list[tuple[str, str, str | None]]:
    """Return the key numbers, each with its label and its help."""
    found: list[tuple[str, str, str | None]] = []
    if analysis.heart_rate_bpm is not None:
        found.append(("Heart rate", f"{analysis.heart_rate_bpm:.0f} bpm", None))
    readable = f"{spans.clock(spans.total(analysis.readable))} could be judged."
    found.append(("Readable", f"{analysis.readable_share:.0%}", readable))
    if 0 < (analysis.judgement.af_burden or 0) < 0.995:
        found.append(("AF burden", f"{analysis.judgement.af_burden:.1%}", "AF's share of the readable time."))
    if analysis.statement.rhythm_name:
        found.append(("Rhythm", analysis.statement.rhythm_name, None))
    scale = analysis.judgement.scale
    return [*found, (scale.name, scale.shown(analysis.probability), scale.meaning)]


def figures(analysis: Analysis) -> None:
    """Draw the key numbers in a row that wraps on a phone."""
    if analysis.verdict != "unreadable":
        with st.container(horizontal=True, gap="medium"):
            for label, value, meaning in _figures(analysis):
                st.metric(label, escape(value), help=meaning, width="content")


def card(book: Notebook, analysis: Analysis) -> None:
    """Draw the verdict, its findings and its reasons, and what qualifies it, leaving room for the strip."""
    with st.container(border=True, gap="xsmall", key="verdict"):
        _title(analysis)
        left, right = st.columns([5, 6], gap="small")
        with left, st.container(gap="xsmall"):
            _advice(analysis)
            findings.buttons(book, analysis)
            if beside := book.beside():
                st.markdown(f"The file's ECG, judged on its own: {badge(beside)}")
            st.caption(DISCLAIMER)
        with right:
            findings.flutter_waves(analysis)
            evidence.reasons(analysis)
        if changed := analysis.unfitted_settings:
            st.warning(
                f"The settings differ from those the model was fitted with: {escape('; '.join(changed))}. "
                "Its measured accuracy does not apply.",
                icon=":material/tune:",
            )
            st.button("Reset the settings", on_click=book.reset, args=(analysis.method,))
        if edits := analysis.recording.edits.describe():
            st.markdown(f":material/edit: {edits}")
        if notes := (*analysis.recording.warnings, *analysis.measurement.warnings):
            st.caption(" ".join(f":material/info: {escape(note)}" for note in notes))
        facts, scale = (
            [f"{name} **{escape(value)}**" for name, value, _ in _figures(analysis)],
            analysis.judgement.scale,
        )
        if analysis.verdict != "unreadable":
            st.markdown(" · ".join(facts), help=f"{scale.name}: {scale.meaning}")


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
