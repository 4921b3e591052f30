"""The Result page's own view: the verdict with its reasons, and under it one tab at a time."""

from collections.abc import Callable

import streamlit as st

from afib import methods
from afib.analysis import Analysis
from afib.figures.verdict import draw_timeline
from afib.ui.notebook import overview, recording_details, review
from afib.ui.shared import downloads, evidence, findings, real_cases, verdict, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook

_TAB_KEY = "result.tab"
_VIEWER_TAB = "Recording"
# A close-up of many or tall leads scrolls in its place, so that the page stays short. "Edit" shows it whole.
_STYLE = """<style>
.st-key-result_tabs [role="tabpanel"] { padding-top: 0.3rem; }
@media (min-width: 641px) {
  .st-key-result_viewer [class*="st-key-Close-up"] { max-height: 470px; overflow: hidden auto; }
  .st-key-result_viewer:has([class*="st-key-low-overview"]) [class*="st-key-Close-up"] { max-height: 370px; }
}
</style>"""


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
            st.caption(f"Any stretch above the dashed boundary looks like AF. {scale.name}: {scale.meaning}")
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
    _VIEWER_TAB: review.show_viewer,
    "Score and settings": _show_score_and_settings,
    "Episodes and findings": _show_events,
    "Summary": _show_summary,
    "Edit": review.show_tools,
    "Shapley values": lambda _, analysis: evidence.show_explanation(analysis),
    "Model and accuracy": lambda _, analysis: _show_model(analysis),
    "Downloads": downloads.show_all,
}
