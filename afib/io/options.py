"""What the user says about a recording when it is read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from afib.errors import AfibError, quoted, require_type
from afib.io import limits
from afib.recording import SIGNAL_NAMES, Signal

_COLUMNS_EXPECTED = "a dict from each role to its column's name, such as {'time': 't', 'ecg': 'lead 2'}"


@dataclass(frozen=True)
class ReadOptions:
    """The optional arguments of `afib.read`."""

    signal: Signal | None = None
    fs: float | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    unit: str | None = None

    @classmethod
    def parse(cls, signal: Any, fs: Any, columns: Any, unit: Any) -> "ReadOptions":
        """Refuse arguments of a wrong type or value."""
        if signal is not None and not _is_one_of(signal, *SIGNAL_NAMES):
            raise AfibError(f"The signal cannot be {quoted(signal)}: use mcg, ecg or rr.")
        fs = _parse_rate(fs)
        if unit is not None and not _is_one_of(unit, "s", "ms"):
            raise AfibError(f"The unit of intervals cannot be {quoted(unit)}: use s or ms.")
        return cls(signal, fs, _parse_columns(columns), unit)

    @property
    def wanted_signal(self) -> Signal | None:
        """The signal that was asked for. Only intervals take a unit, so a unit asks for them."""
        if self.signal is None and self.unit:
            return "rr"
        return self.signal

    @property
    def is_signal_chosen(self) -> bool:
        """Whether the user said what the data is. Its shape then does not overrule that."""
        return bool(self.wanted_signal or self.columns)

    def to_dict(self) -> dict[str, Any]:
        """Return the options that were given."""
        return {name: value for name, value in vars(self).items() if value}


def _is_one_of(value: object, *choices: str) -> bool:
    return isinstance(value, str) and value in choices


def _parse_rate(fs: Any) -> float | None:
    if fs is None:
        return None
    if isinstance(fs, np.ndarray) and fs.size == 1:  # as loaded from a MATLAB or .npz file
        fs = fs.item()
    require_type(fs, Real, "fs", "the sampling rate in Hz as a number, such as 250")
    if not 0 < fs <= limits.MAX_RATE_HZ:
        raise AfibError(f"The sampling rate cannot be {fs:g}: give it in Hz, up to {limits.MAX_RATE_HZ:,.0f}.")
    return fs


def _parse_columns(columns: Any) -> dict[str, str]:
    """Take a mapping, or pairs of role and name."""
    if columns is None:
        return {}
    is_array = isinstance(columns, np.ndarray)
    if isinstance(columns, Iterable) and not isinstance(columns, Mapping) and not is_array:
        items = list(columns)
        if all(isinstance(item, tuple | list) and len(item) == 2 and isinstance(item[0], str) for item in items):
            columns = dict(items)
    require_type(columns, Mapping, "columns", _COLUMNS_EXPECTED)
    for role, name in columns.items():
        require_type(name, str, f"columns[{role!r}]", "the name of one column, such as 'ecg' or 'column 2'")
    return dict(columns)
