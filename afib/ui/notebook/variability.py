"""Plots and measures of heart rate variability."""

import streamlit as st

from afib.analysis import Analysis
from afib.export import markdown
from afib.features import hrv
from afib.figures import rhythm
from afib.ui.shared import widgets
from afib.ui.shared.escaping import escape
from afib.wording.reasons import number


def show(analysis: Analysis) -> None:
    beats = analysis.measurement.beats
    if beats is None or not beats.trusted.any():
        st.info(f"There are no trusted beats to measure. {escape(analysis.measurement.problem)}")
        return
    with st.container(border=True):
        st.subheader("Tachogram", anchor=False)
        st.markdown("Each dot is one interval. Sinus rhythm drifts and follows the breath; AF scatters.")
        plot = rhythm.tachogram(beats, analysis.recording.span_s, analysis.judgement.episodes)
        widgets.chart(plot.figure(), "Tachogram")
    left, right = st.columns(2, border=True)
    with left:
        st.subheader("Poincaré plot", anchor=False)
        st.markdown("A cigar along the line is sinus rhythm, islands are premature beats, and a cloud is AF.")
        widgets.chart(rhythm.poincare(beats), "Poincaré plot")
    with right:
        st.subheader("Histogram", anchor=False)
        st.markdown("One narrow peak is a steady rhythm, several are a pattern, and a broad hill is AF.")
        widgets.chart(rhythm.histogram(beats), "Histogram of intervals")
    with st.container(border=True):
        st.subheader("Heart rate variability", anchor=False)
        st.markdown(
            "Measured over all trusted intervals, premature beats included. "
            "The usual reading of these, as a sign of the nerves' control of the heart, holds only in sinus rhythm."
        )
        rows = [
            [
                m.domain,
                m.name,
                "–" if m.value is None else f"**{number(m.value)}** {m.unit}",
                m.missing or m.meaning,
            ]
            for m in hrv.measures(beats)
        ]
        st.markdown(markdown.table(["Domain", "Measure", "Value", "Meaning"], rows))


def spectrum(analysis: Analysis) -> None:
    beats = analysis.measurement.beats
    with st.container(border=True):
        st.subheader("Spectrum of the intervals", anchor=False)
        st.markdown("Sinus rhythm has a peak at the rate of breathing. AF spreads its power over all frequencies.")
        if figure := rhythm.interval_spectrum(beats) if beats else None:
            widgets.chart(figure, "Spectrum of the intervals")
        else:
            st.info("Too short: a spectrum needs a minute of unbroken intervals.")
