"""The verdict, why, and how far the model can be trusted."""

import streamlit as st

from afib import methods
from afib.figures import signals
from afib.figures import verdict as figures
from afib.ui import detected, evidence, page, verdict, widgets

book = page.begin("Result")
analysis = page.analysis(book)
method = methods.get(analysis.method)
st.markdown(f"{page.recording_name(book)} · {detected.facts(analysis.recording)}")
verdict.card(book, analysis)

if "filter" in analysis.measurement.steps:
    widgets.chart(signals.strip(analysis, widgets.view(book)).figure(), "The signal with its beats")

if analysis.verdict != "unreadable":
    st.subheader("Why", anchor=False)
    evidence.reasons(analysis)
    widgets.chart(figures.timeline(analysis).figure(), "Probability of AF over time")
    evidence.details(analysis)

with st.container(border=True):
    step = method.steps[-1]
    st.subheader(f"The model: {method.title}", anchor=False)
    st.markdown(step.sentence)
    with st.container(horizontal=True, gap="large"):
        widgets.settings(book, method.id, widgets.step_specs(book, method.id, step.id))
    evidence.model_card(analysis.model.card)
