"""JSON: Sensor Logger's array of readings, OpenSCG's rows, and plain lists or columns of numbers."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd

from afib.errors import AfibError, quoted
from afib.io import limits, vocabulary
from afib.io.contents import Contents
from afib.io.parsing import frame_table
from afib.io.parsing.header import Header

_ROWS_KEYS = ("samples", "data", "values")
_OPENSCG_COLUMNS = ("time_ms", "acc_x", "acc_y", "acc_z")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_BLOCK_BRACKETS = 2**20  # counted at a time, to bound the memory


def matches(text: str) -> bool:
    return re.match(r'\s*(\{\s*["}]|\[\s*[-\d\[{"\]])', text[:1000]) is not None


def read(name: str, text: str) -> Contents:
    _check_depth(name, text)
    try:
        document = json.loads(text, parse_int=float)
    except ValueError as error:
        location = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise AfibError(f"{quoted(name)} is damaged or incomplete JSON{location}. Export it again.") from None
    contents, preamble = Contents("JSON"), ""
    if isinstance(document, dict):
        rates = [value for key, value in document.items() if vocabulary.parse(key).role == "rate"]
        preamble = f"{rates[0]:f} Hz" if rates and isinstance(rates[0], float) else ""
        rows = next((document[key] for key in _ROWS_KEYS if isinstance(document.get(key), list)), None)
        if rows and "samplingRateHz" in document and all(isinstance(row, list) and len(row) == 4 for row in rows):
            contents.source = "OpenSCG"
            document = {column: [row[index] for row in rows] for index, column in enumerate(_OPENSCG_COLUMNS)}
        elif rows:
            document = rows
    for label, frame in _to_frames(document).items():
        names = None if isinstance(frame.columns, pd.RangeIndex) else [str(column) for column in frame.columns]
        table_name = f"{name}/{label}" if label else name
        try:
            contents.add(frame_table.to_contents(table_name, frame, Header(names=names, preamble=preamble)))
        except AfibError:
            continue  # a sensor without numbers, such as the metadata
    if not contents.tables:
        raise frame_table.make_no_numbers_error(name)
    return contents


def _check_depth(name: str, text: str) -> None:
    """Refuse deep nesting before the parser recurses into it."""
    without_strings = re.sub(r'"[^"]*"', "", text.replace("\\\\", "").replace('\\"', "")).encode(errors="replace")
    brackets = np.frombuffer(without_strings.translate(None, _NOT_BRACKETS), np.uint8)
    depth = 0
    for start in range(0, len(brackets), _BLOCK_BRACKETS):
        is_opening = np.isin(brackets[start : start + _BLOCK_BRACKETS], list(b"[{"))
        depths = depth + np.cumsum(np.where(is_opening, 1, -1))
        if depths.max() > limits.MAX_JSON_DEPTH:
            raise AfibError(
                f"{quoted(name)} is nested over {limits.MAX_JSON_DEPTH} levels deep. Export plain rows or columns."
            )
        depth = depths[-1]


def _to_frames(document: Any) -> dict[str, pd.DataFrame]:
    """Return the document's tables, by sensor where it names sensors."""
    if isinstance(document, dict):
        columns = {key: value for key, value in document.items() if isinstance(value, list) and value}
        limits.check_shape(len(columns), max(map(len, columns.values()), default=0))
        return {"": pd.DataFrame({key: _to_column(value) for key, value in columns.items()})}
    if document and all(isinstance(row, dict) for row in document):
        sensors: dict[str, list[dict[str, Any]]] = {}
        for row in document:
            sensors.setdefault(str(row.get("sensor", "")).replace("/", " "), []).append(row)
        limits.check_shape(len(sensors))
        relevant_sensors = [sensor for sensor in sensors if not vocabulary.is_other_sensor(sensor)] or list(sensors)
        return {
            sensor: _records_to_frame(sensors[sensor])
            for sensor in relevant_sensors
            if not vocabulary.is_private(sensor)
        }
    if document and all(isinstance(row, list) for row in document):
        width = max(map(len, document))
        limits.check_shape(width, len(document))
        cells = {
            index: _to_column([row[index] if index < len(row) else None for row in document]) for index in range(width)
        }
        return {"": pd.DataFrame(cells, columns=pd.RangeIndex(width))}
    return {"": _to_column(document).to_frame()}


def _records_to_frame(rows: list[dict[str, Any]]) -> pd.DataFrame:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    limits.check_shape(len(keys), len(rows))
    return pd.DataFrame({key: _to_column([row.get(key) for row in rows]) for key in keys})


def _to_column(values: list[Any]) -> pd.Series:
    return pd.Series([value if isinstance(value, float | str) else None for value in values])
