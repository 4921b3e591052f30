"""The signal by frequency."""

import streamlit as st

from afib import methods
from afib.ui.notebook import cells, spectra, variability
from afib.ui.shared import page, verdict, viewer

book = page.begin("Spectra", "A steady rhythm repeats itself, and that shows as sharp lines. AF blurs them.")
analysis = page.analysis(book)
verdict.strip(book, analysis)

if analysis.recording.signal != "rr":
    spectra.show(book, analysis, viewer.view(book, analysis))
    view = viewer.with_overview(book, analysis)
    if steps := cells.steps_on("spectra", analysis):
        st.header(f"The steps of {methods.get(analysis.method).title}", anchor=False)
        cells.show(book, analysis, steps, view)
variability.spectrum(book, analysis)
page.end("rhythm")
