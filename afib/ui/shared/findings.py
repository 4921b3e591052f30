"""Findings beside the verdict. A click opens the strip."""

import streamlit as st

from afib.analysis import Analysis
from afib.common.spans import Span
from afib.export import tables
from afib.figures.steps import draw
from afib.findings.finding import KIND_NAMES, Finding, by_kind
from afib.ui.shared import viewer, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook


def buttons(book: Notebook, analysis: Analysis) -> None:
    """Draw a line for each kind: its most telling finding, and a button that shows it."""
    for first, line in by_kind(analysis.statement.findings):
        with st.container(horizontal=True, vertical_alignment="top", wrap=False):
            st.markdown(f":material/flag: {escape(line)}", width="stretch")
            if st.button("Show", key=f"finding.{first.kind}", icon=":material/search:", type="tertiary"):
                viewer.pop_up(book, analysis, KIND_NAMES[first.kind], first.text, *_shown(first))


def flutter_waves(analysis: Analysis) -> None:
    """Draw the waves behind the most telling finding of flutter, if there is one."""
    waves = analysis.measurement.steps.get("atrial_waves")
    for first, _ in by_kind(analysis.statement.findings):
        if waves and first.kind == "flutter":
            for figure in draw(waves, analysis.recording, (first.start_s, first.end_s)):
                widgets.chart(figure, "The flutter waves, without the QRS complexes", "finding.waves")


def lines(analysis: Analysis) -> None:
    """Draw the same without buttons, where there is no notebook to move."""
    for _, line in by_kind(analysis.statement.findings):
        st.markdown(f":material/flag: {escape(line)}")


def _shown(finding: Finding) -> Span:
    """Return what must be in the picture: all of a pause, and the start of anything else."""
    return finding.start_s, finding.end_s if finding.kind == "pause" else finding.start_s


def table(book: Notebook, analysis: Analysis) -> None:
    """List every finding, if the lines beside the verdict do not. Picking one moves the close-up."""
    found, key = analysis.statement.findings, f"findings.{book.revision}.{analysis.method}.{len(analysis.findings)}"
    if len(found) == len(by_kind(found)):
        return

    def chosen() -> None:
        if rows := st.session_state[key].selection.rows:
            book.view_s = found[rows[0]].view_s

    with st.expander(f"All {len(found):,} findings"):
        rows = st.dataframe(
            tables.findings_shown(analysis),
            hide_index=True,
            height=min(36 * len(found) + 38, 250),
            key=key,
            on_select=chosen,
            selection_mode="single-row",
            alt="Findings",
        ).selection.rows
        st.caption("Tick a finding to see it close up.")
        if rows:
            viewer.glimpse(analysis, *_shown(found[rows[0]]), "finding.strip")
