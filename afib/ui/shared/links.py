"""Links that open the same view for a whole class. They carry one of our samples and settings, never an upload."""

from collections.abc import Mapping
from urllib.parse import urlencode

import streamlit as st

from afib.common import samples
from afib.errors import AfibError, quoted
from afib.ui.shared import warmup
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook, settings_type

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
    return None if st.session_state.get("page") == "learn" else parameters(book) or {}


def share(book: Notebook) -> None:
    if query := parameters(book):
        with st.popover("Link to this view", icon=":material/link:"):
            st.code(f"{st.context.url or ''}?{urlencode(query)}", language=None, wrap_lines=True)
            st.caption("It carries the sample, method, settings and time range; not other edits, nor your own model.")


def follow(book: Notebook) -> None:
    """Open what the address asks for, once a visit."""
    if "followed" in st.session_state:
        return
    st.session_state.followed = True
    query = st.query_params.to_dict()
    if "sample" in query:
        warmup.wait()
        try:
            _open(book, query)
        except AfibError as error:
            st.warning(f"Part of this link could not be followed. {escape(str(error))}", icon=":material/link_off:")


def _open(book: Notebook, query: Mapping[str, str]) -> None:
    from afib import methods
    from afib.simulate.scenario import Scenario

    def group(prefix: str) -> dict[str, str]:
        return {key.partition(".")[2]: value for key, value in query.items() if key.startswith(f"{prefix}.")}

    if query["sample"] == SIMULATED:
        scenario = Scenario.parse(group(SIMULATED))
        if scenario.duration_s > LONGEST_SIMULATION_S:
            raise AfibError(f"A link can simulate {LONGEST_SIMULATION_S:.0f} s at most. Shorten it.")
        book.open_scenario(scenario)
    elif query["sample"] in samples.TITLES:
        book.open_sample(query["sample"])
    else:
        raise AfibError(f"There is no sample {quoted(query['sample'])}. Pick one on the Recording page.")
    if book.recording is None:
        raise AfibError(book.error)
    method = methods.get(query.get("method", book.method))
    method.check(book.recording)
    book.method = method.id
    for name in (*methods.REGISTRY, "hrv", "spectra"):
        if values := group(name):
            book.values[name] = settings_type(name).parse(values).changed()
    if "range" in query:
        book.edit(book.recording.edited(range_s=query["range"].split("-")).edits)
    view = query.get("view", "")
    book.view_s = float(view) if view.isdecimal() and len(view) < 9 else None
