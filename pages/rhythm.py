"""The intervals between beats, and the standard measures of their variability."""

import streamlit as st

from afib import methods
from afib.ui.notebook import cells, variability
from afib.ui.shared import page, verdict, widgets

book = page.begin("Rhythm and HRV", "AF is irregularly irregular: no interval tells you the next one.")
analysis = page.analysis(book)
verdict.strip(book, analysis)
steps, shown = cells.steps_on("rhythm", analysis), analysis
if analysis.measurement.beats is None and analysis.method != methods.DEFAULTS[analysis.recording.signal]:
    shown = page.analysis(book, methods.DEFAULTS[analysis.recording.signal])
    st.caption(f"The chosen method finds no beats. These are the beats of {methods.get(shown.method).title}.")
variability.show(shown)
if steps:
    cells.show(book, analysis, steps, widgets.view(book, analysis, "Show the strip at (s)"))
page.end("result")
