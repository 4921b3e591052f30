"""The Result page's own view: the verdict with its reasons, and under it one tab at a time."""

from collections.abc import Callable
from string import Template

import streamlit as st

from afib import methods
from afib.analysis import Analysis
from afib.data.cases import CASES
from afib.figures.verdict import draw_timeline
from afib.findings.finding import summarise_by_kind
from afib.ui.notebook import overview, recording_details, review
from afib.ui.shared import browser, downloads, evidence, findings, real_cases, verdict, viewer, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook

_TAB_KEY = "result.tab"
_VIEWER_TAB = "Recording"
# With its overview, where the verdict has no finding or note. It keeps the page under 1,100 px at 1280 by 720.
_MAX_VIEWER_PX = 495
_CARD_LINE_PX = 30
_CREDIT_PX = 60  # two lines under a real recording
_STYLE = """<style>
.st-key-result_tabs [role="tabpanel"] { padding-top: 0.3rem; }
[class*="st-key-finding_row"] button { height: 1.2rem; }
</style>"""
_VIEWER_HEIGHT_STYLE = Template("""<style>
.st-key-result_viewer [class*="st-key-Close-up"] { max-height: ${height}px; }
.st-key-result_viewer:has([class*="st-key-low-overview"]) [class*="st-key-Close-up"] {
  max-height: calc(${height}px - ${overview_height}px);
}
</style>""")


def show(notebook: Notebook, analysis: Analysis) -> None:
    def open_viewer() -> None:
        st.session_state[_TAB_KEY] = _VIEWER_TAB

    st.html(_STYLE)
    verdict.show_card(notebook, analysis, open_viewer)
    with st.container(key="result_tabs"):
        tabs = st.tabs(list(_TABS), key=_TAB_KEY, on_change="rerun")
    for tab, show_content in zip(tabs, _TABS.values(), strict=True):
        if tab.open:
            with tab:
                show_content(notebook, analysis)


def _show_viewer(notebook: Notebook, analysis: Analysis) -> None:
    """Draw the viewer. Many or tall leads are scaled down to fit, until the user chooses what is displayed."""
    review.show_viewer(notebook, analysis)
    real_cases.show_origin(notebook.sample, with_description=False)
    if not (notebook.display_options or notebook.view_length_s or browser.is_narrow()):
        line_count = len(summarise_by_kind(analysis.statement.findings)) + bool(analysis.unfitted_settings)
        height_px = _MAX_VIEWER_PX - _CARD_LINE_PX * line_count - (_CREDIT_PX if notebook.sample in CASES else 0)
        st.html(_VIEWER_HEIGHT_STYLE.substitute(height=height_px, overview_height=viewer.THIN_OVERVIEW_HEIGHT_PX))


def _show_score_and_settings(notebook: Notebook, analysis: Analysis) -> None:
    step, scale = methods.get(analysis.method).steps[-1], analysis.judgement.scale
    if specs := widgets.step_specs(notebook, analysis.method, step.id):
        controls, picture = widgets.settings_and_picture_areas()
        with controls:
            widgets.show_settings(notebook, analysis.method, specs)
    else:
        picture = st.container()
    with picture:
        st.markdown(f"**{step.title}.** {step.description}")
        default_analysis = notebook.default_analysis()
        if len(analysis.judgement.timeline) or len(default_analysis.judgement.timeline):
            widgets.show_chart(draw_timeline(analysis, default_analysis).to_figure(), f"{scale.name} over time")
            st.caption(f"Any stretch above the boundary looks like AF. {scale.name}: {scale.meaning}")
        else:
            st.info(f"There is no score to show. {escape(analysis.statement.summary)}")


def _show_events(notebook: Notebook, analysis: Analysis) -> None:
    if not len(analysis.judgement.episodes) and not analysis.statement.findings:
        is_unreadable = analysis.verdict == "unreadable"
        st.markdown("The recording could not be judged." if is_unreadable else "afib marked no episode and no finding.")
    overview.show_episodes(notebook, analysis)
    findings.show_table(notebook, analysis)
    findings.show_flutter_waves(analysis)


def _show_summary(notebook: Notebook, analysis: Analysis) -> None:
    st.markdown(recording_details.describe(analysis.recording))
    real_cases.show_origin(notebook.sample)
    overview.show_agreement_with_labels(analysis)
    overview.show_holter_summary(notebook, analysis)
    overview.show_average_beat(notebook, analysis)


def _show_model(analysis: Analysis) -> None:
    method = methods.get(analysis.method)
    st.markdown(f"**{method.title}.** {method.summary}")
    evidence.show_model_card(analysis)


_TABS: dict[str, Callable[[Notebook, Analysis], None]] = {
    _VIEWER_TAB: _show_viewer,
    "Score and settings": _show_score_and_settings,
    "Episodes and findings": _show_events,
    "Summary": _show_summary,
    "Edit": review.show_tools,
    "Shapley values": lambda _, analysis: evidence.show_explanation(analysis),
    "Model and accuracy": lambda _, analysis: _show_model(analysis),
    "Downloads": downloads.show_all,
}
