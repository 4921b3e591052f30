"""Plots, settings and measures of heart rate variability."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from afib.analysis import Analysis
from afib.export import markdown
from afib.figures import rhythm
from afib.figures import variability as figures
from afib.hrv.measures import Variability
from afib.hrv.settings import HRV_SETTINGS_PREFIX
from afib.ui.shared import widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook
from afib.wording.reasons import format_number


def _begin_cell(notebook: Notebook, title: str, sentence: str, step: str) -> DeltaGenerator:
    """Begin a cell with the HRV settings of one step, and return the place for its picture."""
    st.subheader(title, anchor=False)
    st.markdown(sentence)
    controls, picture = widgets.settings_and_picture_areas()
    with controls:
        widgets.show_settings(notebook, HRV_SETTINGS_PREFIX, widgets.step_specs(notebook, HRV_SETTINGS_PREFIX, step))
    return picture


def show(notebook: Notebook, analysis: Analysis) -> None:
    variability, beats, span_s = analysis.variability, analysis.available_beats, analysis.recording.span_s
    if variability is None or beats is None:
        st.info(f"There are no trusted beats to measure. {escape(analysis.measurement.problem)}")
        return
    sentence = "Each dot is one interval. Sinus rhythm drifts and follows the breath; AF scatters."
    with st.container(border=True), _begin_cell(notebook, "Tachogram", sentence, "intervals"):
        widgets.show_chart(
            figures.draw_hrv_tachogram(variability, beats, span_s, analysis.judgement.episodes), "Tachogram"
        )
        st.markdown(variability.summary)
        st.caption("These settings change only the measures on this page. The verdict always sees every beat.")
    left, right = st.columns(2, border=True)
    with left:
        st.subheader("Poincaré plot", anchor=False)
        st.markdown("A cigar along the line is sinus rhythm, islands are premature beats, and a cloud is AF.")
        widgets.show_chart(figures.draw_poincare_ellipse(variability, beats), "Poincaré plot")
    with right:
        st.subheader("Histogram", anchor=False)
        st.markdown("One narrow peak is a steady rhythm, several are a pattern, and a broad hill is AF.")
        widgets.show_chart(rhythm.draw_histogram(beats), "Histogram of intervals")
    show_spectrum(notebook, analysis)
    if len(variability.trend) > 1:
        with st.container(border=True):
            st.subheader("By five minutes", anchor=False)
            widgets.show_chart(figures.draw_hrv_trend(variability, span_s), "Rate and variability of each five minutes")
    with st.container(border=True):
        _show_measures(variability)


def show_spectrum(notebook: Notebook, analysis: Analysis) -> None:
    sentence = "Sinus rhythm has a peak at the rate of breathing. AF spreads its power over all frequencies."
    with st.container(border=True), _begin_cell(notebook, "Spectrum of the intervals", sentence, "spectrum"):
        figure = figures.draw_hrv_spectrum(analysis.variability) if analysis.variability else None
        if figure:
            widgets.show_chart(figure, "Spectrum of the intervals")
        else:
            st.info("Too short: a spectrum needs a minute of unbroken intervals.")


def _show_measures(variability: Variability) -> None:
    st.subheader("Heart rate variability", anchor=False)
    st.markdown(f"{variability.summary} As signs of the nerves' control of the heart, these hold only in sinus rhythm.")
    domains = list(dict.fromkeys(measure.domain for measure in variability.measures))
    for domain, tab in zip(domains, st.tabs(domains), strict=True):
        rows = [
            [
                measure.name,
                "–" if measure.value is None else f"**{_format_value(measure.value)}** {measure.unit}",
                measure.meaning,
                measure.missing_reason or measure.data_description,
            ]
            for measure in variability.measures
            if measure.domain == domain
        ]
        tab.markdown(markdown.format_table(["Measure", "Value", "Meaning", "Measured on"], rows))


def _format_value(value: float) -> str:
    return f"{value:.3g}" if 1e-3 < abs(value) < 100 else format_number(value)
