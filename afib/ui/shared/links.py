"""Links that open the same view for a whole class. They carry one of our samples and settings, never an upload."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING
from urllib.parse import urlencode

import streamlit as st

from afib.common import samples
from afib.data import catalogue
from afib.data.cases import CASES
from afib.errors import AfibError, quoted
from afib.ui.shared import real_cases, warmup
from afib.ui.shared.escaping import escape
from afib.ui.shared.setting_groups import settings_type
from afib.ui.shared.state import VIEW_SETTING_GROUPS, Notebook

if TYPE_CHECKING:
    from afib.common.spans import Span
    from afib.simulate.scenario import Scenario
    from afib.steps.step import Step

_PENDING_QUERY_KEY = "link"
_COUNT_AT_LINK_KEY = "recording_count_at_link"
_LAST_PLACE_KEY = "last_place"
_SIMULATOR = "simulator"  # the page, the value of `sample`, and the prefix of a scenario's parameters
_MAX_VIEW_DIGITS = 8
MAX_SIMULATION_S = 300.0


def notebook_query(notebook: Notebook) -> dict[str, str] | None:
    """Return the query of a link to the open view; None for an upload."""
    if notebook.recording is None or not (notebook.sample or notebook.scenario):
        return None
    query = {"sample": notebook.sample or _SIMULATOR, "method": notebook.method}
    if step := get_linked_step(notebook, st.session_state.get("page", "")):
        query["step"] = step.id
    for group in notebook.setting_values:
        query |= _to_query(group, notebook.settings(group).changed_values())
    if notebook.scenario:
        query |= _to_query(_SIMULATOR, notebook.scenario.changed_values())
    if range_s := notebook.recording.edits.range_s:
        query["range"] = _format_range(range_s)
    if notebook.view_start_s is not None:
        query["view"] = f"{max(notebook.view_start_s, 0):.0f}"
    return query


def _format_range(range_s: Span) -> str:
    return f"{range_s[0]:g}-{range_s[1]:g}"


def get_linked_step(notebook: Notebook, page_name: str) -> Step | None:
    """Return the step that the address names, if the chosen method has it on this page."""
    steps = (step for step in notebook.steps_with_screens() if step.page == page_name)
    return next((step for step in steps if step.id == st.query_params.get("step")), None)


def keep_linked_step() -> None:
    """Make a link to another step of the open page last. Streamlit keeps its query for one run, unless that sets it."""
    page_name, step_id = st.session_state.get("page"), st.query_params.get("step")
    last_page_name, last_step_id = st.session_state.get(_LAST_PLACE_KEY, (None, None))
    st.session_state[_LAST_PLACE_KEY] = page_name, step_id
    if page_name == last_page_name and step_id != last_step_id:
        st.query_params.from_dict(st.query_params.to_dict())


def _to_query(prefix: str, values: Mapping[str, object]) -> dict[str, str]:
    return {f"{prefix}.{name}": str(value) for name, value in values.items()}


def address_query(notebook: Notebook) -> dict[str, str] | None:
    """Return the query from which a reload opens the same view. None on the Learn page, whose query is its lesson."""
    state = st.session_state
    if state.get("page") == "learn":
        return None
    if state.get("page") == _SIMULATOR and "scenario" in state:
        return simulator_query(state.scenario, state.get("simulator.method", ""))
    return state.get(_PENDING_QUERY_KEY) or notebook_query(notebook) or {}


def simulator_query(scenario: Scenario, method: str) -> dict[str, str]:
    query = _to_query(_SIMULATOR, scenario.changed_values())
    if method:
        query["method"] = method
    return query


def show_link(query: dict[str, str] | None, contents: str) -> None:
    if query:
        # The viewer moves without redrawing the page, so the link is written anew when it is asked for.
        with st.popover("Link to this view", icon=":material/link:", key="link_popover", on_change="rerun"):
            st.code(f"{st.context.url or ''}?{urlencode(query)}", language=None, wrap_lines=True)
            st.caption(f"It carries {contents}.")


def follow_link(notebook: Notebook, *, is_reload: bool) -> None:
    """Open what the address asks for, once a visit. A real case that is not downloaded yet waits for a click.

    After a reload the notebook is newer than the address, which only describes a part of it.
    """
    state = st.session_state
    if _COUNT_AT_LINK_KEY not in state:
        state[_COUNT_AT_LINK_KEY] = notebook.recording_count
        if not (is_reload and notebook.recording and "sample" in st.query_params):
            state[_PENDING_QUERY_KEY] = st.query_params.to_dict()
    query = state.pop(_PENDING_QUERY_KEY, None)
    if not query or notebook.recording_count != state[_COUNT_AT_LINK_KEY]:
        return
    case = CASES.get(query.get("sample", ""))
    if case and not case.is_downloaded:
        with st.container(border=True):
            st.markdown(f"This link is to a real recording, **{case.title}**, which is not on this computer yet.")
            label = f"Download and open it ({catalogue.format_download_size([case.record])})"
            if st.button(label, type="primary", icon=":material/download:") and real_cases.fetch([case.record]):
                state[_PENDING_QUERY_KEY] = query
                st.rerun()
        state[_PENDING_QUERY_KEY] = query
        return
    try:
        if "sample" in query:
            warmup.wait()
            _open_query(notebook, query)
        elif state.get("page") == _SIMULATOR:
            state.scenario, state["simulator.method"] = _parse_scenario(query), query.get("method", "")
    except AfibError as error:
        st.warning(f"Part of this link could not be followed. {escape(str(error))}", icon=":material/link_off:")


def _values_with_prefix(query: Mapping[str, str], prefix: str) -> dict[str, str]:
    return {key.partition(".")[2]: value for key, value in query.items() if key.startswith(f"{prefix}.")}


def _parse_scenario(query: Mapping[str, str]) -> Scenario:
    from afib.simulate.scenario import Scenario

    scenario = Scenario.parse(_values_with_prefix(query, _SIMULATOR))
    if scenario.duration_s > MAX_SIMULATION_S:
        raise AfibError(f"A link can simulate {MAX_SIMULATION_S:.0f} s at most. Shorten it.")
    return scenario


def _open_linked_recording(notebook: Notebook, query: Mapping[str, str]) -> None:
    """Open the link's recording. If it is open already, as the signal that the link's method reads, its edits stay."""
    from afib import methods

    recording, sample = notebook.recording, query["sample"]
    method = methods.get(query["method"]) if query.get("method") in methods.REGISTRY else None
    suits_method = recording is not None and (not method or recording.signal in method.signals)
    if sample == _SIMULATOR:
        scenario = _parse_scenario(query)
        is_open = (suits_method and notebook.scenario == scenario) or notebook.open_scenario(scenario)
    elif sample in (*samples.TITLES, *CASES):
        is_open = (suits_method and notebook.sample == sample) or notebook.open_sample(sample)
    else:
        raise AfibError(f"There is no sample {quoted(sample)}. Pick one on the Recording page.")
    if not is_open:
        raise AfibError(notebook.error)


def _open_query(notebook: Notebook, query: Mapping[str, str]) -> None:
    from afib import methods

    _open_linked_recording(notebook, query)
    recording = notebook.recording
    assert recording is not None
    notebook.method = methods.DEFAULTS[recording.signal]
    for name in list(notebook.setting_values):
        notebook.reset_settings(name)
    method = methods.get(query.get("method", notebook.method))
    method.check_signal(recording)
    notebook.method = method.id
    for name in (*methods.REGISTRY, *VIEW_SETTING_GROUPS):
        if values := _values_with_prefix(query, name):
            notebook.setting_values[name] = settings_type(name).parse(values).changed_values()
    range_s = recording.edits.range_s
    if query.get("range") != (range_s and _format_range(range_s)):
        linked_range = query["range"].split("-") if "range" in query else None
        notebook.edit(recording.edited(**recording.edits.model_dump() | {"range_s": linked_range}).edits)
    view = query.get("view", "")
    notebook.view_start_s = float(view) if view.isdecimal() and len(view) <= _MAX_VIEW_DIGITS else None
