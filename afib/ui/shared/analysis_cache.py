"""The results that a notebook has computed of its recording. All of them can be computed again."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from afib.errors import AfibError

if TYPE_CHECKING:
    from afib.analysis import Analysis
    from afib.common.spans import Span
    from afib.models.model import Model
    from afib.recording import Recording
    from afib.settings import Settings


def without_cached_steps(recording: Recording) -> Recording:
    """Return a recording that shares this one's samples, and has nothing computed on it."""
    bare = replace(recording, original=recording.original and without_cached_steps(recording.original))
    if recording.ecg_fallback:
        bare.set_ecg_fallback(recording.ecg_fallback)
    return bare


@dataclass
class AnalysisCache:
    """It belongs to one recording. Call `drop_results` when that is edited."""

    _current: dict[str, Analysis] = field(default_factory=dict)  # by method
    _at_defaults: dict[str, Analysis] = field(default_factory=dict)
    _simultaneous_ecg: Recording | None = None  # of a file that holds chest motion too
    _simultaneous_ecg_analysis: Analysis | None = None

    def drop_results(self) -> None:
        self._current.clear()
        self._at_defaults.clear()
        self._simultaneous_ecg_analysis = None

    def drop_method(self, method: str) -> None:
        self._current.pop(method, None)
        self._at_defaults.pop(method, None)

    def analyze(
        self, recording: Recording, method: str, settings: Settings, hrv_settings: Settings, model: Model | None
    ) -> Analysis:
        from afib.hrv.settings import HrvSettings
        from afib.methods import analyze

        if method not in self._current or self._current[method].settings != settings:
            self._current[method] = analyze(recording, method, settings, model=model)
        hrv = HrvSettings.parse(hrv_settings)
        if self._current[method].hrv_settings != hrv:
            self._current[method] = replace(self._current[method], hrv_settings=hrv)
        return self._current[method]

    def analyze_at_defaults(self, method: str, current: Analysis, *, is_at_defaults: bool) -> Analysis:
        """Return the result at the settings of the model that gave `current`."""
        from afib.methods import analyze

        if is_at_defaults:
            self._at_defaults[method] = current
        elif method not in self._at_defaults:
            try:
                self._at_defaults[method] = analyze(current.recording, method, model=current.model)
            except AfibError:  # the defaults ask for a sensor or a lead that this recording lacks
                return current
        return self._at_defaults[method]

    def analyze_simultaneous_ecg(self, files: Mapping[str, bytes], range_s: Span | None) -> Analysis | None:
        from afib.io import read_files
        from afib.methods import analyze

        if self._simultaneous_ecg_analysis is None:
            try:
                self._simultaneous_ecg = self._simultaneous_ecg or read_files(files, "ecg")
                self._simultaneous_ecg_analysis = analyze(self._simultaneous_ecg.edited(range_s=range_s))
            except AfibError:  # too slow to be an ECG, or over before the range begins
                return None
        return self._simultaneous_ecg_analysis
