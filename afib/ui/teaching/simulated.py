"""Simulated recordings for the teaching pages. They hold no visitor's data, so all visitors share them."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import streamlit as st

from afib.analysis import Analysis
from afib.common.spans import Span
from afib.figures import rhythm, strip
from afib.methods import analyze
from afib.recording import Beats, Recording
from afib.simulate import simulate
from afib.simulate.scenario import Scenario
from afib.ui.shared import browser, widgets
from afib.ui.teaching import listen

_MAX_NARROW_LENGTH_S = 5


@lru_cache(maxsize=16)
def simulate_cached(scenario: Scenario) -> Recording:
    return simulate(scenario)


def analyze_scenario(method: str | None = None, settings: Mapping[str, Any] | None = None, **scenario: Any) -> Analysis:
    return analyze(simulate_cached(Scenario.parse(scenario)), method, settings)


def show_close_up(
    analysis: Analysis, key: str, start_s: float = 5, length_s: float = 10, *, hide_verdict: bool = False
) -> Span:
    """Draw a strip, and return its stretch."""
    start_s, is_narrow = min(start_s, max(analysis.recording.duration_s - length_s, 0)), browser.is_narrow()
    channels = ("acc_z",) if analysis.recording.signal == "mcg" else ()
    view = start_s, start_s + (min(length_s, _MAX_NARROW_LENGTH_S) if is_narrow else length_s)
    marked_beats_s = _all_detected_beats(analysis).times_s if hide_verdict else None
    plot = strip.draw_strip(
        analysis, view, strip.StripOptions(channels, narrow=is_narrow), beats_only=True, beats_s=marked_beats_s
    )
    widgets.show_chart(plot.to_figure(), "A strip of the signal", f"{key}.strip")
    return view


def _all_detected_beats(analysis: Analysis) -> Beats:
    """Return what the beat finder took for beats, even in noise, so that their absence gives no verdict away."""
    times_s = analysis.measurement.steps["beats"].times_s
    return Beats(times_s, np.ones(max(len(times_s) - 1, 0), bool))


def show_strip_and_tachogram(
    analysis: Analysis, key: str, *, start_s: float = 5, length_s: float = 10, hide_verdict: bool = False
) -> None:
    """Draw a strip and the tachogram. `hide_verdict` leaves out everything that would give the verdict away."""
    with st.container(gap=None):
        view = (
            show_close_up(analysis, key, start_s, length_s, hide_verdict=hide_verdict)
            if analysis.recording.signal != "rr"
            else None
        )
        beats = _all_detected_beats(analysis) if hide_verdict else analysis.available_beats
        if beats is not None and beats.trusted.any():
            episodes = None if hide_verdict else analysis.judgement.episodes
            plot = rhythm.draw_tachogram(beats, analysis.recording.span_s, episodes, height=200)
            widgets.show_chart(plot.to_figure(), "Its intervals", f"{key}.tachogram")
        if view:
            listen.show_button(analysis, view, f"{key}.listen")
