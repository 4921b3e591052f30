"""The first screen under its title: the three ways in, the open recording, and what happens to an upload."""

from pathlib import Path

import streamlit as st

from afib.ui.shared.retention import KEEP_MINUTES
from afib.ui.shared.state import Notebook
from afib.ui.start import gallery, own_recording

_STYLE_PATH = Path(__file__).with_name("start.css")


def show(notebook: Notebook) -> None:
    st.html(_STYLE_PATH)
    with st.container(key="start"):
        if notebook.recording is None and notebook.ambiguous_files is None:
            st.markdown(
                "**afib** reads the chest's motion from a phone, an ECG or beat intervals. "
                "It gives a verdict, and shows every step on the way."
            )
        own_recording.show(notebook)
        gallery.show_examples(notebook, with_featured=notebook.recording is None)
        if notebook.recording is not None:
            from afib.ui.notebook import recording_details  # which needs SciPy

            with st.container(border=True):
                recording_details.show(notebook)
        st.caption(
            "Your upload, settings and edits are held in the memory of the computer that runs afib, until at most "
            f"{KEEP_MINUTES} minutes after you close this tab. A reload keeps them. They are not saved or sent on. "
            "Once a recording is open, **Forget my work** in the sidebar removes them. "
            "afib goes online only when you ask for a real recording."
        )
