"""The intervals between beats, and the standard measures of their variability."""

import streamlit as st

from afib import methods
from afib.ui import page, variability, verdict

book = page.begin("Rhythm and HRV", "AF is irregularly irregular: no interval tells you the next one.")
analysis = page.analysis(book)
verdict.strip(book, analysis)
if analysis.measurement.beats is None and analysis.method != methods.DEFAULTS[analysis.recording.signal]:
    analysis = page.analysis(book, methods.DEFAULTS[analysis.recording.signal])
    st.caption(f"The chosen method finds no beats. These are the beats of {methods.get(analysis.method).title}.")
variability.show(analysis)
page.end("result")
