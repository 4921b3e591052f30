"""Make a recording, and watch the verdict follow."""

from dataclasses import replace
from typing import Any

import streamlit as st

from afib import methods
from afib.recording import SIGNAL_NAMES
from afib.simulate import layouts
from afib.simulate.scenario import RHYTHM_NAMES, Scenario
from afib.ui.shared import evidence, findings, links, navigation, page, verdict, widgets
from afib.ui.teaching import simulated

book = page.begin("Simulator", "Build a heart, a person and a sensor, and see what the detector makes of them.")
scenario: Scenario = st.session_state.setdefault("scenario", book.scenario or Scenario())


def change(name: str, value: Any) -> None:
    st.session_state.scenario = Scenario.parse({**st.session_state.scenario.model_dump(), name: value})


def title(method: str) -> str:
    return methods.get(method).title


def choose() -> None:
    st.session_state["simulator.method"] = st.session_state.judge


controls, results = st.columns([1, 3], gap="medium")
with controls:
    limits = {
        "duration_s": (10, links.LONGEST_SIMULATION_S, 5),
        "seed": (0, max(30, scenario.seed), 1),
        "fs": (40, 500, 10),
    }
    for name, spec in Scenario.specs().items():
        shown = replace(spec, limits=limits.get(name, spec.limits))
        widgets.control(
            shown,
            getattr(scenario, name),
            f"scenario.{name}",
            change,
            SIGNAL_NAMES if name == "signal" else RHYTHM_NAMES,
        )

with results:
    offered, wanted = methods.for_signal(scenario.signal), st.session_state.get("simulator.method", "")
    method = st.session_state.judge = wanted if wanted in offered else methods.DEFAULTS[scenario.signal]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox("Judged by", offered, format_func=title, key="judge", on_change=choose, width=260)
        links.share(links.of_simulator(scenario, method), "this heart, its sensor and the method")
    analysis = simulated.analysis(method, **scenario.model_dump())
    with st.container(border=True):
        st.badge(f"Simulated: {RHYTHM_NAMES[scenario.rhythm]}", color="violet")
        verdict.headline(analysis, advice=False)
        findings.lines(analysis)
        verdict.figures(analysis)
    simulated.pictures(analysis, "simulator")
    evidence.reasons(analysis)
    with st.container(horizontal=True):
        if st.button("Open in the notebook", type="primary"):
            if book.open_scenario(scenario):
                book.method = method
                st.switch_page(navigation.script("result"))
            st.error(book.error, icon=":material/error:")
        name = f"simulated_{scenario.rhythm}.csv"
        st.download_button(
            "CSV", lambda: layouts.own(analysis.recording), name, on_click="ignore", icon=":material/download:"
        )
