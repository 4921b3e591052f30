"""The one viewer of strips: its controls, the close-up, and the overview that shows where it is."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from afib.analysis import Analysis
from afib.common import spans
from afib.common.spans import Span
from afib.common.time_format import format_timestamp, parse_timestamp
from afib.export import sound
from afib.figures import strip
from afib.figures.plot import compute_time_ticks
from afib.figures.sheet import Sheet
from afib.ui.shared import browser, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook

_LENGTHS_S = (2.5, 5.0, 10.0, 20.0, 30.0, 60.0)
_GAINS = (0.5, 1.0, 2.0, 4.0)
_MAX_EVENT_STRIPS = 3  # the longest picture of one event, in strips
_NARROW_MOTION_LENGTH_S = 5.0  # of chest motion on a phone's screen
_TACHOGRAM_LENGTH_FACTOR = 12  # a tachogram shows this many times as long a stretch as a waveform
THIN_OVERVIEW_HEIGHT_PX = 100
_THIN_OVERVIEW_LAYOUT = {
    "height": THIN_OVERVIEW_HEIGHT_PX,
    "minreducedheight": 30,
    "margin": {"l": 24, "r": 30, "t": 28, "b": 28},
}
_LEAD_IN_S = 2.0  # shown before an episode or a finding, so that its onset is in the picture

SelectionHandler = Callable[[widgets.Selection], None]


def close_up_span(notebook: Notebook, analysis: Analysis) -> Span:
    """Return the stretch that close-ups show. It is the same on every page."""
    start_s, end_s = analysis.recording.span_s
    length_s = _view_length_s(notebook, analysis) * _length_factor(analysis)
    if notebook.view_start_s is None:
        notebook.view_start_s = _find_default_start_s(analysis, length_s)
    view_start_s = max(min(math.floor(notebook.view_start_s), math.ceil(end_s - length_s)), math.floor(start_s))
    return view_start_s, view_start_s + length_s


def _current_strip_options(notebook: Notebook) -> strip.StripOptions:
    return strip.StripOptions(**notebook.display_options, narrow=browser.is_narrow())


def _view_length_s(notebook: Notebook, analysis: Analysis) -> float:
    is_motion_on_phone = browser.is_narrow() and analysis.recording.signal == "mcg"
    return notebook.view_length_s or (_NARROW_MOTION_LENGTH_S if is_motion_on_phone else strip.VIEW_S)


def _length_factor(analysis: Analysis) -> int:
    return _TACHOGRAM_LENGTH_FACTOR if analysis.recording.signal == "rr" else 1


def _find_default_start_s(analysis: Analysis, length_s: float) -> float:
    """Start at a serious finding or the first AF if there is any, and in any case past the phone being put down."""
    for finding in analysis.statement.serious_findings:
        if finding.kind in ("wide_fast", "pause"):
            return finding.view_start_s
    candidate_spans = analysis.readable_spans
    if analysis.verdict == "af":
        candidate_spans = spans.intersect(analysis.judgement.episodes, candidate_spans)
    return next((math.ceil(start_s) for start_s, end_s in candidate_spans if end_s - start_s > length_s), 0)


def show_close_up(
    notebook: Notebook, analysis: Analysis, on_select: SelectionHandler | None = None, *, by_click: bool = False
) -> Span:
    """Draw the controls and the close-up, and return its stretch.

    Dragging measures, unless `on_select` takes what is dragged or, with `by_click`, clicked.
    """
    view = close_up_span(notebook, analysis)
    ecg_analysis = notebook.analyze_simultaneous_ecg()
    container = st.container(gap=None)
    with container:
        _show_controls(notebook, analysis, view)
    plot = strip.draw_strip(analysis, view, _current_strip_options(notebook), ecg_analysis)
    key = f"Close-up.{notebook.revision}.{view[0]}.{by_click}.{on_select is None}"
    if by_click and isinstance(plot, Sheet):
        plot.add_click_targets()
    with container:
        if on_select is None and browser.is_narrow():  # a finger must be able to scroll the page
            widgets.show_chart(plot.to_figure(), "Close-up with the beats", key)
        else:
            widgets.show_selectable_chart(
                plot, "Close-up with the beats", key, on_select or partial(measure, notebook), drag=not by_click
            )
    if notebook.measured_span and view[0] <= notebook.measured_span[0] < view[1]:
        start_s, end_s = notebook.measured_span
        length = f"**{1000 * (end_s - start_s):,.0f} ms**, or {60 / (end_s - start_s):.0f} a minute"
        st.markdown(f":material/straighten: {format_timestamp(start_s, 2)} to {format_timestamp(end_s, 2)}: {length}.")
    return view


def measure(notebook: Notebook, selection: widgets.Selection) -> None:
    """Keep a dragged stretch, so that its length is shown under the close-up."""
    span_s = selection.span_s
    notebook.measured_span = span_s if span_s and span_s[1] > span_s[0] else None


def _show_move_controls(notebook: Notebook, analysis: Analysis, view: Span) -> None:
    def move_button(label: str, icon: str, target_s: float | None) -> None:
        args = (notebook, "view_start_s", target_s)
        st.button(
            label, icon=f":material/{icon}:", type="tertiary", on_click=setattr, args=args, disabled=target_s is None
        )

    def on_time_typed() -> None:
        time_s = parse_typed_time(analysis, st.session_state.go)
        if time_s is not None:
            notebook.view_start_s = time_s

    start_s, end_s = analysis.recording.span_s
    move_button("Earlier", "chevron_left", 2 * view[0] - view[1] if view[0] > start_s else None)
    st.session_state.go = format_timestamp(view[0])
    st.text_input(
        "Go to a time from the start", key="go", on_change=on_time_typed, label_visibility="collapsed", width=90
    )
    move_button("Later", "chevron_right", view[1] if view[1] < end_s else None)
    finding_starts_s = [finding.start_s for finding in analysis.statement.findings]
    for event_name, starts_s in (("episode", analysis.judgement.episodes[:, 0]), ("finding", finding_starts_s)):
        view_starts_s = np.maximum(np.floor(np.subtract(starts_s, _LEAD_IN_S)), 0)
        is_only_one_in_view = len(view_starts_s) == 1 and view[0] - _LEAD_IN_S * 2 < view_starts_s[0] < view[1]
        if len(view_starts_s) and not is_only_one_in_view:
            later_starts_s = view_starts_s[view_starts_s > max(view[0], notebook.view_start_s or 0)]
            # After the last comes the first again.
            next_s = later_starts_s[0] if len(later_starts_s) else view_starts_s[0]
            move_button(f"Next {event_name}", "skip_next", float(next_s))


def _show_controls(notebook: Notebook, analysis: Analysis, view: Span) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        _show_move_controls(notebook, analysis, view)
        with st.popover("Display", icon=":material/tune:", type="tertiary"):
            _show_display_options(notebook, analysis)
        show_listen_button(analysis, view, "listen")
        if time_of_day := analysis.recording.format_time_of_day(view[0]):
            st.caption(f"{time_of_day} on the clock", width="content")


def parse_typed_time(analysis: Analysis, text: str) -> float | None:
    """Read a time that the user typed, or say what is wrong with it."""
    time_s, end_s = parse_timestamp(text), analysis.recording.duration_s
    if time_s is None or time_s > end_s:
        st.toast(f"Give a time from 0:00:00 to {format_timestamp(end_s)}, such as 0:00:12.5.", icon=":material/block:")
        return None
    return time_s


def _show_display_options(notebook: Notebook, analysis: Analysis) -> None:
    def on_change(field: str) -> None:
        value = st.session_state[f"display.{field}"]
        if field == "length_s":
            notebook.view_length_s = value
        else:
            notebook.display_options[field] = tuple(value) if field == "channels" else value

    def bind_widget(field: str, value: object) -> dict[str, Any]:
        st.session_state[f"display.{field}"] = value
        return {"key": f"display.{field}", "on_change": on_change, "args": (field,)}

    recording, factor = analysis.recording, _length_factor(analysis)
    length_binding = bind_widget("length_s", _view_length_s(notebook, analysis))
    st.segmented_control(
        "Length", _LENGTHS_S, format_func=lambda length_s: f"{length_s * factor:g} s", required=True, **length_binding
    )
    if recording.signal != "rr":
        options = _current_strip_options(notebook)
        channels_binding = bind_widget("channels", list(strip.choose_channels(analysis, options)))
        st.pills("Channels", recording.channels, selection_mode="multi", format_func=escape, **channels_binding)
        gain_binding = bind_widget("gain", options.gain)
        st.segmented_control("Gain", _GAINS, format_func="× {:g}".format, required=True, **gain_binding)
        st.toggle("Raw, without the filter", **bind_widget("raw", options.raw))


def show_listen_button(analysis: Analysis, view: Span, key: str) -> None:
    if st.button("Listen", icon=":material/volume_up:", type="tertiary", key=key, help="Play the strip as sound."):
        st.audio(sound.to_wav(analysis, view), autoplay=True, width=260)


def show_overview(notebook: Notebook, analysis: Analysis, on_select: SelectionHandler | None = None) -> None:
    """Draw the whole recording with the close-up's place, and a slider that moves it."""

    def on_overview_select(selection: widgets.Selection) -> None:
        if on_select and selection.span_s:
            on_select(selection)
        elif selection.start_s is not None:
            notebook.view_start_s = selection.start_s

    def on_slide() -> None:
        notebook.view_start_s = widgets.from_slider(st.session_state.view)

    view, (start_s, end_s) = close_up_span(notebook, analysis), analysis.recording.span_s
    plot = strip.draw_overview(analysis, view)
    widgets.show_selectable_chart(
        plot, "The whole recording", f"overview.{notebook.revision}", on_overview_select, drag=not browser.is_narrow()
    )
    last_start_s = math.ceil(end_s - view[1] + view[0])
    if int(start_s) < last_start_s:
        st.session_state.view = widgets.to_slider(view[0])
        widgets.show_time_slider("Close-up starts at", int(start_s), last_start_s, "view", on_slide)


