"""The one viewer of strips: its controls, the close-up, and the overview that says where it is."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import streamlit as st

from afib.analysis import Analysis
from afib.common import spans
from afib.common.spans import Span
from afib.export import sound
from afib.figures import strip
from afib.figures.sheet import Sheet
from afib.ui.shared import browser, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook

_LENGTHS_S = (2.5, 5.0, 10.0, 20.0, 30.0, 60.0)
_GAINS = (0.5, 1.0, 2.0, 4.0)
_MOST_STRIPS = 3
_NARROW_CHEST_S = 5.0
_INTERVALS_TIMES = 12  # a tachogram shows this much more time than a waveform
_LEAD_IN_S = 2.0  # shown before an episode or a finding, so that its onset is in the picture

Picked = Callable[[widgets.Selection], None]


def view(book: Notebook, analysis: Analysis) -> Span:
    """Return the stretch that close-ups show. It is the same on every page."""
    (start_s, end_s), signal = analysis.recording.span_s, analysis.recording.signal
    length_s = _length_s(book, analysis) * (_INTERVALS_TIMES if signal == "rr" else 1)
    if book.view_s is None:
        book.view_s = _first_telling(analysis, length_s)
    at_s = max(min(math.floor(book.view_s), math.ceil(end_s - length_s)), math.floor(start_s))
    return at_s, at_s + length_s


def display(book: Notebook) -> strip.Display:
    return strip.Display(**book.drawn, narrow=browser.is_narrow())


def _length_s(book: Notebook, analysis: Analysis) -> float:
    small = browser.is_narrow() and analysis.recording.signal == "mcg"
    return book.length_s or (_NARROW_CHEST_S if small else strip.VIEW_S)


def _first_telling(analysis: Analysis, length_s: float) -> float:
    """Start at a serious finding or the first AF if there is any, and in any case past the phone being put down."""
    if serious := [finding for finding in analysis.statement.serious if finding.kind in ("wide_fast", "pause")]:
        return serious[0].view_s
    found = analysis.readable
    if analysis.verdict == "af":
        found = spans.intersect(analysis.judgement.episodes, found)
    return next((math.ceil(start_s) for start_s, end_s in found if end_s - start_s > length_s), 0)


def show(book: Notebook, analysis: Analysis, picked: Picked | None = None, *, clicking: bool = False) -> Span:
    """Draw the controls and the close-up, and return its stretch.

    Dragging measures, unless `picked` takes what is dragged or, with `clicking`, clicked.
    """
    shown, beside = view(book, analysis), book.beside()
    place = st.container(gap=None)
    with place:
        _controls(book, analysis, shown)
    plot = strip.strip(analysis, shown, display(book), beside)
    key = f"Close-up.{book.revision}.{shown[0]}.{clicking}.{picked is None}"
    if clicking and isinstance(plot, Sheet):
        plot.targets()
    with place:
        if picked is None and browser.is_narrow():  # a finger must be able to scroll the page
            widgets.chart(plot.figure(), "Close-up with the beats", key)
        else:
            widgets.selectable(plot, "Close-up with the beats", key, picked or measuring(book), drag=not clicking)
    if book.measured and shown[0] <= book.measured[0] < shown[1]:
        start_s, end_s = book.measured
        length = f"**{1000 * (end_s - start_s):,.0f} ms**, or {60 / (end_s - start_s):.0f} a minute"
        st.markdown(f":material/straighten: {spans.timestamp(start_s, 2)} to {spans.timestamp(end_s, 2)}: {length}.")
    return shown


def measuring(book: Notebook) -> Picked:
    def picked(chosen: widgets.Selection) -> None:
        book.measured = chosen.stretch if chosen.stretch and chosen.stretch[1] > chosen.stretch[0] else None

    return picked


def _controls(book: Notebook, analysis: Analysis, shown: Span) -> None:
    def move(label: str, icon: str, to_s: float | None) -> None:
        args = (book, "view_s", to_s)
        st.button(label, icon=f":material/{icon}:", type="tertiary", on_click=setattr, args=args, disabled=to_s is None)

    def go() -> None:
        if (at_s := typed_time(analysis, st.session_state.go)) is not None:
            book.view_s = at_s

    start_s, end_s = analysis.recording.span_s
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        move("Earlier", "chevron_left", 2 * shown[0] - shown[1] if shown[0] > start_s else None)
        st.session_state.go = spans.timestamp(shown[0])
        st.text_input("Go to a time from the start", key="go", on_change=go, label_visibility="collapsed", width=90)
        move("Later", "chevron_right", shown[1] if shown[1] < end_s else None)
        findings = [finding.start_s for finding in analysis.statement.findings]
        for what, starts_s in (("episode", analysis.judgement.episodes[:, 0]), ("finding", findings)):
            views_s = np.maximum(np.floor(np.subtract(starts_s, _LEAD_IN_S)), 0)
            if len(views_s) > 1 or (len(views_s) and not shown[0] - _LEAD_IN_S * 2 < views_s[0] < shown[1]):
                later_s = views_s[views_s > max(shown[0], book.view_s or 0)]
                move(f"Next {what}", "skip_next", float((later_s if len(later_s) else views_s)[0]))
        with st.popover("Display", icon=":material/tune:", type="tertiary"):
            _display(book, analysis)
        listen(analysis, shown, "listen")
        if clock := analysis.recording.clock(shown[0]):
            st.caption(f"{clock} on the clock", width="content")


def typed_time(analysis: Analysis, text: str) -> float | None:
    """Read a time that the user typed, or say what is wrong with it."""
    at_s, end_s = spans.from_timestamp(text), analysis.recording.duration_s
    if at_s is None or at_s > end_s:
        st.toast(f"Give a time from 0:00:00 to {spans.timestamp(end_s)}, such as 0:00:12.5.", icon=":material/block:")
        return None
    return at_s


def _display(book: Notebook, analysis: Analysis) -> None:
    def changed(field: str) -> None:
        value = st.session_state[f"display.{field}"]
        if field == "length_s":
            book.length_s = value
        else:
            book.drawn[field] = tuple(value) if field == "channels" else value

    def bound(field: str, value: object) -> dict[str, Any]:
        st.session_state[f"display.{field}"] = value
        return {"key": f"display.{field}", "on_change": changed, "args": (field,)}

    recording, times = analysis.recording, _INTERVALS_TIMES if analysis.recording.signal == "rr" else 1
    length = bound("length_s", _length_s(book, analysis))
    st.segmented_control("Length", _LENGTHS_S, format_func=lambda s: f"{s * times:g} s", required=True, **length)
    if recording.signal != "rr":
        channels = bound("channels", list(strip.channels_shown(analysis, display(book))))
        st.pills("Channels", recording.channels, selection_mode="multi", format_func=escape, **channels)
        st.segmented_control(
            "Gain", _GAINS, format_func="× {:g}".format, required=True, **bound("gain", display(book).gain)
        )
        st.toggle("Raw, without the filter", **bound("raw", display(book).raw))


def listen(analysis: Analysis, shown: Span, key: str) -> None:
    if st.button("Listen", icon=":material/volume_up:", type="tertiary", key=key, help="Play the strip as sound."):
        st.audio(sound.to_wav(analysis, shown), autoplay=True, width=260)


def overview(book: Notebook, analysis: Analysis, picked: Picked | None = None) -> None:
    """Draw the whole recording with the close-up's place, and a slider that moves it."""

    def moved(chosen: widgets.Selection) -> None:
        if picked and chosen.stretch:
            picked(chosen)
        elif chosen.start_s is not None:
            book.view_s = chosen.start_s

    def slid() -> None:
        book.view_s = widgets.from_slider(st.session_state.view)

    shown, (start_s, end_s) = view(book, analysis), analysis.recording.span_s
    plot = strip.overview(analysis, shown)
    widgets.selectable(plot, "The whole recording", f"overview.{book.revision}", moved, drag=not browser.is_narrow())
    if int(start_s) < (last_s := math.ceil(end_s - shown[1] + shown[0])):
        st.session_state.view = widgets.to_slider(shown[0])
        widgets.time_slider("Close-up starts at", int(start_s), last_s, "view", slid)


