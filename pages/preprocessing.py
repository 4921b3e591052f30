"""From the raw signal to the parts that can be judged, one step at a time."""

import streamlit as st

from afib.ui import viewer
from afib.ui.notebook import frame

notebook, analysis = frame.begin("preprocessing")
if step := frame.get_chosen_step(notebook, "preprocessing"):
    frame.show_step(notebook, analysis, step)
else:
    st.markdown(
        "**An interval file has no preprocessing.** Its beats are already found. "
        "Irregular beats are the evidence for AF, so none is corrected."
    )
    viewer.show(notebook, analysis)
