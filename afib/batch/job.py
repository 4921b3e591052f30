"""One way of reading and analysing, to be applied to any number of recordings."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from afib import methods
from afib.analysis import Analysis
from afib.export.settings_file import SettingsFile, compute_model_checksum
from afib.hrv.settings import HRV_SETTINGS_PREFIX, HrvSettings
from afib.io import read_files
from afib.models.model import Model
from afib.recording import Recording

_HRV_NAME_START = f"{HRV_SETTINGS_PREFIX}."


@dataclass(frozen=True)
class Job:
    """The method, settings and reading options override those of the settings file, if there is one.

    `setting_overrides` holds the method's settings, and those of HRV as ``hrv.NAME``.
    `with_hrv` adds the measures of HRV to a batch.
    """

    method: str | None = None
    setting_overrides: Mapping[str, Any] = field(default_factory=dict)
    read_options: Mapping[str, Any] = field(default_factory=dict)
    model: Model | None = None
    settings_file: SettingsFile | None = None
    with_hrv: bool = False

    def __post_init__(self) -> None:
        if self.settings_file:
            self.settings_file.require_model(self.model)

    @property
    def method_id(self) -> str | None:
        """The method to run; None leaves the choice to each recording's signal."""
        if self.method:
            return self.method
        if self.settings_file:
            return self.settings_file.method
        return self.model.method if self.model else None

    @property
    def named_columns(self) -> list[str]:
        """The columns that the user named in the reading options."""
        return list((self.read_options.get("columns") or {}).values())

    @cached_property
    def options_code(self) -> str:
        """A short code that changes with any option. Results files store it, so the same options must keep it."""
        options = [
            self.method,
            self.setting_overrides,
            self.read_options,
            compute_model_checksum(self.model) if self.model else None,
            self.settings_file.dump_as_in_its_version() if self.settings_file else None,
        ]
        if self.with_hrv:
            options.append("hrv")
        digest = hashlib.sha256(json.dumps(options, sort_keys=True).encode()).hexdigest()
        return f"x{digest[:10]}"  # the letter keeps a spreadsheet from reading it as a number

    def check(self) -> None:
        """Refuse a wrong method or setting before any file is read."""
        HrvSettings.parse(self.hrv_settings)
        if self.method_id:
            methods.get(self.method_id).settings_type.parse(self.method_settings)

    @property
    def method_settings(self) -> dict[str, Any]:
        """The method's settings. Those in the settings file count only if they were saved for this method."""
        saved_values = {}
        if self.settings_file and self.settings_file.method == self.method_id:
            saved_values = self.settings_file.settings
        overrides = {
            name: value for name, value in self.setting_overrides.items() if not name.startswith(_HRV_NAME_START)
        }
        return {**saved_values, **overrides}

    @property
    def hrv_settings(self) -> dict[str, Any]:
        saved_values = self.settings_file.hrv if self.settings_file else {}
        overrides = {
            name.removeprefix(_HRV_NAME_START): value
            for name, value in self.setting_overrides.items()
            if name.startswith(_HRV_NAME_START)
        }
        return {**saved_values, **overrides}

    def read(self, files: Mapping[str, bytes], name: str | None = None) -> Recording:
        """Read a recording. Of several signals, it takes one that the method can use."""
        options = self.settings_file.reading.model_dump(exclude_defaults=True) if self.settings_file else {}
        options |= {option: value for option, value in self.read_options.items() if value not in (None, {})}
        recording = read_files(files, name=name, **options)
        if self.method_id and "signal" not in options:
            signal = methods.choose_signal(recording, self.method_id)
            if signal != recording.signal:
                recording = read_files(files, signal, name=name, **options)
        return self.settings_file.apply_edits(recording) if self.settings_file else recording

    def run(self, files: Mapping[str, bytes], name: str | None = None) -> Analysis:
        analysis = methods.analyze(self.read(files, name), self.method_id, self.method_settings, model=self.model)
        return replace(analysis, hrv_settings=HrvSettings.parse(self.hrv_settings))
