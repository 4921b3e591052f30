"""Train and test a method on labelled recordings."""

import streamlit as st

from afib.ui.research import study
from afib.ui.shared import page

notebook = page.begin("Lab", "Train a method on labelled recordings, and test it on people that it has not seen.")
with st.container(border=True):
    method, values = study.choose_method()
    get_files = study.choose_cohort(method)
    folds = st.slider(
        "Folds of people", 2, 20, 5, help="Each fold is tested by a classifier fitted to the others.", width=300
    )
    if st.button("Train and test", type="primary", disabled=get_files is None) and get_files:
        study.run(get_files, method, values, folds)

if "study" in st.session_state:
    study.show_results(notebook, *st.session_state.study)

st.divider()
study.show_model_uploader(notebook)
