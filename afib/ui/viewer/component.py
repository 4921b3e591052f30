"""Put the viewer on a page. `script/messages.js` describes what is sent to it."""

from base64 import b64encode
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import streamlit as st

from afib.analysis import Analysis
from afib.common.spans import Span
from afib.ui.shared import browser
from afib.ui.shared.scripts import read_script_and_style
from afib.ui.shared.state import Notebook
from afib.ui.viewer import channels, neighbourhood, position, whole_recording
from afib.ui.viewer.exchange import get_exchange
from afib.ui.viewer.extensions import EXTENSIONS

_SCRIPT_FOLDER = Path(__file__).with_name("script")
_DEFAULT_HEIGHT_PX = 330
_MODES = ("tools", "strip", "overview")
_DESCRIPTIONS_KEY = "viewer.descriptions"


def show(notebook: Notebook, analysis: Analysis, *, with_tools: bool = False, height_px: int | None = None) -> Span:
    """Draw the viewer, and return the stretch in view. Moving it does not redraw the page; an edit does.

    `height_px` is that of the whole viewer, which grows beyond it where its channels need more.
    """
    get_exchange(notebook).has_edited = False
    _receive_requests(notebook, analysis)
    if not with_tools and notebook.display_options.get("layout") == "page":  # full disclosure is one of the tools
        del notebook.display_options["layout"]
    _show_in_fragment(notebook, analysis, with_tools, height_px or _DEFAULT_HEIGHT_PX)
    return position.close_up_span(notebook, analysis)


def show_overview(notebook: Notebook, analysis: Analysis) -> None:
    """Draw only the overview and the controls that move. Each move redraws the page, whose pictures follow it."""
    _receive_requests(notebook, analysis)
    _mount(notebook, analysis, "overview", _describe_view(notebook, analysis))


@st.fragment
def _show_in_fragment(notebook: Notebook, analysis: Analysis, with_tools: bool, height_px: int) -> None:
    exchange = get_exchange(notebook)
    if exchange.has_edited:
        st.rerun()
    data = _describe_view(notebook, analysis)
    data["neighbourhood"] = _describe_neighbourhood(notebook, analysis, data["view"])
    if with_tools:
        data["extensions"] = {name: module.describe(notebook, analysis) for name, module in EXTENSIONS.items()}
    data |= {"heightPx": height_px, "error": exchange.error, "wav": b64encode(exchange.wav).decode()}
    _mount(notebook, analysis, "tools" if with_tools else "strip", data)
    exchange.error, exchange.wav = "", b""


def _describe_view(notebook: Notebook, analysis: Analysis) -> dict[str, Any]:
    position.close_up_span(notebook, analysis)  # which chooses a start, if there is none yet
    exchange = get_exchange(notebook)
    exchange.note_server_move(notebook)
    recording = _remember(analysis, "recording", None, lambda: whole_recording.describe(analysis))
    length_s = position.get_length_s(notebook, analysis)
    layout = "twelve" if recording["twelveLeads"] and not browser.is_narrow() else "strip"
    options = {"gain": 1, "layout": layout, "channels": (), "raw": False} | notebook.display_options
    return {
        "recordingId": exchange.recording_id,
        "moveId": exchange.move_id,
        "requestNumber": exchange.request_number,
        "actionNumber": exchange.action_number,
        "recording": recording,
        "view": {"startS": float(notebook.view_start_s or 0), "lengthS": length_s} | options,
    }


def _describe_neighbourhood(notebook: Notebook, analysis: Analysis, view: dict[str, Any]) -> dict[str, Any]:
    span = position.close_up_span(notebook, analysis)

    def describe() -> dict[str, Any]:
        shown_channels = channels.choose_shown(analysis, view["layout"], view["channels"])
        ecg_analysis = notebook.analyze_simultaneous_ecg()
        return neighbourhood.describe(analysis, span, shown_channels, raw=view["raw"], ecg_analysis=ecg_analysis)

    key = span, view["layout"], view["channels"], view["raw"]
    return _remember(analysis, "neighbourhood", key, describe) | {"askedFor": view}


def _remember(analysis: Analysis, name: str, key: object, describe: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """Keep the last description of each name in the visitor's session, for as long as its analysis lives."""
    descriptions = st.session_state.setdefault(_DESCRIPTIONS_KEY, WeakKeyDictionary()).setdefault(analysis, {})
    if name not in descriptions or descriptions[name][0] != key:
        descriptions[name] = key, describe()
    return descriptions[name][1]


def _mount(notebook: Notebook, analysis: Analysis, mode: str, data: dict[str, Any]) -> None:
    script, style = read_script_and_style(_SCRIPT_FOLDER)
    component = st.components.v2.component("afib_viewer", js=script, css=style)
    on_request = partial(_receive_requests, notebook, analysis)
    component(key=f"viewer_{mode}", data=data | {"mode": mode}, on_request_change=on_request)


def _receive_requests(notebook: Notebook, analysis: Analysis) -> None:
    """Each page calls this again, because opening it may have cut short the callback of the viewer on the last."""
    for mode in _MODES:
        if request := st.session_state.get(f"viewer_{mode}", {}).get("request"):
            get_exchange(notebook).receive(notebook, analysis, request)
