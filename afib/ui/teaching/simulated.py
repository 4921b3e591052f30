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
from afib.ui.shared import browser, viewer, widgets

_NARROW_S = 5


@lru_cache(maxsize=16)
def recording(scenario: Scenario) -> Recording:
    return simulate(scenario)


def analysis(method: str | None = None, settings: Mapping[str, Any] | None = None, **scenario: Any) -> Analysis:
    return analyze(recording(Scenario.parse(scenario)), method, settings)


def close_up(found: Analysis, key: str, start_s: float = 5, length_s: float = 10, *, blind: bool = False) -> Span:
    """Draw a strip, and return its stretch."""
    start_s, narrow = min(start_s, max(found.recording.duration_s - length_s, 0)), browser.is_narrow()
    channels = ("acc_z",) if found.recording.signal == "mcg" else ()
    view = start_s, start_s + (min(length_s, _NARROW_S) if narrow else length_s)
    marks_s = _every_beat(found).times_s if blind else None
    plot = strip.strip(found, view, strip.Display(channels, narrow=narrow), bare=True, beats_s=marks_s)
    widgets.chart(plot.figure(), "A strip of the signal", f"{key}.strip")
    return view


def _every_beat(found: Analysis) -> Beats:
    """Return what the beat finder took for beats, even in noise, so that their absence gives no verdict away."""
    times_s = found.measurement.steps["beats"].times_s
    return Beats(times_s, np.ones(max(len(times_s) - 1, 0), bool))


def pictures(found: Analysis, key: str, *, start_s: float = 5, length_s: float = 10, blind: bool = False) -> None:
    """Draw a strip and the tachogram. `blind` hides everything that would give the verdict away."""
    with st.container(gap=None):
        view = close_up(found, key, start_s, length_s, blind=blind) if found.recording.signal != "rr" else None
        beats = _every_beat(found) if blind else found.pulse
        if beats is not None and beats.trusted.any():
            episodes = None if blind else found.judgement.episodes
            plot = rhythm.tachogram(beats, found.recording.span_s, episodes, height=200)
            widgets.chart(plot.figure(), "Its intervals", f"{key}.tachogram")
        if view:
            viewer.listen(found, view, f"{key}.listen")
