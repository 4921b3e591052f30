"""The settings of HRV and of the spectra, two to a row, so that all of them fit beside their pictures."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from afib.ui.shared import browser, widgets
from afib.ui.shared.state import Notebook


def make_areas() -> tuple[DeltaGenerator, DeltaGenerator]:
    """Return places for the settings and for the pictures. On a phone the pictures come first."""
    controls, pictures = widgets.settings_and_picture_areas() if browser.is_narrow() else st.columns([7, 13])
    return controls.container(gap="xsmall"), pictures.container(gap="xxsmall")


def show_rows(
    notebook: Notebook,
    group: str,
    rows: Iterable[Sequence[str]],
    why_idle: Mapping[str, str] | None = None,
    notes: Mapping[str, str] | None = None,
) -> None:
    """Draw settings by their names. `why_idle` says, by name, why one has no effect on this recording.

    `notes` holds, by name, a line to write under a setting.
    """
    settings = notebook.settings(group)
    for names in rows:
        for name, column in zip(names, st.columns(2), strict=False):
            with column.container(gap=None):
                widgets.show_setting(
                    settings.specs()[name],
                    getattr(settings, name),
                    f"{group}.{name}",
                    partial(notebook.change_setting, group),
                    why_disabled=(why_idle or {}).get(name) or widgets.explain_inactive(settings, name),
                )
                if notes and name in notes:
                    st.caption(notes[name])
