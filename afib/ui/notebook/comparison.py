"""Every method's answer on one recording, as rows of one timeline."""

import re
from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from afib import methods
from afib.analysis import Analysis
from afib.common.spans import Span
from afib.errors import AfibError
from afib.figures import comparison as figures
from afib.ui.notebook import comparison_details, disagreement
from afib.ui.notebook.disagreement import Answer
from afib.ui.shared import browser, findings, navigation, verdict, waiting, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook
from afib.wording.statement import DISCLAIMER, EMERGENCY_ADVICE

_COLUMN_WEIGHTS = (27, 53, 20)  # the method and its verdict, the timeline, the accuracy
# The rows are set close, so that six fit one screen. A button's emphasised words are for screen readers only.
_STYLE = """
.st-key-comparison p { font-size: 0.85rem; line-height: 1.3; margin: 0; }
.st-key-comparison [data-testid="stMarkdownContainer"] { margin: 0; }
.st-key-comparison .stMarkdownBadge { white-space: normal !important; }
.st-key-comparison [data-testid="stColumn"] > div { gap: 0; }
.st-key-comparison button[kind="tertiary"] { min-height: 0; }
.st-key-comparison button em { position: absolute; clip-path: inset(50%); width: 1px; overflow: hidden; }
[class*="st-key-comparison-row"] { border-top: 1px solid rgba(138, 146, 155, 0.35); padding-block: 2px; }
.st-key-comparison .timeline-legend { margin-block: 0.6rem 0.3rem; }
.st-key-comparison-summary p { font-size: 0.95rem; line-height: 1.35; }
.st-key-comparison-findings { padding-block: 0.5rem; }
.st-key-comparison-findings button { min-height: 0; }
.stMainBlockContainer:has(.st-key-comparison) { padding-bottom: 0.5rem; }
@media (max-width: 640px) {
  .st-key-comparison [data-testid="stHorizontalBlock"] { gap: 0.3rem; }
  [class*="st-key-comparison-row"] { padding-block: 0.5rem; }
}
"""


def show(notebook: Notebook) -> None:
    """Draw a row for each method as its result comes in, the default first, and then say where they disagree."""
    assert notebook.recording is not None
    view = notebook.recording.span_s
    st.html(f"<style>{figures.STYLE}{_STYLE}</style>")
    top = st.container(key="comparison-summary", gap="xsmall")
    serious_findings, summary = top.empty(), top.empty()
    summary.markdown("Comparing the methods…")
    analyses: list[Analysis] = []
    with st.container(key="comparison", gap=None):
        legend, tachogram, accuracy_heading = st.columns(_COLUMN_WEIGHTS, vertical_alignment="bottom")
        if not browser.is_narrow():
            legend.markdown(DISCLAIMER)
            accuracy_heading.markdown("**Accuracy** on people not in its training data")
        legend.html(figures.draw_legend())
        for method in methods.for_signal(notebook.recording.signal):
            if analysis := _show_row(notebook, method, view):
                if not any(earlier.statement.serious_findings for earlier in analyses):
                    with serious_findings:
                        _show_serious_findings(notebook, analysis)
                if not analyses:
                    with tachogram:
                        figure = figures.draw_tachogram(analysis.available_beats, view)
                        widgets.show_chart(figure, "The intervals between beats, over the whole recording")
                analyses.append(analysis)
        answers = [Answer.from_analysis(analysis) for analysis in analyses]
        stretches = disagreement.find_stretches(answers, view)
        if len(stretches):
            name, timeline, _ = _begin_row("disagreement")
            name.markdown("**Where they disagree**")
            timeline.html(figures.draw_disagreement_row(stretches, view))
    conclusion, particulars = disagreement.describe(answers, stretches)
    summary.markdown(f"**{conclusion}** {escape(particulars)}")
    comparison_details.show(analyses, stretches)
    if browser.is_narrow():
        st.markdown(f":small[{DISCLAIMER}]")


def _show_serious_findings(notebook: Notebook, analysis: Analysis) -> None:
    """Put what matters more than AF above the comparison, whichever method is chosen."""
    statement = analysis.statement
    if statement.serious_findings:
        headline = f":orange[:material/warning: **{escape(statement.headline)}.**]"
        with st.container(border=True, gap="xsmall", key="comparison-findings"):
            st.markdown(f"{headline} {statement.advice} {EMERGENCY_ADVICE}")
            findings.show_with_buttons(notebook, analysis)


def _begin_row(name: str) -> Sequence[DeltaGenerator]:
    return st.container(key=f"comparison-row-{name}").columns(_COLUMN_WEIGHTS, vertical_alignment="center")


def _show_row(notebook: Notebook, method: str, view: Span) -> Analysis | None:
    """Run a method and draw its row. If it cannot run, the row says why."""
    name, timeline, accuracy = _begin_row(method)
    title = methods.get(method).title
    heading = name.empty()
    heading.markdown(f"**{title}**")
    try:
        with timeline, waiting.show_progress("Analysing…"):
            analysis = notebook.analysis(method)
    except AfibError as error:
        name.markdown(":material/block: Cannot run")
        timeline.markdown(escape(str(error)))
        return None
    is_default = method == methods.DEFAULTS[analysis.recording.signal]
    role = " · your model" if method in notebook.custom_models else " · default" if is_default else ""
    label = f"**{title}**{role} *See its steps*"
    if heading.button(
        label, key=f"open.{method}", type="tertiary", icon=":material/arrow_forward:", icon_position="right"
    ):
        notebook.method = method
        st.switch_page(navigation.script_path("result"))
    answer = Answer.from_analysis(analysis)
    short_runs = " · short runs of AF only" if answer.verdict == "not_af" and len(answer.af_spans) else ""
    score = "" if analysis.statement.serious_findings else verdict.format_score(analysis)  # which fill the line
    name.markdown(f"{verdict.format_badge(analysis)} {score}{short_runs}")
    timeline.html(figures.draw_method_row(title, answer.af_spans, answer.not_af_spans, view))
    accuracy.markdown(_format_accuracy(analysis))
    return analysis


def _format_accuracy(analysis: Analysis) -> str:
    """Write the sensitivity and the specificity, each with the data set that its label names."""
    if analysis.unfitted_settings:
        return ":orange[Settings changed: its accuracy no longer applies.]"
    evaluation = analysis.model.card.evaluation
    scores = evaluation.variants.get(analysis.variant, (evaluation.sensitivity, evaluation.specificity))
    lines = []
    for name, score in zip(("Sensitivity", "Specificity"), scores, strict=False):
        if score and score.total:
            data_set = re.search(r"`(\w{1,20})`", score.label)
            lines.append(f"{name} **{score.value:.0%}**" + (f" ({escape(data_set[1])})" if data_set else ""))
    return (" · " if browser.is_narrow() else "  \n").join(lines) or "Accuracy not measured"