def glimpse(analysis: Analysis, start_s: float, end_s: float, key: str) -> None:
    """Draw the strip at an event, right where it was asked for. A pause is shown to its end."""
    if analysis.recording.signal == "rr":
        length_s = _INTERVALS_TIMES * strip.VIEW_S
        start_s = max(start_s - length_s / 4, 0)
    else:
        start_s = max(math.floor(start_s - _LEAD_IN_S), 0)
        length_s = strip.VIEW_S * min(math.ceil((end_s + 1 - start_s) / strip.VIEW_S), _MOST_STRIPS)
    plot = strip.strip(analysis, (start_s, start_s + length_s), strip.Display(narrow=browser.is_narrow()))
    widgets.chart(plot.figure(), "The strip at that time", key)


def pop_up(book: Notebook, analysis: Analysis, title: str, text: str, start_s: float, end_s: float) -> None:
    """Move the close-up to an event, and show it in a dialog, since the close-up may be out of sight."""

    def content() -> None:
        st.markdown(escape(f"At {analysis.recording.when(start_s)}. {text}"))
        glimpse(analysis, start_s, end_s, "pop-up")

    book.view_s = start_s - _LEAD_IN_S
    st.dialog(title, width="large")(content)()


def with_overview(book: Notebook, analysis: Analysis) -> Span:
    """Draw the whole viewer, for a page that only looks."""
    with st.container(border=True):
        shown = show(book, analysis)
        overview(book, analysis)
    return shown
