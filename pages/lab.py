"""Train and test a method on labelled recordings."""

import streamlit as st

from afib.ui.research import study
from afib.ui.shared import page

book = page.begin("Lab", "Train a method on labelled recordings, and test it on people that it has not seen.")
with st.container(border=True):
    method, values = study.choose_method()
    files = study.choose_cohort(method)
    folds = st.slider(
        "Folds of people", 2, 20, 5, help="Each fold is tested by a classifier fitted to the others.", width=300
    )
    if st.button("Train and test", type="primary", disabled=files is None) and files:
        study.run(files, method, values, folds)

if "study" in st.session_state:
    study.results(book, *st.session_state.study)

st.divider()
study.model_uploader(book)
