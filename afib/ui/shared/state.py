"""One visitor's notebook: the recording, the method and the settings. It lives as long as their tab does."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import streamlit as st

from afib.common import samples
from afib.errors import AfibError, AmbiguousFileError
from afib.ui.shared import warmup

if TYPE_CHECKING:
    from afib.analysis import Analysis
    from afib.common.edits import Edits
    from afib.export.settings_file import Setup
    from afib.models.model import Model
    from afib.recording import Recording
    from afib.settings import Settings
    from afib.simulate.scenario import Scenario


@dataclass
class Question:
    """Files that cannot be read until the user says more about them."""

    files: Mapping[str, bytes]
    columns: tuple[str, ...]
    reading: dict[str, Any]


@dataclass
class Notebook:
    """`sample` or `scenario` is set where the recording is one of ours, and so can go in a link."""

    files: Mapping[str, bytes] = field(default_factory=dict)
    sample: str | None = None
    scenario: Scenario | None = None
    recording: Recording | None = None
    history: list[Edits] = field(default_factory=list)
    method: str = ""
    values: dict[str, dict[str, Any]] = field(default_factory=dict)
    models: dict[str, Model] = field(default_factory=dict)  # in place of the packaged ones
    view_s: float | None = None  # where close-ups start, once the user has chosen
    error: str = ""
    question: Question | None = None
    opened: int = 0  # counts recordings, so that widgets of an earlier one start afresh
    revision: int = 0  # likewise, but counts edits too
    _analyses: dict[str, Analysis] = field(default_factory=dict)

    def open(self, files: Mapping[str, bytes], *, sample: str | None = None, **reading: Any) -> bool:
        """Read files. If they cannot be read, say why and keep what was loaded."""
        warmup.wait()
        from afib import methods
        from afib.io import read_files

        try:
            recording = read_files(files, **reading)
        except AfibError as error:
            self.error = str(error)
            if self.question is None or self.question.files is not files:
                self.question = None
            if isinstance(error, AmbiguousFileError) and files is not self.files:
                self.question = Question(files, error.columns, reading)
            return False
        if self.recording is None or self.recording.signal != recording.signal:
            self.method = methods.DEFAULTS[recording.signal]
        self.scenario = self.scenario if files is self.files else None
        self.files, self.sample = files, sample
        self._show(recording)
        return True

    def _show(self, recording: Recording) -> None:
        self.recording, self.history = recording, []
        self.view_s, self.error, self.question = None, "", None
        self.opened += 1
        self.revision += 1
        self._analyses.clear()

    def open_sample(self, sample: str) -> bool:
        return self.open(samples.files(sample), sample=sample)

    def open_scenario(self, scenario: Scenario) -> bool:
        from afib.simulate import layouts, simulate

        opened = self.open({f"simulated_{scenario.rhythm}.csv": layouts.own(simulate(scenario))})
        self.scenario = scenario if opened else self.scenario
        return opened

    def edit(self, edits: Edits) -> None:
        """Apply corrections, keeping the earlier ones for `undo`."""
        assert self.recording is not None
        before = self.recording.edits
        if edits != before:
            self._apply(edits)
            self.history.append(before)

    def undo(self) -> None:
        if self.history:
            self._apply(self.history.pop())

    def _apply(self, edits: Edits) -> None:
        assert self.recording is not None
        self.recording = self.recording.edited(**edits.model_dump())
        self.revision += 1
        self._analyses.clear()

    def restore(self, setup: Setup) -> None:
        """Apply a settings file to the open recording. If that raises AfibError, nothing has changed."""
        from afib import methods
        from afib.batch.job import Job

        model = self.models.get(setup.method) if setup.model_checksum else None
        job = Job(model=model, setup=setup)
        job.check()
        recording = job.read(self.files)
        methods.get(setup.method).check(recording)
        if model is None:
            self.models.pop(setup.method, None)
        self._show(recording)
        self.method, self.values[setup.method] = setup.method, dict(setup.settings)

    def settings(self, method: str) -> Settings:
        from afib import methods

        return methods.get(method).settings_type.parse(self.values.get(method))

    def change(self, method: str, name: str, value: Any) -> None:
        """Change one setting. A value that clashes with another raises AfibError, and changes nothing."""
        settings = self.settings(method)
        self.values[method] = settings.parse({**settings.changed(), name: value}).changed()

    def reset(self, method: str) -> None:
        """Go back to the settings that the method's model was fitted with."""
        self.values[method] = dict(self.models[method].card.settings) if method in self.models else {}

    def use_model(self, model: Model) -> None:
        """Put a model in place of the packaged one, with its settings."""
        from afib import methods

        method = methods.get(model.method)
        method.settings_type.parse(model.card.settings)
        self.models[method.id] = model
        self._model_changed(method.id)
        if self.recording is not None and self.recording.signal in method.signals:
            self.method = method.id

    def drop_model(self, method: str) -> None:
        self.models.pop(method, None)
        self._model_changed(method)

    def _model_changed(self, method: str) -> None:
        self.reset(method)
        self._analyses.pop(method, None)

    def analysis(self, method: str | None = None) -> Analysis:
        """Return the current result of a method; by default, of the chosen one."""
        from afib.methods import analyze

        assert self.recording is not None
        method = method or self.method
        settings = self.settings(method)
        if method not in self._analyses or self._analyses[method].settings != settings:
            self._analyses[method] = analyze(self.recording, method, settings, model=self.models.get(method))
        return self._analyses[method]


def notebook() -> Notebook:
    if "notebook" not in st.session_state:
        st.session_state.notebook = Notebook()
    return st.session_state.notebook
