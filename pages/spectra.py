"""The signal by frequency."""

import streamlit as st

from afib.figures import signals
from afib.ui import cells, page, verdict, widgets

book = page.begin("Spectra", "A steady rhythm repeats itself, and that shows as sharp lines. AF blurs them.")
analysis = page.analysis(book)
verdict.strip(book, analysis)
view = widgets.view(book, "Show the segment at (s)")
cells.show(book, analysis, cells.steps_on("spectra", analysis), view)

with st.container(border=True):
    st.subheader("Spectrogram", anchor=False)
    st.markdown("The spectrum of every few seconds, side by side. Level stripes are the harmonics of a steady pulse.")
    widgets.chart(
        signals.spectrogram(analysis.measurement.steps["filter"], analysis.recording.span_s, view),
        "Spectrogram",
    )
page.end("rhythm")
