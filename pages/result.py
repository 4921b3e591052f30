"""The verdict, why, and how far the model can be trusted."""

import streamlit as st

from afib import methods
from afib.ui.notebook import as_read, cells, overview, review
from afib.ui.shared import downloads, evidence, findings, page, real, verdict, widgets

book, heading = page.begin_beside("Result")
analysis = page.analysis(book)
method = methods.get(analysis.method)
with heading:
    st.markdown(f"{page.recording_name(book)} · {as_read.facts(analysis.recording)}", width="stretch")
    downloads.report_button(book, analysis)
verdict.card(book, analysis)
review.close_up(book, analysis)
real.about(book.sample)
overview.against_labels(analysis)
findings.table(book, analysis)
overview.episodes(book, analysis)
overview.long_recording(book, analysis)
overview.average(book, analysis)

if analysis.explanation:
    cells.show(book, analysis, cells.steps_on("result", analysis), analysis.explanation.span_s)
    with st.expander("How the model decided: scores and Shapley values"):
        evidence.details(analysis)
with st.expander(f"The model and its accuracy: {method.title}"):
    step = method.steps[-1]
    st.markdown(step.sentence)
    with st.container(horizontal=True, gap="large"):
        widgets.settings(book, method.id, widgets.step_specs(book, method.id, step.id))
    evidence.model_card(analysis)
downloads.downloads(book, analysis)
page.end("compare")
