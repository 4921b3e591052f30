"""Heart rate variability on one screen: the main measures, three plots and their settings."""

from dataclasses import replace

import streamlit as st

from afib.analysis import Analysis
from afib.export import markdown
from afib.figures import variability as figures
from afib.hrv.measures import Variability
from afib.hrv.settings import HRV_SETTINGS_PREFIX, HrvSettings
from afib.recording import Beats
from afib.ui.notebook import variability_details, view_settings
from afib.ui.notebook.variability_details import format_measure
from afib.ui.shared import browser, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook
from afib.wording.breathing import describe_pulse, describe_rate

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
_MAIN_MEASURES_STYLE = """<style>
.st-key-main_measures :is(th, td) { padding: 0.15rem 0.5rem !important; font-size: 0.875rem; white-space: nowrap; }
</style>"""
_BREATHING_HELP = (
    "Each breath tilts the sensor a little. Whether the trace rises on breathing in or out depends on how the sensor "
    "lies, and movement leaves a gap. A healthy pulse often speeds up on breathing in, above all in the young. In AF "
    "it jumps whatever the breathing does."
)
_POINCARE_HELP = (
    "Each interval against the next. Sinus rhythm gives a narrow cloud along the diagonal, premature beats give "
    "separate clusters, and AF gives a wide cloud. SD1 is the cloud's width, and SD2 its length."
)
_SPECTRUM_HELP = (
    "The bands are very low (VLF), low (LF) and high frequency (HF). In sinus rhythm, breathing gives a peak in HF, "
    "or in LF if it is under 9 a minute. AF would spread the power over all frequencies."
)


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
        _show_tachogram(analysis, hrv, beats)
        left, right = st.columns(2)
        with left.container(gap=None):
            st.markdown("**Poincaré plot.** Look at the width.", help=_POINCARE_HELP)
            widgets.show_chart(figures.draw_poincare_ellipse(hrv, beats, default), "Poincaré plot")
        with right.container(gap=None):
            st.markdown("**Spectrum.** Look for a peak in HF.", help=_SPECTRUM_HELP)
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


def _show_tachogram(analysis: Analysis, hrv: Variability, beats: Beats) -> None:
    breathing = analysis.breathing
    figure = figures.draw_hrv_tachogram(hrv, beats, analysis.recording.span_s, analysis.judgement.episodes, breathing)
    with st.container(gap=None):
        st.markdown("**Tachogram.** Look for slow waves (sinus rhythm) or random jumps (AF).")
        widgets.show_chart(figure, "Tachogram")
        if breathing is not None:
            pulse = describe_pulse(explains_intervals=breathing.explains_intervals, has_af=breathing.has_af)
            st.markdown(f"{describe_rate(breathing)} {pulse}", help=_BREATHING_HELP)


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
    notes = {"smoothness": f"Cut-off: {hrv.settings.cutoff_hz:.3f} Hz"} if hrv.settings.detrending == "smooth" else {}
    view_settings.show_rows(notebook, HRV_SETTINGS_PREFIX, _SETTING_ROWS, why_idle, notes)
    st.caption("These settings change only the HRV measures, and never the verdict.")


def _show_main_measures(hrv: Variability, default: Variability | None) -> None:
    """Draw a column for each main measure, with the default's values under the current ones. On a phone, a row."""
    measures = hrv.compute_measures(_MAIN_MEASURES)
    rows = [[measure.name for measure in measures], [f"**{format_measure(measure)}**" for measure in measures]]
    if default:
        rows.append([format_measure(measure) for measure in default.compute_measures(_MAIN_MEASURES)])
    if default or browser.is_narrow():
        rows = [[title, *row] for title, row in zip(("Measure", "Now", "Default"), rows, strict=False)]
    if browser.is_narrow():
        rows = [list(column) for column in zip(*rows, strict=True)]
    meanings = [f"- **{measure.name}**: {measure.meaning}. {measure.missing_reason}" for measure in measures]
    st.html(_MAIN_MEASURES_STYLE)
    with st.container(key="main_measures"):
        st.markdown(markdown.format_table(rows[0], rows[1:]), help="\n".join(meanings))


def _show_spectrum_chart(hrv: Variability, default: Variability | None, **size: int) -> None:
    if figure := figures.draw_hrv_spectrum(hrv, default, **size):
        widgets.show_chart(figure, "Spectrum of the intervals")
    else:
        st.info(f"Too short. {_TOO_SHORT}")
