"""The folded part of Rhythm and HRV. Only the tab that is open is computed."""

import re
from functools import partial

import streamlit as st

from afib.analysis import Analysis
from afib.export import markdown, tables
from afib.figures import rhythm
from afib.figures import variability as figures
from afib.hrv.measures import Measure, Variability
from afib.io.files import stem
from afib.recording import Beats
from afib.ui.shared import widgets
from afib.wording.reasons import format_number

_MAX_NAME_CHARS = 80
_DOWNLOAD_LABELS = {"hrv": "All measures (CSV)", "hrv_trend": "By five minutes (CSV)", "beats": "Beats (CSV)"}


def show(analysis: Analysis, hrv: Variability, beats: Beats) -> None:
    details = st.expander("All measures, more plots and downloads", key="hrv_details", on_change="rerun")
    if not details.open:
        return
    show_by_title = {
        "All measures": partial(_show_all_measures, hrv),
        "Histogram": partial(_show_histogram, beats),
        "DFA": partial(_show_dfa, hrv),
        "By five minutes": partial(_show_trend, analysis, hrv),
        "Downloads": partial(_show_downloads, analysis),
    }
    tabs = details.tabs(list(show_by_title), key="hrv_details_tab", on_change="rerun")
    for tab, show_tab in zip(tabs, show_by_title.values(), strict=True):
        if tab.open:
            with tab:
                show_tab()


def format_measure(measure: Measure) -> str:
    """Write a measure's value with its unit; a dash if it has none."""
    if measure.value is None:
        return "–"
    number = f"{measure.value:.3g}" if 1e-3 < abs(measure.value) < 100 else format_number(measure.value)
    return f"{number} {measure.unit}".strip()


def _show_all_measures(hrv: Variability) -> None:
    st.markdown("These measures reflect the nerves' control of the heart only if the rhythm is sinus.")
    for domain in dict.fromkeys(measure.domain for measure in hrv.measures):
        rows = [
            [
                measure.name,
                f"**{format_measure(measure)}**",
                measure.meaning,
                measure.missing_reason or measure.data_description,
            ]
            for measure in hrv.measures
            if measure.domain == domain
        ]
        st.markdown(markdown.format_table([f"{domain} measures", "Value", "Meaning", "Measured on"], rows))


def _show_histogram(beats: Beats) -> None:
    st.markdown("Look for one narrow peak (a steady rhythm), several peaks (a pattern), or a wide spread (AF).")
    widgets.show_chart(rhythm.draw_histogram(beats), "Histogram of intervals")


def _show_dfa(hrv: Variability) -> None:
    st.markdown(
        "Detrended fluctuation analysis (DFA) measures how much the intervals vary within boxes of a few beats or "
        "many. Look at the slope α: it is near 0.5 if the intervals are random, and near 1 in sinus rhythm."
    )
    if figure := figures.draw_dfa(hrv):
        widgets.show_chart(figure, "Fluctuation against box length")
    else:
        st.info(hrv.compute_measures(["dfa_alpha1"])[0].missing_reason)


def _show_trend(analysis: Analysis, hrv: Variability) -> None:
    if len(hrv.trend) > 1:
        figure = figures.draw_hrv_trend(hrv, analysis.recording.span_s)
        widgets.show_chart(figure, "Rate and variability of each five minutes")
    else:
        st.info("Too short. A trend needs two periods of five minutes, each at least half measured.")


def _show_downloads(analysis: Analysis) -> None:
    name = re.sub(r"[^\w-]+", "_", stem(analysis.recording.name))[:_MAX_NAME_CHARS]
    with st.container(horizontal=True, gap="xsmall"):
        for table, label in _DOWNLOAD_LABELS.items():
            make_csv = partial(tables.to_csv, analysis, table)
            st.download_button(label, make_csv, f"{name}_{table}.csv", on_click="ignore", icon=":material/download:")
