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
from afib.ui.shared import real, warmup
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook, settings_type

if TYPE_CHECKING:
    from afib.simulate.scenario import Scenario

_WAITING = "link"
SIMULATED = "simulator"
LONGEST_SIMULATION_S = 300.0


def parameters(book: Notebook) -> dict[str, str] | None:
    """Return the query of a link to the open view; None for an upload."""
    if book.recording is None or not (book.sample or book.scenario):
        return None
    found = {"sample": book.sample or SIMULATED, "method": book.method}
    groups = {method: book.settings(method).changed() for method in book.values}
    for group, values in (groups | {SIMULATED: book.scenario.changed() if book.scenario else {}}).items():
        found |= {f"{group}.{name}": str(value) for name, value in values.items()}
    if range_s := book.recording.edits.range_s:
        found["range"] = f"{range_s[0]:g}-{range_s[1]:g}"
    return found | ({"view": f"{max(book.view_s, 0):.0f}"} if book.view_s is not None else {})


def address(book: Notebook) -> dict[str, str] | None:
    """Return the query from which a reload opens the same view. None on the Learn page, whose query is its lesson."""
    state = st.session_state
    if state.get("page") == "learn":
        return None
    if state.get("page") == SIMULATED and "scenario" in state:
        return of_simulator(state.scenario, state.get("simulator.method", ""))
    return state.get(_WAITING) or parameters(book) or {}


def of_simulator(scenario: Scenario, method: str) -> dict[str, str]:
    found = {f"{SIMULATED}.{name}": str(value) for name, value in scenario.changed().items()}
    return found | ({"method": method} if method else {})


def share(query: dict[str, str] | None, carried: str) -> None:
    if query:
        with st.popover("Link to this view", icon=":material/link:"):
            st.code(f"{st.context.url or ''}?{urlencode(query)}", language=None, wrap_lines=True)
            st.caption(f"It carries {carried}.")


def follow(book: Notebook) -> None:
    """Open what the address asks for, once a visit. A real case that is not at hand waits for the visitor's word."""
    state = st.session_state
    if "followed" not in state:
        state.followed, state[_WAITING] = True, st.query_params.to_dict()
    query = state.pop(_WAITING, None)
    if not query or book.opened:
        return
    case = CASES.get(query.get("sample", ""))
    if case and not case.at_hand:
        with st.container(border=True):
            st.markdown(f"This link is to a real recording, **{case.title}**, which is not on this computer yet.")
            label = f"Download and open it ({catalogue.megabytes([case.record])})"
            if st.button(label, type="primary", icon=":material/download:") and real.fetch([case.record]):
                state[_WAITING] = query
                st.rerun()
        state[_WAITING] = query
        return
    try:
        if "sample" in query:
            warmup.wait()
            _open(book, query)
        elif state.get("page") == SIMULATED:
            state.scenario, state["simulator.method"] = _scenario(query), query.get("method", "")
    except AfibError as error:
        st.warning(f"Part of this link could not be followed. {escape(str(error))}", icon=":material/link_off:")


def _group(query: Mapping[str, str], prefix: str) -> dict[str, str]:
    return {key.partition(".")[2]: value for key, value in query.items() if key.startswith(f"{prefix}.")}


def _scenario(query: Mapping[str, str]) -> Scenario:
    from afib.simulate.scenario import Scenario

    scenario = Scenario.parse(_group(query, SIMULATED))
    if scenario.duration_s > LONGEST_SIMULATION_S:
        raise AfibError(f"A link can simulate {LONGEST_SIMULATION_S:.0f} s at most. Shorten it.")
    return scenario


def _open(book: Notebook, query: Mapping[str, str]) -> None:
    from afib import methods

    if query["sample"] == SIMULATED:
        book.open_scenario(_scenario(query))
    elif query["sample"] in (*samples.TITLES, *CASES):
        book.open_sample(query["sample"])
    else:
        raise AfibError(f"There is no sample {quoted(query['sample'])}. Pick one on the Recording page.")
    if book.recording is None:
        raise AfibError(book.error)
    method = methods.get(query.get("method", book.method))
    method.check(book.recording)
    book.method = method.id
    for name in (*methods.REGISTRY, "hrv", "spectra"):
        if values := _group(query, name):
            book.values[name] = settings_type(name).parse(values).changed()
    if "range" in query:
        book.edit(book.recording.edited(range_s=query["range"].split("-")).edits)
    view = query.get("view", "")
    book.view_s = float(view) if view.isdecimal() and len(view) < 9 else None
