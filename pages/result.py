"""The verdict, why, and how far the model can be trusted."""

import streamlit as st

from afib import methods
from afib.ui.notebook import as_read, cells, overview
from afib.ui.shared import downloads, evidence, page, verdict, widgets

book = page.begin("Result")
analysis = page.analysis(book)
method = methods.get(analysis.method)
st.markdown(f"{page.recording_name(book)} · {as_read.facts(analysis.recording)}")
verdict.card(book, analysis)
overview.whole(book, analysis)
overview.close_up(book, analysis)

if analysis.explanation:
    st.subheader("Why", anchor=False)
    evidence.reasons(analysis)
    cells.show(book, analysis, cells.steps_on("result", analysis), analysis.explanation.span_s)
    evidence.details(analysis)

with st.container(border=True):
    step = method.steps[-1]
    st.subheader(f"The model: {method.title}", anchor=False)
    st.markdown(step.sentence)
    with st.container(horizontal=True, gap="large"):
        widgets.settings(book, method.id, widgets.step_specs(book, method.id, step.id))
    evidence.model_card(analysis)
downloads.downloads(book, analysis)
page.end("compare")
