"""Every method that applies to the recording, side by side."""

import streamlit as st

from afib import methods
from afib.ui.notebook import comparison
from afib.ui.shared import findings, page, verdict
from afib.wording.statement import DISCLAIMER

notebook = page.begin(
    "Compare", "Every method that can read this recording, with how well each did on people it had not seen."
)
default_analysis = page.require_analysis(
    notebook, methods.DEFAULTS[notebook.recording.signal] if notebook.recording else None
)
verdict.show_headline(default_analysis)
findings.show_with_buttons(notebook, default_analysis)
comparison.show(notebook, default_analysis)
st.caption(
    "The figures come from different data, so compare only those of the same data set. In brackets: the counts, and "
    f"a 95% interval by person. vhd is model-labelled from the simultaneous ECG. {DISCLAIMER}"
)
