"""The recording's own spectrum and spectrogram, with their settings."""

import streamlit as st

from afib.analysis import Analysis
from afib.figures.signals import choose_main_channel_index
from afib.figures.spectra import PREFIX, Spectra, SpectraSettings
from afib.ui import viewer
from afib.ui.notebook import view_settings
from afib.ui.shared import widgets
from afib.ui.shared.state import Notebook


def show(notebook: Notebook, analysis: Analysis) -> None:
    """Draw the settings beside the two pictures."""
    controls, pictures = view_settings.make_areas()
    with controls:
        channel = _choose_channel(notebook, analysis)
        rows = (("source", "stretch"), ("window_s", "overlap"), ("from_hz", "to_hz"), ("scale",))
        view_settings.show_rows(notebook, PREFIX, rows)
        st.caption("These settings change only the pictures, and never the verdict.")
    view = viewer.close_up_span(notebook, analysis)
    spectra = Spectra(analysis, channel, view, SpectraSettings.parse(notebook.settings(PREFIX)))
    with pictures:
        if spectra.has_power:
            st.markdown("**Spectrum.** Look for sharp peaks at multiples of the heart rate. AF would blur them.")
            widgets.show_chart(spectra.draw_spectrum(), "Power spectrum")
            st.markdown("**Spectrogram.** Look for level stripes, the sign of a pulse that stays steady.")
            widgets.show_chart(spectra.draw_spectrogram(), "Spectrogram")
        else:
            st.info(
                "There is nothing to draw: every window has a gap, or no signal in this range of frequencies. "
                "Shorten the window, widen the range, or choose another stretch."
            )
        if spectra.follows_close_up:
            viewer.show_overview(notebook, analysis)


def _choose_channel(notebook: Notebook, analysis: Analysis) -> str:
    channels, analysed_channels = analysis.recording.channels, analysis.measurement.steps["filter"].channels
    default_index = channels.index(analysed_channels[choose_main_channel_index(analysed_channels)])
    key = f"spectra.channel.{notebook.recording_count}"
    return st.selectbox("Channel", channels, default_index, key=key, disabled=len(channels) == 1)
