"""The signal by frequency."""

import streamlit as st

from afib import methods
from afib.figures import signals
from afib.ui import cells, page, variability, verdict, widgets

book = page.begin("Spectra", "A steady rhythm repeats itself, and that shows as sharp lines. AF blurs them.")
analysis = page.analysis(book)
verdict.strip(book, analysis)

if analysis.recording.signal == "rr":
    variability.spectrum(analysis)
else:
    if not cells.steps_on("spectra", analysis):
        analysis = page.analysis(book, methods.SPECTRAL[analysis.recording.signal])
        st.caption(
            f"The chosen method needs no spectrum. These steps are those of {methods.get(analysis.method).title}."
        )
    view = widgets.view(book, analysis, "Show the segment at (s)")
    cells.show(book, analysis, cells.steps_on("spectra", analysis), view)
    with st.container(border=True):
        st.subheader("Spectrogram", anchor=False)
        st.markdown(
            "The spectrum of every few seconds, side by side. Level stripes are the harmonics of a steady pulse."
        )
        filtered = analysis.measurement.steps["filter"]
        widgets.chart(signals.spectrogram(filtered, analysis.recording.span_s, view), "Spectrogram")
page.end("rhythm")
