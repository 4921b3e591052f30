"""The verdict, why, and how far the model can be trusted."""

import streamlit as st

from afib import methods
from afib.ui.notebook import cells, overview, recording_details, review
from afib.ui.shared import downloads, evidence, findings, page, real_cases, verdict, widgets

notebook, heading = page.begin_with_heading_row("Result")
analysis = page.require_analysis(notebook)
method = methods.get(analysis.method)
with heading:
    st.markdown(
        f"{page.format_recording_name(notebook)} · {recording_details.describe(analysis.recording)}", width="stretch"
    )
    downloads.show_report_button(notebook, analysis)
verdict.show_card(notebook, analysis)
review.show_close_up(notebook, analysis)
real_cases.show_origin(notebook.sample)
overview.show_agreement_with_labels(analysis)
findings.show_table(notebook, analysis)
overview.show_episodes(notebook, analysis)
overview.show_holter_summary(notebook, analysis)
overview.show_average_beat(notebook, analysis)

if analysis.explanation:
    cells.show(notebook, analysis, cells.steps_on("result", analysis), analysis.explanation.span_s)
    with st.expander("How the model decided: scores and Shapley values"):
        evidence.show_explanation(analysis)
with st.expander(f"The model and its accuracy: {method.title}"):
    model_step = method.steps[-1]
    st.markdown(model_step.description)
    with st.container(horizontal=True, gap="large"):
        widgets.show_settings(notebook, method.id, widgets.step_specs(notebook, method.id, model_step.id))
    evidence.show_model_card(analysis)
downloads.show_all(notebook, analysis)
page.link_to_next("compare")
