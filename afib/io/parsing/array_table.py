"""From an array, a list, a Series or a DataFrame to the table that a CSV file of the same numbers would give."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from afib.errors import AfibError, format_count, quoted, require_type
from afib.io import limits, phrases, vocabulary
from afib.io.contents import Contents, as_samples
from afib.io.parsing import cell_values, frame_table
from afib.io.parsing.header import Header
from afib.recording import Signal

_NAME = "array"
# What pandas infers a column to hold.
_NUMBERS = ("integer", "floating", "mixed-integer-float", "integer-na", "decimal", "empty")
_DATES = ("datetime64", "datetime")
_DURATIONS = ("timedelta64", "timedelta")
_FIX_BY_CONTENT = {
    "string": "holds text. Convert it to numbers, with pandas.to_numeric for example",
    "complex": "holds complex numbers. Pass their real part (.real)",
    "boolean": "holds True and False. Pass samples or intervals; for a mask of beats, pass the beats' times",
}
_FIX_OTHER_CONTENT = "holds something other than numbers. Pass one number in each cell, and NaN where it is missing"


def to_contents(data: Any, signal: Signal, channels: list[str] | None, unit: str | None) -> Contents:
    """Return one table with a copy of the numbers. Dates and durations become clocks, unless they are the beats."""
    frame = _to_frame(data)
    _check_shape(frame, channels)
    frame, names = _name_columns(frame, channels)
    if signal == "ecg" and {name.lower() for name in names} >= set("xyz"):  # Frank's leads, and no sensor's axes
        names = [f"Lead {name}" if name.lower() in ("x", "y", "z") else name for name in names]
    columns = [(name, frame.iloc[:, index]) for index, name in enumerate(names)]
    signal_columns: list[tuple[str, pd.Series]] = []
    clocks: dict[str, pd.Series] = {}
    for name, column in columns:
        content, role = pd.api.types.infer_dtype(column), vocabulary.parse(name).role
        holds_beats = signal == "rr" and (role in ("rr", "beats") or len(columns) == 1)
        if content in _NUMBERS:
            signal_columns.append((name, pd.Series(column.to_numpy(float, na_value=np.nan))))
        elif content in _DATES + _DURATIONS and holds_beats:
            signal_columns.append(_convert_beats(name, column, unit or "s"))
        elif content in _DATES + _DURATIONS or role == "time":
            clocks[name or "time"] = column
        elif role in vocabulary.SIGNAL_ROLES or not name or len(columns) == 1:
            subject = f"The column {quoted(name)}" if name else "`data`"
            raise AfibError(f"{subject} {_FIX_BY_CONTENT.get(content, _FIX_OTHER_CONTENT)}.")
    if not any(np.isfinite(as_samples(column)).any() for _, column in signal_columns):
        raise AfibError("`data` holds no numbers: every value is missing, a date or text. Pass samples or intervals.")
    index_clocks = {name: times for name, times in _find_index_times(frame).items() if name not in names}
    return _build_contents(signal_columns, clocks | index_clocks, has_names=any(names))


def _build_contents(
    signal_columns: list[tuple[str, pd.Series]], clocks: Mapping[str, pd.Series], *, has_names: bool
) -> Contents:
    dated = [name for name, times in clocks.items() if pd.api.types.infer_dtype(times) in _DATES + _DURATIONS]
    time_columns = [(name, _to_seconds(times) if name in dated else times) for name, times in clocks.items()]
    names, columns = zip(*signal_columns, *time_columns, strict=True)
    frame = pd.DataFrame({index: column.reset_index(drop=True) for index, column in enumerate(columns)}, copy=False)
    contents = frame_table.to_contents(_NAME, frame, Header(names=list(names)), phrases.ARRAY)
    contents.source = "Array"
    table = contents.tables[0]
    table.has_header = has_names
    for name in dated:
        if name in table.columns:
            table.clock_columns += (name,)
            first_time = clocks[name].dropna().iloc[0]
            if not isinstance(first_time, timedelta):
                contents.time_of_day_s = contents.time_of_day_s or cell_values.parse_time_of_day(str(first_time))
    return contents


def _to_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series | pd.Index):
        return pd.Series(data).to_frame()
    try:
        array = np.asanyarray(data)
    except ValueError:
        raise AfibError(
            "The rows of `data` differ in length. Pass a row for each sample, with a value for every channel, "
            "and NaN where one is missing."
        ) from None
    if array.ndim == 0 and not isinstance(data, np.ndarray):
        hint = "; pandas.DataFrame makes one from a dict" if isinstance(data, Mapping) else ""
        require_type(data, np.ndarray, "data", f"an array, a list, a Series or a DataFrame{hint}")
    if array.ndim not in (1, 2) or (array.dtype.names and array.ndim > 1):
        raise AfibError(
            f"`data` has the shape {array.shape}. Pass one recording, as (n_samples,) or (n_samples, n_channels)."
        )
    if array.dtype.kind in "iuf":
        array = np.ma.filled(array.astype(float, copy=False), np.nan)
    return pd.DataFrame(array)


def _has_names(frame: pd.DataFrame) -> bool:
    return any(isinstance(label, str | tuple) for label in frame.columns)


def _check_shape(frame: pd.DataFrame, channels: list[str] | None) -> None:
    row_count, column_count = frame.shape
    if frame.empty:
        raise AfibError("`data` is empty. Pass the samples or intervals of at least 30 s.")
    has_names = _has_names(frame) or len(channels or ()) == column_count
    if column_count > row_count and (not has_names or column_count > limits.MAX_CHANNELS):
        raise AfibError(
            f"`data` has {format_count(row_count, 'row')} and {column_count:,} columns, so it seems to be transposed. "
            "afib needs a row for each sample: pass data.T, or numpy.transpose(data) for a list."
        )


def _name_columns(frame: pd.DataFrame, channels: list[str] | None) -> tuple[pd.DataFrame, list[str]]:
    """Return the columns to use, and their names. A column without a name gets an empty one."""
    names = [""] * frame.shape[1]
    if _has_names(frame):
        names = ["_".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in frame.columns]
    if channels and set(channels) <= set(names):
        is_selected = [name in channels or _is_time(name, frame.iloc[:, index]) for index, name in enumerate(names)]
        frame = frame.loc[:, is_selected]
        names = [name for name, selected in zip(names, is_selected, strict=True) if selected]
    elif channels is not None:
        if len(channels) != len(names):
            selection = f", or select among {quoted(', '.join(names), 200)}" if any(names) else ""
            raise AfibError(
                f"`channels` has {format_count(len(channels), 'name')}, and `data` has "
                f"{format_count(len(names), 'column')}. Give one name for each column{selection}."
            )
        names = channels
    limits.check_shape(len(names), len(frame), phrases.ARRAY)
    return frame, names


def _is_time(name: str, values: pd.Series) -> bool:
    return vocabulary.parse(name).role == "time" or pd.api.types.infer_dtype(values) in _DATES + _DURATIONS


def _find_index_times(frame: pd.DataFrame) -> dict[str, pd.Series]:
    """Return the index's levels that are times: by their type or name, or as rising floats without a name."""
    times = {}
    for level in range(frame.index.nlevels):
        values = pd.Series(frame.index.get_level_values(level))
        name = values.name if isinstance(values.name, str) else ""
        is_rising_float = pd.api.types.is_float_dtype(values) and values.is_monotonic_increasing
        # After dropna or a merge, the numbers of the rows can be floats too.
        if _is_time(name, values) or (not name and is_rising_float and (values % 1).any()):
            times[name or "time index"] = values
    return times


def _to_seconds(times: pd.Series) -> pd.Series:
    if pd.api.types.infer_dtype(times) in _DATES:
        times = pd.to_datetime(times, utc=True) - pd.Timestamp(0, tz="UTC")
    return pd.Series(pd.to_timedelta(times).dt.total_seconds().to_numpy(float, na_value=np.nan))


def _convert_beats(name: str, column: pd.Series, unit: str) -> tuple[str, pd.Series]:
    """Return dates or durations as numbers in a unit, under a name that states it."""
    values = _to_seconds(column) / vocabulary.SECONDS_PER_UNIT[unit]
    if vocabulary.parse(name).role not in ("rr", "beats"):
        name = "column 1"
    return f"{vocabulary.without_unit(name)} ({unit})", values
