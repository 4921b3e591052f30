"""Widgets made from settings, and charts."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from afib.errors import AfibError
from afib.settings import Settings, SettingSpec
from afib.ui.shared import browser
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook

_MAX_WIDGET_WIDTH_PX = 340
_MAX_NARROW_TICKS = 4  # the most written times that fit an axis on a phone
# A segmented control fits a column up to this width. Each choice takes its letters and its padding.
_MAX_SEGMENTED_CHARS = 24
_SEGMENT_PADDING_CHARS = 4
_SLIDER_EPOCH = datetime(2001, 1, 1)
# "What if?" sits close under its slider. The setting's name, in italics in its label, is only for screen readers.
_SETTING_STYLE = """<style>
[class*="st-key-what_if_button"] { margin-block: -0.25rem -0.5rem; }
[class*="st-key-what_if_button"] button { min-height: 1.5rem; }
[class*="st-key-what_if_button"] p { font-size: 0.875rem; }
[class*="st-key-what_if_button"] em {
  position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%);
}
</style>"""


def _plotly_config() -> dict[str, Any]:
    config: dict[str, Any] = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"]}
    if browser.is_narrow():  # a phone has no hover, so there the toolbar would always be in the way
        config["displayModeBar"] = False
    return config


def show_chart(figure: go.Figure, alt: str, key: str | None = None) -> None:
    if browser.is_narrow():  # dragging would zoom the plot, and not scroll the page
        figure.update_layout(dragmode=False, margin={"r": 8})
        for axis in figure.select_xaxes():
            has_many_labels = axis.ticktext is not None and len(axis.ticktext) > _MAX_NARROW_TICKS
            if has_many_labels and ":" in str(axis.ticktext[0]):  # written times are wide
                axis.update(tickvals=axis.tickvals[::2], ticktext=axis.ticktext[::2])
    st.plotly_chart(figure, config=_plotly_config(), alt=alt, key=key or alt)


def show_setting(
    spec: SettingSpec,
    value: Any,
    key: str,
    change_setting: Callable[[str, Any], None],
    choice_labels: Mapping[Any, str] | None = None,
    *,
    why_disabled: str = "",
) -> None:
    """Draw the widget of one setting. `choice_labels` replace the setting's own words for its choices.

    The value lives outside the widget, so it outlasts the page.
    """

    def on_change() -> None:
        try:
            change_setting(spec.name, st.session_state[key])
        except AfibError as error:
            st.toast(escape(str(error)), icon=":material/block:")

    st.session_state[key] = value
    paper_note = "" if spec.paper is None else f" The paper's value: {spec.format_value(spec.paper)}."
    help_text = f"{why_disabled} {spec.help}{paper_note}".strip()
    options: dict[str, Any] = {"key": key, "help": help_text, "on_change": on_change, "disabled": bool(why_disabled)}
    label = f"{spec.label} ({spec.unit})" if spec.unit else spec.label
    if isinstance(value, bool):
        st.toggle(label, **options)
    elif spec.channels:
        st.text_input(label, placeholder="All", width=_MAX_WIDGET_WIDTH_PX, **options)
    elif spec.limits:
        low, high, step = map(type(spec.default), spec.limits)
        number_format = "%g" if isinstance(low, float) else None
        st.slider(label, low, high, step=step, width=_MAX_WIDGET_WIDTH_PX, format=number_format, **options)
    else:
        _show_choices(label, spec.choices, choice_labels or spec.choice_labels, options)


def _show_choices(label: str, choices: tuple[str, ...], words: Mapping[Any, str], options: dict[str, Any]) -> None:
    def name_choice(choice: str) -> str:
        name = words.get(choice, choice)
        return name[:1].upper() + name[1:]

    if sum(len(name_choice(choice)) + _SEGMENT_PADDING_CHARS for choice in choices) <= _MAX_SEGMENTED_CHARS:
        st.segmented_control(label, choices, format_func=name_choice, required=True, **options)
    else:
        st.selectbox(label, choices, format_func=name_choice, width=_MAX_WIDGET_WIDTH_PX, **options)


def explain_inactive(settings: Settings, name: str) -> str:
    """Say what a setting needs in order to have an effect; nothing if it has one now."""
    if settings.is_active(name):
        return ""
    specs = settings.specs()
    needs = [
        f"“{specs[other].label}” is " + " or ".join(f"“{specs[other].format_value(value)}”" for value in values)
        for other, values in specs[name].active_when.items()
    ]
    return f"This has an effect only when {' and '.join(needs)}."


def step_specs(notebook: Notebook, method: str, step: str) -> list[SettingSpec]:
    return [spec for spec in notebook.settings(method).specs().values() if spec.step == step]


def show_settings(notebook: Notebook, method: str, specs: Iterable[SettingSpec]) -> None:
    """Draw widgets for some settings of a method, of HRV or of the spectra. A method's sliders get "What if?"."""
    from afib.methods import REGISTRY

    settings = notebook.settings(method)
    change_setting = partial(notebook.change_setting, method)
    st.html(_SETTING_STYLE)
    for spec in specs:
        value, key = getattr(settings, spec.name), f"{method}.{spec.name}"
        why_disabled = explain_inactive(settings, spec.name)
        if spec.channels:
            _show_channel_choice(notebook, spec, value, key, change_setting)
        elif spec.limits and method in REGISTRY:
            with st.container(gap=None, width=_MAX_WIDGET_WIDTH_PX):
                show_setting(spec, value, key, change_setting, why_disabled=why_disabled)
                _show_what_if_button(notebook, method, spec, disabled=bool(why_disabled))
        else:
            show_setting(spec, value, key, change_setting, why_disabled=why_disabled)


