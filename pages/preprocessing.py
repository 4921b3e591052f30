"""From the raw signal to the parts that can be judged."""

import streamlit as st

from afib.ui.notebook import cells
from afib.ui.shared import page, verdict, viewer

notebook = page.begin("Preprocessing", "Clean the signal, and keep only what can be judged.")
analysis = page.require_analysis(notebook)
verdict.show_one_line(notebook, analysis)

if steps := cells.steps_on("preprocessing", analysis):
    cells.show(notebook, analysis, steps, viewer.show_with_overview(notebook, analysis))
else:
    st.info("Intervals are used as they are. Irregular beats are the evidence, so none is corrected.")
page.link_to_next("spectra")
