"""The Result page's own view: the verdict with its reasons, and under it one tab at a time."""

from collections.abc import Callable

import streamlit as st

from afib import methods
from afib.analysis import Analysis
from afib.figures.verdict import draw_timeline
from afib.ui import viewer
from afib.ui.notebook import overview, recording_details
from afib.ui.shared import evidence, jumps, real_cases, verdict, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook


def show(notebook: Notebook, analysis: Analysis) -> None:
    verdict.show_card(notebook, analysis)
    with st.container(key="result_tabs"):
        tabs = st.tabs(list(_TABS), key=jumps.TAB_KEY, on_change="rerun")
    for tab, show_content in zip(tabs, _TABS.values(), strict=True):
        if tab.open:
            with tab:
                show_content(notebook, analysis)


def _show_viewer(notebook: Notebook, analysis: Analysis) -> None:
    with st.container(key="result_viewer"):
        viewer.show(notebook, analysis, with_tools=True)
    real_cases.show_origin(notebook.sample, with_description=False)
    jumps.scroll_to_viewer()


def _show_summary(notebook: Notebook, analysis: Analysis) -> None:
    overview.show_holter_summary(notebook, analysis)
    overview.show_flutter_waves(analysis)
    overview.show_average_beat(notebook, analysis)
    st.markdown(recording_details.describe(analysis.recording))
    overview.show_agreement_with_labels(analysis)
    real_cases.show_origin(notebook.sample)


def _show_reasons(analysis: Analysis) -> None:
    evidence.show_reasons(analysis)
    evidence.show_explanation(analysis)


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


def _show_model(analysis: Analysis) -> None:
    method = methods.get(analysis.method)
    st.markdown(f"**{method.title}.** {method.summary}")
    evidence.show_model_card(analysis)


_TABS: dict[str, Callable[[Notebook, Analysis], None]] = {
    jumps.VIEWER_TAB: _show_viewer,
    "Summary": _show_summary,
    "Reasons in detail": lambda _, analysis: _show_reasons(analysis),
    "Score and settings": _show_score_and_settings,
    "Model and accuracy": lambda _, analysis: _show_model(analysis),
}
