"""From the raw signal to the parts that can be judged."""

import streamlit as st

from afib.ui.notebook import cells
from afib.ui.shared import page, verdict, viewer

book = page.begin("Preprocessing", "Clean the signal, and keep only what can be judged.")
analysis = page.analysis(book)
verdict.strip(book, analysis)

if steps := cells.steps_on("preprocessing", analysis):
    cells.show(book, analysis, steps, viewer.with_overview(book, analysis))
else:
    st.info("Intervals are used as they are. Irregular beats are the evidence, so none is corrected.")
page.end("spectra")
