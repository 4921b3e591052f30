"""What a visitor has chosen on the Features page. It outlasts the page, and starts afresh with each recording."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import streamlit as st

from afib.figures.features_source import FeatureSource
from afib.ui.shared.state import Notebook


@dataclass
class Choices:
    """The feature shown in detail, the two of the scatter plot, the view, and the step whose settings are shown."""

    name: str = ""
    x_name: str = ""
    y_name: str = ""
    view: str = ""
    step: str = ""

    @classmethod
    def load(cls, notebook: Notebook, source: FeatureSource) -> "Choices":
        """Return the choices for the open recording and method. Features not yet chosen are those that weigh most."""
        key = f"features.choices.{notebook.recording_count}.{notebook.method}"
        choices: Choices = st.session_state.setdefault(key, cls())
        known = source.descriptions
        if not {choices.name, choices.x_name, choices.y_name} <= known.keys():  # a setting may take a feature away
            first, second, *_ = dict.fromkeys((*source.rank_leading_features(), *known))
            choices.name = choices.name if choices.name in known else first
            if not {choices.x_name, choices.y_name} <= known.keys():
                choices.x_name, choices.y_name = first, second
        return choices


def show_select(label: str, options: Mapping[str, str], value: str, on_change: Callable[[str], None]) -> None:
    """Draw a list whose value lives outside the widget. `options` gives the words for each value."""
    key = f"features.{label}"
    st.session_state[key] = value
    st.selectbox(
        label,
        list(options),
        format_func=options.__getitem__,
        key=key,
        on_change=lambda: on_change(st.session_state[key]),
    )