def show_thin_overview(notebook: Notebook, analysis: Analysis) -> None:
    """Draw a low picture of the whole recording, on which a click moves the close-up."""

    def move_close_up(selection: widgets.Selection) -> None:
        if selection.start_s is not None:
            notebook.view_start_s = selection.start_s

    view = close_up_span(notebook, analysis)
    plot = strip.draw_overview(analysis, view)
    plot.layout |= _THIN_OVERVIEW_LAYOUT
    plot.update_x_axis(title=None, **compute_time_ticks(analysis.recording.span_s, 4 if browser.is_narrow() else 7))
    plot.update_y_axis(visible=False)
    key = f"low overview.{notebook.revision}"
    widgets.show_selectable_chart(plot, "The whole recording", key, move_close_up, drag=False)


def show_overview_with_buttons(notebook: Notebook, analysis: Analysis) -> None:
    """Draw the thin overview, and the buttons that move the close-up by keyboard too."""
    with st.container(gap=None):
        show_thin_overview(notebook, analysis)
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            _show_move_controls(notebook, analysis, close_up_span(notebook, analysis))


def show_event_strip(analysis: Analysis, start_s: float, end_s: float, key: str) -> None:
    """Draw the strip at an event, right where it was asked for. A pause is shown to its end."""
    if analysis.recording.signal == "rr":
        length_s = _TACHOGRAM_LENGTH_FACTOR * strip.VIEW_S
        start_s = max(start_s - length_s / 4, 0)
    else:
        start_s = max(math.floor(start_s - _LEAD_IN_S), 0)
        length_s = strip.VIEW_S * min(math.ceil((end_s + 1 - start_s) / strip.VIEW_S), _MAX_EVENT_STRIPS)
    plot = strip.draw_strip(analysis, (start_s, start_s + length_s), strip.StripOptions(narrow=browser.is_narrow()))
    widgets.show_chart(plot.to_figure(), "The strip at that time", key)


def show_event_dialog(
    notebook: Notebook, analysis: Analysis, title: str, text: str, start_s: float, end_s: float
) -> None:
    """Move the close-up to an event, and show it in a dialog, since the close-up may be out of sight."""

    def show_content() -> None:
        st.markdown(escape(f"At {analysis.recording.format_time(start_s)}. {text}"))
        show_event_strip(analysis, start_s, end_s, "pop-up")

    notebook.view_start_s = start_s - _LEAD_IN_S
    st.dialog(title, width="large")(show_content)()


def show_with_overview(notebook: Notebook, analysis: Analysis) -> Span:
    """Draw the whole viewer, for a page that only looks."""
    with st.container(border=True):
        view = show_close_up(notebook, analysis)
        show_overview(notebook, analysis)
    return view
