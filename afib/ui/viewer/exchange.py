"""What the browser asks of the server, and what the server remembers between two requests.

Streamlit may merge requests that follow each other quickly. So each one carries the whole view and every action that
has not been confirmed, and actions are numbered. `script/connection.js` is the other end.
"""

from dataclasses import dataclass, field
from typing import Any, Literal
from uuid import uuid4

import streamlit as st
from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic.alias_generators import to_camel

from afib.analysis import Analysis
from afib.errors import AfibError
from afib.export import sound
from afib.ui.shared.state import Notebook
from afib.ui.viewer import position
from afib.ui.viewer.extensions import EXTENSIONS

_STATE_KEY = "viewer.exchange"
_LISTEN = "listen"  # the one action that belongs to no extension


class _Message(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, allow_inf_nan=False)


class _View(_Message):
    start_s: float
    length_s: float = Field(gt=0)
    gain: float = Field(gt=0)
    layout: Literal["strip", "twelve", "page"]
    channels: tuple[str, ...]
    raw: bool


class _Action(_Message):
    number: int
    extension: str
    action: dict[str, Any]


class _Request(_Message):
    number: int
    recording_id: str
    move_id: str
    view: _View
    actions: list[_Action]


def _new_id() -> str:
    return uuid4().hex


@dataclass
class Exchange:
    """The state of one tab's viewer, for as long as one recording is open."""

    opened: tuple[int, int]  # which notebook, and which of its recordings
    recording_id: str = field(default_factory=_new_id)
    # The start that the browser knows. If the notebook's differs, the server moved the view, and `move_id` changes.
    start_s: float | None = None
    move_id: str = ""
    request_number: int = 0
    action_number: int = 0
    has_edited: bool = False  # since the page was last drawn
    # These two are sent once.
    error: str = ""
    wav: bytes = b""

    def note_server_move(self, notebook: Notebook) -> None:
        if notebook.view_start_s != self.start_s:
            self.start_s, self.move_id = notebook.view_start_s, _new_id()

    def receive(self, notebook: Notebook, analysis: Analysis, message: object) -> None:
        """Take over the browser's view, and carry out its new actions. A malformed or outdated message is ignored."""
        try:
            request = _Request.model_validate(message)
        except ValidationError:
            return
        if request.recording_id != self.recording_id or request.number <= self.request_number:
            return
        self.note_server_move(notebook)
        if request.move_id == self.move_id:
            start_s = min(max(request.view.start_s, 0), analysis.recording.duration_s)
            self.start_s = notebook.view_start_s = start_s
        position.set_length_s(notebook, analysis, request.view.length_s)
        notebook.display_options = request.view.model_dump(exclude={"start_s", "length_s"})
        for action in request.actions:
            if action.number > self.action_number:
                self._carry_out(notebook, analysis.method, action)
        self.request_number = request.number

    def _carry_out(self, notebook: Notebook, method: str, action: _Action) -> None:
        revision = notebook.revision
        try:
            analysis = notebook.analysis(method)  # with the edits of the actions before this one
            self.action_number = action.number
            if action.extension == _LISTEN:
                start_s, length_s = self.start_s or 0, position.get_length_s(notebook, analysis)
                self.wav = sound.to_wav(analysis, (start_s, start_s + length_s))
            elif action.extension in EXTENSIONS:
                EXTENSIONS[action.extension].handle(notebook, analysis, action.action)
        except AfibError as error:
            self.action_number, self.error = action.number, str(error)
        self.has_edited |= notebook.revision != revision


def get_exchange(notebook: Notebook) -> Exchange:
    opened = id(notebook), notebook.recording_count
    if _STATE_KEY not in st.session_state or st.session_state[_STATE_KEY].opened != opened:
        st.session_state[_STATE_KEY] = Exchange(opened)
    return st.session_state[_STATE_KEY]
