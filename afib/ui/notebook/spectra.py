"""The recording's own spectrum and spectrogram, with their settings."""

import streamlit as st

from afib.analysis import Analysis
from afib.common.spans import Span
from afib.figures.signals import choose_main_channel_index
from afib.figures.spectra import PREFIX, Spectra, SpectraSettings
from afib.ui.shared import widgets
from afib.ui.shared.state import Notebook


def show(notebook: Notebook, analysis: Analysis, view: Span) -> None:
    channels, analysed_channels = analysis.recording.channels, analysis.measurement.steps["filter"].channels
    with st.container(border=True):
        st.subheader("Power spectrum", anchor=False)
        st.markdown("A steady pulse gives a comb: one line at the heart rate, and one at each multiple of it.")
        controls, pictures = widgets.settings_and_picture_areas()
        with controls:
            default_index = channels.index(analysed_channels[choose_main_channel_index(analysed_channels)])
            channel = st.selectbox(
                "Channel", channels, default_index, key=f"spectra.channel.{notebook.recording_count}"
            )
            widgets.show_settings(notebook, PREFIX, widgets.step_specs(notebook, PREFIX, "all"))
        spectra = Spectra(analysis, channel, view, SpectraSettings.parse(notebook.settings(PREFIX)))
        with pictures:
            if not spectra.has_power:
                st.info(
                    "No window here is free of gaps and within this range. Shorten the window, or move the close-up."
                )
                return
            widgets.show_chart(spectra.draw_spectrum(), "Power spectrum")
            st.markdown("**Spectrogram.** Each window's spectrum, side by side. Level stripes are a steady pulse.")
            widgets.show_chart(spectra.draw_spectrogram(), "Spectrogram")
            st.caption("These settings only change the pictures, and never the verdict.")
