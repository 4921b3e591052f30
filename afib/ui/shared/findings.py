"""Findings beside the verdict. A click opens the strip."""

import streamlit as st

from afib.analysis import Analysis
from afib.common import spans
from afib.export import tables
from afib.figures import rhythm, signals
from afib.figures.gallery import VIEW_S
from afib.findings.finding import KIND_NAMES, Finding, by_kind
from afib.ui.shared import widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook

_INTERVALS_S = 120.0


def buttons(book: Notebook, analysis: Analysis) -> None:
    """Draw a line for each kind: its most telling finding, and a button that shows it."""
    for first, line in by_kind(analysis.statement.findings):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":material/flag: {escape(line)}", width="content")
            if st.button("Show", key=f"finding.{first.kind}", icon=":material/search:"):
                book.view_s = first.view_s
                st.dialog(KIND_NAMES[first.kind], width="large")(_strip)(analysis, first)


def lines(analysis: Analysis) -> None:
    """Draw the same without buttons, where there is no notebook to move."""
    for _, line in by_kind(analysis.statement.findings):
        st.markdown(f":material/flag: {escape(line)}")


def _strip(analysis: Analysis, finding: Finding) -> None:
    st.markdown(f"At {spans.timestamp(finding.start_s)}. {escape(finding.text)}")
    beats, start_s = analysis.measurement.beats, max(finding.view_s, analysis.recording.span_s[0])
    if beats is not None and analysis.recording.signal == "rr":
        view = max(finding.start_s - _INTERVALS_S / 4, 0), finding.start_s + _INTERVALS_S * 3 / 4
        plot = rhythm.tachogram(beats, view, analysis.judgement.episodes)
        signals.mark_findings(plot, analysis)
    elif finding.kind == "pause":
        plot = signals.overview_strip(analysis, (start_s, finding.end_s + finding.start_s - finding.view_s))
    else:
        at_s = finding.start_s if widgets.view_length_s() < VIEW_S else start_s  # a phone has no room for a lead-in
        plot = signals.strip(analysis, (at_s, at_s + widgets.view_length_s()))
    widgets.chart(plot.figure(), "The strip with the finding")


def table(book: Notebook, analysis: Analysis) -> None:
    """List every finding, if the lines beside the verdict do not. Picking one moves the close-up."""
    found = analysis.statement.findings
    if len(found) == len(by_kind(found)):
        return

    def chosen() -> None:
        if rows := st.session_state.findings.selection.rows:
            book.view_s = found[rows[0]].view_s

    with st.expander(f"All {len(found):,} findings"):
        st.dataframe(
            tables.findings_shown(found),
            hide_index=True,
            height=min(36 * len(found) + 38, 250),
            key="findings",
            on_select=chosen,
            selection_mode="single-row",
            alt="Findings",
        )
        st.caption("Tick a finding to see it close up, below.")
