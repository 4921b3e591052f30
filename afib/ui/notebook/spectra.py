"""The recording's own spectrum and spectrogram, with their settings."""

import streamlit as st

from afib.analysis import Analysis
from afib.common.spans import Span
from afib.figures.signals import main_row
from afib.figures.spectra import PREFIX, Spectra, SpectraSettings
from afib.ui.shared import widgets
from afib.ui.shared.state import Notebook


def show(book: Notebook, analysis: Analysis, view: Span) -> None:
    channels, analysed = analysis.recording.channels, analysis.measurement.steps["filter"].channels
    with st.container(border=True):
        st.subheader("Power spectrum", anchor=False)
        st.markdown("A steady pulse gives a comb: one line at the heart rate, and one at each multiple of it.")
        controls, pictures = widgets.beside()
        with controls:
            default = channels.index(analysed[main_row(analysed)])
            channel = st.selectbox("Channel", channels, default, key=f"spectra.channel.{book.opened}")
            widgets.settings(book, PREFIX, widgets.step_specs(book, PREFIX, "all"))
        found = Spectra(analysis, channel, view, SpectraSettings.parse(book.settings(PREFIX)))
        with pictures:
            if not found.measurable:
                st.info(
                    "No window here is free of gaps and within this range. Shorten the window, or move the close-up."
                )
                return
            widgets.chart(found.spectrum(), "Power spectrum")
            st.markdown("**Spectrogram.** Each window's spectrum, side by side. Level stripes are a steady pulse.")
            widgets.chart(found.spectrogram(), "Spectrogram")
            st.caption("These settings only change the pictures, and never the verdict.")
