"""One visitor's notebook: the recording, the method and the settings."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import streamlit as st

from afib.common import samples
from afib.data import store
from afib.data.cases import CASES
from afib.errors import AfibError, AmbiguousFileError
from afib.ui.shared import warmup
from afib.ui.shared.ambiguous_files import AmbiguousFiles
from afib.ui.shared.analysis_cache import AnalysisCache, without_cached_steps
from afib.ui.shared.setting_groups import settings_type

if TYPE_CHECKING:
    from afib.analysis import Analysis
    from afib.common.edits import Edits
    from afib.export.settings_file import SettingsFile
    from afib.models.model import Model
    from afib.recording import Recording
    from afib.settings import Settings, SettingSpec
    from afib.simulate.scenario import Scenario
    from afib.steps.step import Step

VIEW_SETTING_GROUPS = ("hrv", "spectra")  # settings that no method reads


@dataclass
class Notebook:
    """`sample` or `scenario` is set where the recording is one of ours, and so can go in a link."""

    files: Mapping[str, bytes] = field(default_factory=dict)
    sample: str | None = None
    scenario: Scenario | None = None
    recording: Recording | None = None
    undo_stack: list[Edits] = field(default_factory=list)
    redo_stack: list[Edits] = field(default_factory=list)
    method: str = ""
    setting_values: dict[str, dict[str, Any]] = field(default_factory=dict)  # by method; and of "hrv" and "spectra"
    custom_models: dict[str, Model] = field(default_factory=dict)  # in place of the packaged ones
    view_start_s: float | None = None  # where close-ups start, once the user has chosen
    view_length_s: float | None = None  # and how long they are
    display_options: dict[str, Any] = field(default_factory=dict)  # the viewer's gain, layout, channels and filter
    error: str = ""
    ambiguous_files: AmbiguousFiles | None = None
    answered_question: AmbiguousFiles | None = None  # about the open files, so that the answer can be changed
    recording_count: int = 0  # counts recordings, so that widgets of an earlier one start afresh
    revision: int = 0  # counts recordings and edits, for the same purpose
    _cache: AnalysisCache = field(default_factory=AnalysisCache)

    def open(self, files: Mapping[str, bytes], *, sample: str | None = None, **read_options: Any) -> bool:
        """Read files. If they cannot be read, say why and keep what was loaded."""
        warmup.wait()
        from afib import methods
        from afib.io import read_files

        try:
            recording = read_files(files, **read_options)
            if recording.ecg_fallback:
                recording = methods.analyze(recording).recording
        except AfibError as error:
            self._note_failure(files, read_options, error)
            return False
        if self.recording is None or self.recording.signal != recording.signal:
            self.method = methods.DEFAULTS[recording.signal]
        if files is not self.files:
            self.scenario = None
            self.answered_question = self._question_about(files)
        self.files, self.sample = files, sample
        self._set_recording(recording)
        return True

    def _question_about(self, files: Mapping[str, bytes]) -> AmbiguousFiles | None:
        return self.ambiguous_files if self.ambiguous_files and self.ambiguous_files.files is files else None

    def _note_failure(self, files: Mapping[str, bytes], read_options: dict[str, Any], error: AfibError) -> None:
        """Keep the reason, and the question if it is one. A wrong answer leaves the readings to choose from."""
        self.error = str(error)
        self.ambiguous_files = self._question_about(files)
        has_readings = self.ambiguous_files and self.ambiguous_files.candidates
        if isinstance(error, AmbiguousFileError) and files is not self.files and not has_readings:
            self.ambiguous_files = AmbiguousFiles.from_error(error, files, read_options)

    def _set_recording(self, recording: Recording) -> None:
        """Begin afresh with a recording. The method, its settings and the close-up's length stay."""
        self.recording = recording
        self.undo_stack = []
        self.redo_stack = []
        self.display_options = {}
        self.view_start_s = None
        self.error = ""
        self.ambiguous_files = None
        self.recording_count += 1
        self.revision += 1
        self._cache = AnalysisCache()

    def open_sample(self, sample: str) -> bool:
        """Open one of our samples, or a real case that has been downloaded."""
        try:
            if sample in CASES:
                files = store.read_record_files(CASES[sample].record)
            else:
                files = samples.read_sample_files(sample)
        except AfibError as error:
            self.error = str(error)
            return False
        return self.open(files, sample=sample)

    def open_scenario(self, scenario: Scenario) -> bool:
        from afib.simulate import layouts, simulate

        is_opened = self.open({f"simulated_{scenario.rhythm}.csv": layouts.to_afib_csv(simulate(scenario))})
        if is_opened:
            self.scenario = scenario
        return is_opened

    def edit(self, edits: Edits) -> None:
        """Apply corrections, keeping the earlier ones for `undo`."""
        assert self.recording is not None
        previous_edits = self.recording.edits
        if edits != previous_edits:
            self._apply_edits(edits)
            self.undo_stack.append(previous_edits)
            self.redo_stack.clear()

    def undo(self) -> None:
        self._move_in_history(self.undo_stack, self.redo_stack)

    def redo(self) -> None:
        self._move_in_history(self.redo_stack, self.undo_stack)

    def _move_in_history(self, source: list[Edits], destination: list[Edits]) -> None:
        if source and self.recording is not None:
            destination.append(self.recording.edits)
            self._apply_edits(source.pop())

    def _apply_edits(self, edits: Edits) -> None:
        assert self.recording is not None
        self.recording = self.recording.edited(**edits.model_dump())
        self.revision += 1
        self._cache.drop_results()

    def restore(self, settings_file: SettingsFile) -> None:
        """Apply a settings file to the open recording. If that raises AfibError, nothing has changed."""
        from afib import methods
        from afib.batch.job import Job

        model = self.custom_models.get(settings_file.method) if settings_file.model_checksum else None
        job = Job(model=model, settings_file=settings_file)
        job.check()
        recording = job.read(self.files)
        methods.get(settings_file.method).check_signal(recording)
        self.setting_values["hrv"] = dict(settings_file.hrv)
        if model is None:
            self.custom_models.pop(settings_file.method, None)
        self._set_recording(recording)
        self.method = settings_file.method
        self.setting_values[settings_file.method] = dict(settings_file.settings)

    def settings(self, method: str) -> Settings:
        """Return a method's settings. A choice of leads that this recording lacks gives way to the default."""
        settings = settings_type(method).parse(self.setting_values.get(method))
        for name, spec in settings.specs().items():
            if spec.channels and self.recording is not None:
                try:
                    self.recording.find_channel_rows(getattr(settings, name))
                except AfibError:
                    settings = settings.model_copy(update={name: spec.default})
        return settings

    def changed_settings(self, group: str) -> list[SettingSpec]:
        """Return the settings of a method or a view that `reset_settings` would change."""
        if not self.setting_values.get(group) and group not in self.custom_models:
            return []
        settings = self.settings(group)
        defaults = settings.parse(self._default_values(group))
        return [spec for name, spec in settings.specs().items() if getattr(settings, name) != getattr(defaults, name)]

    def _default_values(self, group: str) -> dict[str, Any]:
        return dict(self.custom_models[group].card.settings) if group in self.custom_models else {}

    def steps_with_screens(self) -> list[Step]:
        """Return the chosen method's steps, but for its features and its verdict, which have pages of their own."""
        from afib import methods

        assert self.recording is not None
        steps = [step for step in methods.get(self.method).steps if step.id not in ("features", "verdict")]
        return [step for step in steps if step.page != "preprocessing" or self.recording.signal != "rr"]

    def change_setting(self, method: str, name: str, value: Any) -> None:
        """Change one setting. A value that clashes with another raises AfibError, and changes nothing."""
        settings = self.settings(method)
        self.setting_values[method] = settings.parse({**settings.changed_values(), name: value}).changed_values()

    def reset_settings(self, method: str) -> None:
        """Go back to the settings that the method's model was fitted with."""
        self.setting_values[method] = self._default_values(method)

    def use_model(self, model: Model) -> None:
        """Put a model in place of the packaged one, with its settings."""
        from afib import methods

        method = methods.get(model.method)
        method.settings_type.parse(model.card.settings)
        self.custom_models[method.id] = model
        self._model_changed(method.id)
        if self.recording is not None and self.recording.signal in method.signals:
            self.method = method.id

    def drop_model(self, method: str) -> None:
        self.custom_models.pop(method, None)
        self._model_changed(method)

    def _model_changed(self, method: str) -> None:
        self.reset_settings(method)
        self._cache.drop_method(method)

    def drop_results(self) -> None:
        """Let go of everything that can be computed again from the recording."""
        self._cache = AnalysisCache()
        self.recording = self.recording and without_cached_steps(self.recording)

    def analysis(self, method: str | None = None) -> Analysis:
        """Return the current result of a method; by default, of the chosen one."""
        assert self.recording is not None
        method = method or self.method
        model = self.custom_models.get(method)
        return self._cache.analyze(self.recording, method, self.settings(method), self.settings("hrv"), model)

    def default_analysis(self) -> Analysis:
        """Return the chosen method's result at its model's settings. While none is changed, that is `analysis()`."""
        is_at_defaults = not self.changed_settings(self.method)
        return self._cache.analyze_at_defaults(self.method, self.analysis(), is_at_defaults=is_at_defaults)

    def analyze_simultaneous_ecg(self) -> Analysis | None:
        """Return the result of the ECG that a file holds beside its chest motion. It is read and judged on its own."""
        recording = self.recording
        if recording is None or recording.signal != "mcg" or "ecg" not in recording.available_signals:
            return None
        return self._cache.analyze_simultaneous_ecg(self.files, recording.edits.range_s)


def get_notebook() -> Notebook:
    if "notebook" not in st.session_state:
        st.session_state.notebook = Notebook()
    return st.session_state.notebook
