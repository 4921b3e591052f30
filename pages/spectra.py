"""The signal by frequency."""

import streamlit as st

from afib import methods
from afib.ui.notebook import cells, spectra, variability
from afib.ui.shared import page, verdict, viewer

notebook = page.begin("Spectra", "A steady rhythm repeats itself, and that shows as sharp lines. AF blurs them.")
analysis = page.require_analysis(notebook)
verdict.show_one_line(notebook, analysis)

if analysis.recording.signal != "rr":
    spectra.show(notebook, analysis, viewer.close_up_span(notebook, analysis))
    view = viewer.show_with_overview(notebook, analysis)
    if steps := cells.steps_on("spectra", analysis):
        st.header(f"The steps of {methods.get(analysis.method).title}", anchor=False)
        cells.show(notebook, analysis, steps, view)
variability.show_spectrum(notebook, analysis)
page.link_to_next("rhythm")
