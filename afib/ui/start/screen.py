"""The first screen under its title: the three ways in, the open recording, and what happens to an upload."""

from pathlib import Path

import streamlit as st

from afib.ui.shared.state import Notebook
from afib.ui.start import gallery, own_recording, privacy

_STYLE_PATH = Path(__file__).with_name("start.css")


def show(notebook: Notebook) -> None:
    st.html(_STYLE_PATH)
    with st.container(key="start"):
        if notebook.recording is None and notebook.ambiguous_files is None:
            st.markdown(
                "**afib** reads the chest's motion from a phone, an ECG or beat intervals. "
                "It gives a verdict, and shows every step on the way."
            )
        privacy.show_server_notice()
        own_recording.show(notebook)
        gallery.show_examples(notebook, with_featured=notebook.recording is None)
        if notebook.recording is not None:
            from afib.ui.notebook import recording_details  # which needs SciPy

            with st.container(border=True):
                recording_details.show(notebook)
        privacy.show_retention()
