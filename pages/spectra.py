"""The signal by frequency."""

import streamlit as st

from afib import methods
from afib.figures import signals
from afib.ui.notebook import cells, variability
from afib.ui.shared import page, verdict, widgets

book = page.begin("Spectra", "A steady rhythm repeats itself, and that shows as sharp lines. AF blurs them.")
analysis = page.analysis(book)
verdict.strip(book, analysis)

if analysis.recording.signal == "rr":
    variability.spectrum(analysis)
else:
    if analysis.recording.signal == "mcg" and not cells.steps_on("spectra", analysis):
        analysis = page.analysis(book, "hurnanen2017")
        st.caption(
            f"The chosen method draws no spectrum. These steps are those of {methods.get(analysis.method).title}."
        )
    view, filtered = widgets.view(book, analysis, "Show the segment at (s)"), analysis.measurement.steps["filter"]
    cells.show(book, analysis, cells.steps_on("spectra", analysis), view)
    if analysis.recording.signal == "ecg":
        with st.container(border=True):
            st.subheader("Power spectrum", anchor=False)
            st.markdown("A steady pulse gives a comb: one line at the heart rate, and one at each multiple of it.")
            widgets.chart(signals.spectrum(filtered, view), "Power spectrum")
    with st.container(border=True):
        st.subheader("Spectrogram", anchor=False)
        st.markdown(
            "The spectrum of every few seconds, side by side. Level stripes are the harmonics of a steady pulse."
        )
        widgets.chart(signals.spectrogram(filtered, analysis.recording.span_s, view), "Spectrogram")
page.end("rhythm")
