"""Where the phone lies, and its axes."""

from pathlib import Path

import streamlit as st

_PICTURE = Path(__file__).with_name("placement.html").read_text(encoding="utf-8")


def show() -> None:
    """Draw a person on their back with the phone on the breastbone, and the phone's three axes and rotations."""
    st.components.v2.component("afib_placement", html=_PICTURE)()
