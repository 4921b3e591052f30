"""Findings beside the verdict. A click opens the strip."""

import streamlit as st

from afib.analysis import Analysis
from afib.common.spans import Span
from afib.export import tables
from afib.figures.steps import draw
from afib.findings.finding import KIND_NAMES, Finding, summarise_by_kind
from afib.ui.shared import viewer, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook


def show_with_buttons(notebook: Notebook, analysis: Analysis) -> None:
    """Draw a line for each kind: its main finding, and a button that shows it."""
    for main_finding, line in summarise_by_kind(analysis.statement.findings):
        with st.container(
            horizontal=True, vertical_alignment="top", wrap=False, key=f"finding_row.{main_finding.kind}"
        ):
            st.markdown(f":material/flag: {escape(line)}", width="stretch")
            if st.button("Show", key=f"finding.{main_finding.kind}", icon=":material/search:", type="tertiary"):
                viewer.show_event_dialog(
                    notebook, analysis, KIND_NAMES[main_finding.kind], main_finding.text, *_span_to_show(main_finding)
                )


def show_flutter_waves(analysis: Analysis) -> None:
    """Draw the waves behind the main finding of flutter, if there is one."""
    waves = analysis.measurement.steps.get("atrial_waves")
    for main_finding, _ in summarise_by_kind(analysis.statement.findings):
        if waves and main_finding.kind == "flutter":
            for figure in draw(waves, analysis.recording, (main_finding.start_s, main_finding.end_s)):
                widgets.show_chart(figure, "The flutter waves, without the QRS complexes", "finding.waves")


def show_as_text(analysis: Analysis) -> None:
    """Draw a line for each kind without buttons, where there is no notebook to move."""
    for _, line in summarise_by_kind(analysis.statement.findings):
        st.markdown(f":material/flag: {escape(line)}")


def _span_to_show(finding: Finding) -> Span:
    """Return what must be in the picture: all of a pause, and the start of anything else."""
    end_s = finding.end_s if finding.kind == "pause" else finding.start_s
    return finding.start_s, end_s


def show_table(notebook: Notebook, analysis: Analysis) -> None:
    """List every finding. Picking one moves the close-up."""
    findings = analysis.statement.findings
    key = f"findings.{notebook.revision}.{analysis.method}.{len(analysis.findings)}"
    if not findings:
        return

    def move_close_up(row: int) -> None:
        notebook.view_start_s = findings[row].view_start_s

    st.subheader("Findings", anchor=False)
    selected_rows = widgets.show_selectable_table(tables.format_findings(analysis), "Findings", key, move_close_up)
    st.caption("Tick a finding to see it close up.")
    if selected_rows:
        viewer.show_event_strip(analysis, *_span_to_show(findings[selected_rows[0]]), "finding.strip")
