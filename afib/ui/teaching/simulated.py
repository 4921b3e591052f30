"""Simulated recordings for the teaching pages. They hold no visitor's data, so all visitors share them."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from afib.analysis import Analysis
from afib.figures import rhythm, strip
from afib.methods import analyze
from afib.recording import Recording
from afib.simulate import simulate
from afib.simulate.scenario import Scenario
from afib.ui.shared import browser, viewer, widgets


@lru_cache(maxsize=16)
def recording(scenario: Scenario) -> Recording:
    return simulate(scenario)


def analysis(method: str | None = None, settings: Mapping[str, Any] | None = None, **scenario: Any) -> Analysis:
    return analyze(recording(Scenario.parse(scenario)), method, settings)


def pictures(found: Analysis, key: str, *, length_s: float = 10, blind: bool = False) -> None:
    """Draw a strip and the tachogram. `blind` hides everything that would give the verdict away."""
    if found.recording.signal != "rr":
        start_s = min(5.0, max(found.recording.duration_s - length_s, 0))
        channels = ("acc_z",) if found.recording.signal == "mcg" else ()
        view = start_s, start_s + (length_s / 2 if browser.is_narrow() else length_s)
        plot = strip.strip(found, view, strip.Display(channels, narrow=browser.is_narrow()), bare=True)
        widgets.chart(plot.figure(), "A strip of the simulated signal", f"{key}.strip")
        viewer.listen(found, (start_s, start_s + length_s), f"{key}.listen")
    beats = found.measurement.beats
    if beats is not None and beats.trusted.any():
        plot = rhythm.tachogram(beats, found.recording.span_s, None if blind else found.judgement.episodes, height=230)
        widgets.chart(plot.figure(), "Its intervals", f"{key}.tachogram")
