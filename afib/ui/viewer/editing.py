"""The viewer's editing tools: what they need to know, and what happens when one is used."""

from typing import Any

import numpy as np
import streamlit as st
from pydantic import TypeAdapter, ValidationError

from afib.analysis import Analysis
from afib.errors import AfibError
from afib.ui.shared.state import Notebook
from afib.ui.viewer.corrections import Action, MoveInHistory, list_beat_types

_ACTION: TypeAdapter[Action] = TypeAdapter(Action)
_OUTCOME_KEY = "viewer.editing.outcome"


def describe(notebook: Notebook, analysis: Analysis) -> dict[str, Any]:
    """Return the `EditingData` of script/editing.js."""
    edits = analysis.recording.edits
    return {
        "canUndo": bool(notebook.undo_stack),
        "canRedo": bool(notebook.redo_stack),
        "beatTypes": list_beat_types(analysis),
        "groupSizes": _count_groups(analysis),
        "entries": [{"timeS": entry.start_s, "text": entry.text} for entry in edits.list_entries()],
        "outcome": _last_outcome(),
    }


def handle(notebook: Notebook, analysis: Analysis, action: dict[str, Any]) -> None:
    """Carry out an action from the browser, and keep a sentence on how it went. One that fails changes nothing."""
    try:
        sentence = _carry_out(notebook, analysis, action)
    except AfibError as error:
        sentence = f"Nothing was changed. {error}"
    st.session_state[_OUTCOME_KEY] = {"number": _last_outcome()["number"] + 1, "text": sentence}


def _carry_out(notebook: Notebook, analysis: Analysis, raw_action: dict[str, Any]) -> str:
    try:
        action = _ACTION.validate_python(raw_action)
    except ValidationError:
        raise AfibError("The edit was not understood. Reload the page and try again.") from None
    if isinstance(action, MoveInHistory):
        sentence = _undo(notebook) if action.kind == "undo" else _redo(notebook)
    else:
        edits, sentence = action.apply(analysis)
        notebook.edit(edits)
    headline = notebook.analysis(analysis.method).statement.headline
    return sentence if headline == analysis.statement.headline else f"{sentence} The result is now: {headline}."


def _undo(notebook: Notebook) -> str:
    if not notebook.undo_stack:
        raise AfibError("There is nothing to undo.")
    notebook.undo()
    return "Undid the last edit."


def _redo(notebook: Notebook) -> str:
    if not notebook.redo_stack:
        raise AfibError("There is nothing to redo.")
    notebook.redo()
    return "Made the edit again."


def _last_outcome() -> dict[str, Any]:
    return st.session_state.get(_OUTCOME_KEY, {"number": 0, "text": ""})


def _count_groups(analysis: Analysis) -> list[int]:
    """Return how many beats each shape group has, by its number."""
    beats = analysis.measurement.beats
    if beats is None or beats.groups is None:
        return []
    return np.bincount(beats.groups[beats.groups >= 0]).tolist()
