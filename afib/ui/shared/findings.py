"""Findings beside the verdict: a line for each kind."""

import streamlit as st

from afib.analysis import Analysis
from afib.findings.finding import summarise_by_kind
from afib.ui.shared import jumps
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook


def show_with_buttons(notebook: Notebook, analysis: Analysis) -> None:
    """Draw each kind's main finding, and a button that shows it in the viewer. Short lines share a row."""
    summaries = summarise_by_kind(analysis.statement.findings)
    if not summaries:
        return
    with st.container(horizontal=True, gap=None, key="findings"):
        for finding, line in summaries:
            with st.container(gap=None, width="content"):
                st.markdown(f":material/flag: {escape(line)}")
                jumps.show_button(notebook, analysis, finding.start_s, f"finding.{finding.kind}")


def show_as_text(analysis: Analysis) -> None:
    """Draw a line for each kind without buttons, where there is no notebook to move."""
    for _, line in summarise_by_kind(analysis.statement.findings):
        st.markdown(f":material/flag: {escape(line)}")
