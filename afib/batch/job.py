"""One way of reading and analysing, to be applied to any number of recordings."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from afib import methods
from afib.analysis import Analysis
from afib.export.settings_file import Setup, fingerprint
from afib.hrv.settings import PREFIX, HrvSettings
from afib.io import read_files
from afib.models.model import Model
from afib.recording import Recording, Signal


@dataclass(frozen=True)
class Job:
    """The method, settings and reading options are laid over those of `setup`, a settings file.

    `values` holds the method's settings, and those of HRV as ``hrv.NAME``. `with_hrv` adds its measures to a batch.
    """

    method: str | None = None
    values: Mapping[str, Any] = field(default_factory=dict)
    reading: Mapping[str, Any] = field(default_factory=dict)
    model: Model | None = None
    setup: Setup | None = None
    with_hrv: bool = False

    def __post_init__(self) -> None:
        if self.setup:
            self.setup.require_model(self.model)

    @property
    def method_id(self) -> str | None:
        return self.method or (self.setup.method if self.setup else self.model.method if self.model else None)

    @cached_property
    def fingerprint(self) -> str:
        """A short code that changes with any option."""
        parts = [
            self.method,
            self.values,
            self.reading,
            self.model and fingerprint(self.model),
            self.setup and self.setup.model_dump(),
            *(["hrv"] if self.with_hrv else []),
        ]
        return "x" + hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:10]

    def check(self) -> None:
        """Refuse a wrong method or setting before any file is read."""
        HrvSettings.parse(self.hrv_values)
        if self.method_id:
            methods.get(self.method_id).settings_type.parse(self.method_values)

    @property
    def method_values(self) -> dict[str, Any]:
        saved = self.setup.settings if self.setup and self.setup.method == self.method_id else {}
        return {**saved, **{name: value for name, value in self.values.items() if not name.startswith(f"{PREFIX}.")}}

    @property
    def hrv_values(self) -> dict[str, Any]:
        own = {name.partition(".")[2]: value for name, value in self.values.items() if name.startswith(f"{PREFIX}.")}
        return {**(self.setup.hrv if self.setup else {}), **own}

    def read(self, files: Mapping[str, bytes], name: str | None = None) -> Recording:
        """Read a recording. Of several signals, it takes one that the method can use."""
        options = self.setup.reading.model_dump(exclude_defaults=True) if self.setup else {}
        options |= {key: value for key, value in self.reading.items() if value not in (None, {})}
        recording = read_files(files, name=name, **options)
        if self.method_id and "signal" not in options:
            wanted: list[Signal] = [s for s in methods.get(self.method_id).signals if s in recording.offered]
            if wanted and recording.signal not in wanted:
                recording = read_files(files, wanted[0], name=name, **options)
        return self.setup.restore(recording) if self.setup else recording

    def run(self, files: Mapping[str, bytes], name: str | None = None) -> Analysis:
        analysis = methods.analyze(self.read(files, name), self.method_id, self.method_values, model=self.model)
        return replace(analysis, hrv=HrvSettings.parse(self.hrv_values))
