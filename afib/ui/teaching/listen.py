"""The button that plays a lesson's strip as sound."""

import streamlit as st

from afib.analysis import Analysis
from afib.common.spans import Span
from afib.export import sound


def show_button(analysis: Analysis, view: Span, key: str) -> None:
    if st.button("Listen", icon=":material/volume_up:", type="tertiary", key=key, help="Play the strip as sound."):
        st.audio(sound.to_wav(analysis, view), autoplay=True, width=260)
