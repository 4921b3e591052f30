"""JSON: Sensor Logger's array of readings, OpenSCG's rows, and plain lists or columns of numbers."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd

from afib.errors import AfibError, quoted
from afib.io import limits, vocabulary
from afib.io.contents import Contents
from afib.io.parsing import header

_ROWS_KEYS = ("samples", "data", "values")


def fits(text: str) -> bool:
    return re.match(r'\s*(\{\s*["}]|\[\s*[-\d\[{"\]])', text[:1000]) is not None


def read(name: str, text: str) -> Contents:
    _check_depth(name, text)
    try:
        document = json.loads(text, parse_int=float)
    except ValueError as error:
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise AfibError(f"{quoted(name)} is damaged or incomplete JSON{where}. Export it again.") from None
    contents, preamble = Contents("JSON"), ""
    if isinstance(document, dict):
        rates = [value for key, value in document.items() if vocabulary.parse(key).role == "rate"]
        preamble = f"{rates[0]:f} Hz" if rates and isinstance(rates[0], float) else ""
        rows = next((document[key] for key in _ROWS_KEYS if isinstance(document.get(key), list)), None)
        if rows and "samplingRateHz" in document and all(isinstance(row, list) and len(row) == 4 for row in rows):
            contents.source = "OpenSCG"
            document = dict(
                zip(("time_ms", "acc_x", "acc_y", "acc_z"), map(list, zip(*rows, strict=True)), strict=True)
            )
        elif rows:
            document = rows
    for label, frame in _frames(document).items():
        names = None if isinstance(frame.columns, pd.RangeIndex) else [str(column) for column in frame.columns]
        try:
            contents.add(
                header.to_contents(f"{name}/{label}" if label else name, frame, header.Head(0, names, 0, preamble))
            )
        except AfibError:
            continue  # a sensor without numbers, such as the metadata
    if not contents.tables:
        raise header.no_numbers(name)
    return contents


def _check_depth(name: str, text: str) -> None:
    """Refuse deep nesting before the parser recurses into it."""
    bare = re.sub(r'"[^"]*"', "", text.replace("\\\\", "").replace('\\"', "")).encode(errors="replace")
    brackets = np.frombuffer(bare.translate(None, bytes(set(range(256)) - set(b"[]{}"))), np.uint8)
    depth = 0
    for start in range(0, len(brackets), 2**20):
        depths = depth + np.cumsum(np.where(np.isin(brackets[start : start + 2**20], list(b"[{")), 1, -1))
        if depths.max() > limits.MAX_JSON_DEPTH:
            raise AfibError(
                f"{quoted(name)} is nested over {limits.MAX_JSON_DEPTH} levels deep. Export plain rows or columns."
            )
        depth = depths[-1]


def _frames(document: Any) -> dict[str, pd.DataFrame]:
    """Return the document's tables, by sensor where it names sensors."""
    if isinstance(document, dict):
        columns = {key: value for key, value in document.items() if isinstance(value, list) and value}
        limits.check_shape(len(columns), max(map(len, columns.values()), default=0))
        return {"": pd.DataFrame({key: _cells(value) for key, value in columns.items()})}
    if document and all(isinstance(row, dict) for row in document):
        sensors: dict[str, list[dict[str, Any]]] = {}
        for row in document:
            sensors.setdefault(str(row.get("sensor", "")).replace("/", " "), []).append(row)
        limits.check_shape(len(sensors))
        own = [sensor for sensor in sensors if not vocabulary.is_other_sensor(sensor)] or list(sensors)
        return {sensor: _records(sensors[sensor]) for sensor in own if not vocabulary.is_private(sensor)}
    if document and all(isinstance(row, list) for row in document):
        width = max(map(len, document))
        limits.check_shape(width, len(document))
        return {
            "": pd.DataFrame(
                dict(enumerate(_cells([row[i] if i < len(row) else None for row in document]) for i in range(width))),
                columns=pd.RangeIndex(width),
            )
        }
    return {"": _cells(document).to_frame()}


def _records(rows: list[dict[str, Any]]) -> pd.DataFrame:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    limits.check_shape(len(keys), len(rows))
    return pd.DataFrame({key: _cells([row.get(key) for row in rows]) for key in keys})


def _cells(values: list[Any]) -> pd.Series:
    return pd.Series([value if isinstance(value, float | str) else None for value in values])