@st.fragment  # so that the dialog opens without waiting for the page to redraw
def _show_what_if_button(notebook: Notebook, method: str, spec: SettingSpec, *, disabled: bool) -> None:
    label, key = f"What if? *{spec.label} ({spec.step})*", f"what_if_button.{method}.{spec.name}"
    if st.button(label, key, type="tertiary", icon=":material/ssid_chart:", disabled=disabled):
        from afib.ui.notebook import what_if  # it needs pandas and the methods, which the first screen does not

        what_if.open_dialog(notebook, method, spec)


def _show_channel_choice(
    notebook: Notebook, spec: SettingSpec, value: str, key: str, change_setting: Callable[[str, Any], None]
) -> None:
    """Offer the recording's channels, if there is a choice."""
    recording = notebook.recording
    if recording is None or len(recording.channels) < 2:
        return
    st.session_state[key] = [recording.channels[row] for row in recording.find_channel_rows(value)] if value else []
    st.multiselect(
        spec.label,
        recording.channels,
        placeholder="All",
        help="With none chosen, all are used.",
        key=key,
        on_change=lambda: change_setting(spec.name, ",".join(st.session_state[key])),
        width=_MAX_WIDGET_WIDTH_PX,
    )


def settings_and_picture_areas() -> tuple[DeltaGenerator, DeltaGenerator]:
    """Return places for some settings and for their picture. On a phone the picture comes first."""
    if browser.is_narrow():
        picture = st.container()
        return st.expander("Settings", icon=":material/tune:"), picture
    controls, picture = st.columns([1, 3], gap="medium")
    return controls, picture


def to_slider(seconds: float) -> datetime:
    """Return a time from the start as a time slider's value: Streamlit writes only datetimes as H:mm:ss."""
    return _SLIDER_EPOCH + timedelta(seconds=seconds)


def from_slider(value: datetime) -> float:
    return (value - _SLIDER_EPOCH).total_seconds()


def show_time_slider(label: str, first_s: int, last_s: int, key: str, on_change: Callable[[], None]) -> None:
    time_format = "H:mm:ss" if last_s < timedelta(days=1).total_seconds() else "[day] DDD, H:mm:ss"
    limits = to_slider(first_s), to_slider(last_s)
    st.slider(label, *limits, step=timedelta(seconds=1), format=time_format, key=key, on_change=on_change)
