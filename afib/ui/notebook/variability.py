"""Plots, settings and measures of heart rate variability."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from afib.analysis import Analysis
from afib.export import markdown
from afib.figures import rhythm
from afib.figures import variability as figures
from afib.hrv.measures import Variability
from afib.hrv.settings import PREFIX
from afib.ui.shared import widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook
from afib.wording.reasons import number


def _cell(book: Notebook, title: str, sentence: str, step: str) -> DeltaGenerator:
    """Begin a cell with the HRV settings of one step, and return the place for its picture."""
    st.subheader(title, anchor=False)
    st.markdown(sentence)
    controls, picture = widgets.beside()
    with controls:
        widgets.settings(book, PREFIX, widgets.step_specs(book, PREFIX, step))
    return picture


def show(book: Notebook, analysis: Analysis) -> None:
    found, beats, whole = analysis.variability, analysis.pulse, analysis.recording.span_s
    if found is None or beats is None:
        st.info(f"There are no trusted beats to measure. {escape(analysis.measurement.problem)}")
        return
    sentence = "Each dot is one interval. Sinus rhythm drifts and follows the breath; AF scatters."
    with st.container(border=True), _cell(book, "Tachogram", sentence, "intervals"):
        widgets.chart(figures.tachogram(found, beats, whole, analysis.judgement.episodes), "Tachogram")
        st.markdown(found.summary)
        st.caption("These settings change only the measures on this page. The verdict always sees every beat.")
    left, right = st.columns(2, border=True)
    with left:
        st.subheader("Poincaré plot", anchor=False)
        st.markdown("A cigar along the line is sinus rhythm, islands are premature beats, and a cloud is AF.")
        widgets.chart(figures.poincare(found, beats), "Poincaré plot")
    with right:
        st.subheader("Histogram", anchor=False)
        st.markdown("One narrow peak is a steady rhythm, several are a pattern, and a broad hill is AF.")
        widgets.chart(rhythm.histogram(beats), "Histogram of intervals")
    spectrum(book, analysis)
    if len(found.trend) > 1:
        with st.container(border=True):
            st.subheader("By five minutes", anchor=False)
            widgets.chart(figures.trend(found, whole), "Rate and variability of each five minutes")
    with st.container(border=True):
        _table(found)


def spectrum(book: Notebook, analysis: Analysis) -> None:
    sentence = "Sinus rhythm has a peak at the rate of breathing. AF spreads its power over all frequencies."
    with st.container(border=True), _cell(book, "Spectrum of the intervals", sentence, "spectrum"):
        if figure := figures.spectrum(analysis.variability) if analysis.variability else None:
            widgets.chart(figure, "Spectrum of the intervals")
        else:
            st.info("Too short: a spectrum needs a minute of unbroken intervals.")


def _table(found: Variability) -> None:
    st.subheader("Heart rate variability", anchor=False)
    st.markdown(f"{found.summary} As signs of the nerves' control of the heart, these hold only in sinus rhythm.")
    for domain, tab in zip(
        domains := dict.fromkeys(m.domain for m in found.measures), st.tabs(list(domains)), strict=True
    ):
        rows = [
            [m.name, "–" if m.value is None else f"**{_digits(m.value)}** {m.unit}", m.meaning, m.missing or m.data]
            for m in found.measures
            if m.domain == domain
        ]
        tab.markdown(markdown.table(["Measure", "Value", "Meaning", "Measured on"], rows))


def _digits(value: float) -> str:
    return f"{value:.3g}" if 1e-3 < abs(value) < 100 else number(value)
