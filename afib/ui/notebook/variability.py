"""Heart rate variability on one screen: the main measures, three plots and their settings."""

from dataclasses import replace

import streamlit as st

from afib.analysis import Analysis
from afib.export import markdown
from afib.figures import variability as figures
from afib.hrv.measures import Variability
from afib.hrv.settings import HRV_SETTINGS_PREFIX, HrvSettings
from afib.ui.notebook import variability_details, view_settings
from afib.ui.shared import browser, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook

_MAIN_MEASURES = ("heart_rate", "sdnn", "rmssd", "pnn50", "lf", "hf", "lf_hf")
_SPECTRUM_SETTINGS = ("spectrum", "lf_from_hz", "hf_from_hz", "hf_to_hz")
_SETTING_ROWS = (
    ("intervals", "tolerance"),
    ("detrending", "smoothness"),
    ("correction", "spectrum"),
    ("lf_from_hz", "hf_from_hz"),
    ("hf_to_hz",),
)
_TOO_SHORT = "A spectrum needs a minute of unbroken intervals."
_LARGE_SPECTRUM_HEIGHT_PX = 420


def show(notebook: Notebook, analysis: Analysis) -> None:
    """Draw the main measures and plots beside their settings, and fold the rest."""
    hrv, beats = analysis.variability, analysis.available_beats
    if hrv is None or beats is None:
        _explain_no_beats(analysis)
        return
    default = _measure_at_defaults(analysis)
    controls, pictures = view_settings.make_areas()
    with controls:
        _show_settings(notebook, hrv)
    with pictures:
        _show_main_measures(hrv, default)
        st.markdown("**Tachogram.** Look for slow waves (sinus rhythm) or random jumps (AF).")
        tachogram = figures.draw_hrv_tachogram(hrv, beats, analysis.recording.span_s, analysis.judgement.episodes)
        widgets.show_chart(tachogram, "Tachogram")
        left, right = st.columns(2)
        with left.container(gap=None):
            st.markdown("**Poincaré plot.** Narrow or round (AF)?")
            widgets.show_chart(figures.draw_poincare_ellipse(hrv, beats, default), "Poincaré plot")
        with right.container(gap=None):
            st.markdown("**Spectrum.** Is there a breathing peak in HF?")
            _show_spectrum_chart(hrv, default)
        st.caption(hrv.summary)
    variability_details.show(analysis, hrv, beats)


def show_spectrum(notebook: Notebook, analysis: Analysis) -> None:
    """Draw only the spectrum of the intervals and the settings, for a recording that has no waveform."""
    hrv = analysis.variability
    if hrv is None:
        _explain_no_beats(analysis)
        return
    controls, pictures = view_settings.make_areas()
    with controls:
        _show_settings(notebook, hrv)
    with pictures:
        st.markdown(
            "**Spectrum of the intervals.** Look for a peak at the rate of breathing, in the high-frequency (HF) band. "
            "AF would spread the power over all frequencies."
        )
        _show_spectrum_chart(hrv, _measure_at_defaults(analysis), height=_LARGE_SPECTRUM_HEIGHT_PX)
        st.caption(hrv.summary)


def _explain_no_beats(analysis: Analysis) -> None:
    st.info(f"There are no trusted beats to measure. {escape(analysis.measurement.problem)}")


def _measure_at_defaults(analysis: Analysis) -> Variability | None:
    """Return the variability of the same beats at the default HRV settings; None while none of those is changed."""
    if not analysis.hrv_settings.changed_values():
        return None
    return replace(analysis, hrv_settings=HrvSettings()).variability


def _show_settings(notebook: Notebook, hrv: Variability) -> None:
    why_idle: dict[str, str] = {}
    if hrv.series.all_af:
        why_idle |= dict.fromkeys(("intervals", "tolerance"), "In AF throughout, every interval is measured.")
    if hrv.series.is_measured.all() and hrv.settings.correction == "remove":
        why_idle["correction"] = "No interval is missing."
    if hrv.compute_mean_spectrum() is None:
        why_idle |= dict.fromkeys(_SPECTRUM_SETTINGS, _TOO_SHORT)
    view_settings.show_rows(notebook, HRV_SETTINGS_PREFIX, _SETTING_ROWS, why_idle)
    view_settings.show_reset(notebook, HRV_SETTINGS_PREFIX, "Reset the HRV settings")
    st.caption("These settings change only the HRV measures, and never the verdict.")


def _show_main_measures(hrv: Variability, default: Variability | None) -> None:
    """Draw a column for each main measure, with the default's values under the current ones. On a phone, a row."""
    measures = hrv.compute_measures(_MAIN_MEASURES)
    rows = [
        [f"{measure.name} ({measure.unit})" if measure.unit else measure.name for measure in measures],
        [f"**{variability_details.format_value(measure)}**" for measure in measures],
    ]
    if default:
        rows.append([variability_details.format_value(measure) for measure in default.compute_measures(_MAIN_MEASURES)])
    if default or browser.is_narrow():
        rows = [[title, *row] for title, row in zip(("Measure", "Now", "Default"), rows, strict=False)]
    if browser.is_narrow():
        rows = [list(column) for column in zip(*rows, strict=True)]
    with st.container(key="main_measures"):
        st.markdown(markdown.format_table(rows[0], rows[1:]))


def _show_spectrum_chart(hrv: Variability, default: Variability | None, **size: int) -> None:
    if figure := figures.draw_hrv_spectrum(hrv, default, **size):
        widgets.show_chart(figure, "Spectrum of the intervals")
    else:
        st.info(f"Too short. {_TOO_SHORT}")
