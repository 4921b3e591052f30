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

notebook = page.begin("Simulator", "Build a heart, a person and a sensor, and see what the detector makes of them.")
scenario: Scenario = st.session_state.setdefault("scenario", notebook.scenario or Scenario())


def change_scenario(name: str, value: Any) -> None:
    st.session_state.scenario = Scenario.parse({**st.session_state.scenario.model_dump(), name: value})


def method_title(method: str) -> str:
    return methods.get(method).title


def remember_method() -> None:
    st.session_state["simulator.method"] = st.session_state.judge


controls, results = st.columns([1, 3], gap="medium")
with controls:
    slider_limits = {
        "duration_s": (10, links.MAX_SIMULATION_S, 5),
        "seed": (0, max(30, scenario.seed), 1),
        "fs": (40, 500, 10),
    }
    for name, spec in Scenario.specs().items():
        limited_spec = replace(spec, limits=slider_limits.get(name, spec.limits))
        widgets.show_setting(
            limited_spec,
            getattr(scenario, name),
            f"scenario.{name}",
            change_scenario,
            SIGNAL_NAMES if name == "signal" else RHYTHM_NAMES,
        )

with results:
    method_ids, requested_method = methods.for_signal(scenario.signal), st.session_state.get("simulator.method", "")
    method = requested_method if requested_method in method_ids else methods.DEFAULTS[scenario.signal]
    st.session_state.judge = method
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Judged by", method_ids, format_func=method_title, key="judge", on_change=remember_method, width=260
        )
        links.show_link(links.simulator_query(scenario, method), "this heart, its sensor and the method")
    analysis = simulated.analyze_scenario(method, **scenario.model_dump())
    with st.container(border=True):
        st.badge(f"Simulated: {RHYTHM_NAMES[scenario.rhythm]}", color="violet")
        verdict.show_headline(analysis, with_advice=False)
        findings.show_as_text(analysis)
        verdict.show_key_numbers(analysis)
    simulated.show_strip_and_tachogram(analysis, "simulator")
    evidence.show_reasons(analysis)
    with st.container(horizontal=True):
        if st.button("Open in the notebook", type="primary"):
            if notebook.open_scenario(scenario):
                notebook.method = method
                st.switch_page(navigation.script_path("result"))
            st.error(notebook.error, icon=":material/error:")
        name = f"simulated_{scenario.rhythm}.csv"
        st.download_button(
            "CSV", lambda: layouts.to_afib_csv(analysis.recording), name, on_click="ignore", icon=":material/download:"
        )
