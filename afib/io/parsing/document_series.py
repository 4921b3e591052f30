"""Find the series of numbers in a document of nested lists and dicts, each with the facts that stand near it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from afib.io import limits, vocabulary
from afib.io.parsing import number_runs, packets, stated_facts
from afib.io.parsing.series import Series
from afib.io.parsing.stated_facts import Fact, Facts, to_words

_MAX_FACT_ITEMS = 16  # a longer list is data, and says nothing about its neighbours
_MAX_FACTS = 200  # that are kept of one dict
_MIN_ALIKE_LENGTH = 0.9  # of the longest, for lists to be the columns of one table
_MIN_CHANNEL_LENGTH = 64  # for a few long rows to be channels
_NO_READING_MARKS = frozenset("ELU")  # FHIR's marks of an error, and of a reading under or over the range
_SORTING_KEYS = ("type", "channel", "lead", "axis")
_DIMENSIONS_KEY = re.compile("dimensions|(num|number of|n) channels|channel count")


@dataclass(frozen=True)
class _Place:
    """Where a node lies: the keys and indices that lead to it, and the facts around it, the nearest first."""

    location: tuple[str | int, ...] = ()
    scopes: tuple[Facts, ...] = ()

    def enter(self, step: str | int) -> "_Place":
        return _Place((*self.location, step), self.scopes)

    def hold(self, columns: dict[str, list[Any]], sensor: str = "") -> Series:
        return Series(columns, self.location, self.scopes, sensor)


def find_series(document: Any) -> list[Series]:
    return list(_walk(document, _Place()))


def _walk(node: Any, place: _Place) -> Iterator[Series]:
    if isinstance(node, dict):
        yield from _walk_dict(node, place)
    elif values := _as_values(node):
        yield place.hold({"": values})
    elif isinstance(node, list) and node:
        items = [item for item in node if item is not None]
        if all(isinstance(item, list) and (not item or _as_values(item)) for item in items):
            yield from _read_rows(items, place)
        else:
            yield from _walk_items(items, place)


def _as_values(node: Any) -> list[Any] | None:
    """Return the cells of a plain list, or of a string of numbers."""
    if isinstance(node, str):
        if not number_runs.is_run(node):
            return None
        return [None if cell in _NO_READING_MARKS else cell for cell in number_runs.split_run(node)]
    if not isinstance(node, list) or not {list, dict}.isdisjoint(map(type, node)):
        return None
    return None if node and isinstance(node[0], str) and number_runs.is_run(node[0]) else node


def _walk_dict(node: dict[str, Any], place: _Place) -> Iterator[Series]:
    facts = list(_collect_facts(node))[:_MAX_FACTS]
    place = replace(place, scopes=(facts, *place.scopes))
    lists = {}
    for key, value in node.items():
        if values := _as_values(value):
            lists[key] = values
        elif isinstance(value, dict | list):
            yield from _walk(value, place.enter(key))
    limits.check_shape(len(lists))
    while lists:
        length = max(map(len, lists.values()))
        columns = {key: lists.pop(key) for key in list(lists) if len(lists[key]) >= _MIN_ALIKE_LENGTH * length}
        yield place.hold(_separate_interleaved(columns, facts))


def _separate_interleaved(columns: dict[str, list[Any]], facts: Facts) -> dict[str, list[Any]]:
    """Split a lone list that is said to hold several channels, sample by sample."""
    count = stated_facts.find_number([facts], _DIMENSIONS_KEY) or 1
    values, *others = columns.values()
    if others or not 1 < count <= limits.MAX_CHANNELS or len(values) % count:
        return columns
    return {f"column {index + 1}": values[index :: int(count)] for index in range(int(count))}


def _collect_facts(node: dict[str, Any], owner: str = "") -> Iterator[Fact]:
    """Yield a dict's single values, and those of its members that hold no series."""
    for key, value in node.items():
        words = to_words(key)
        if isinstance(value, float) or (isinstance(value, str) and not number_runs.is_run(value)):
            yield Fact(words, value, owner)
        elif isinstance(value, dict) and _is_quantity(value):
            yield Fact(words, f"{value['value']} {value.get('unit') or value.get('code') or ''}", owner)
        elif isinstance(value, list) and value and not _holds_series(value) and set(map(type, value)) == {str}:
            yield Fact(words, tuple(value), owner)
        elif isinstance(value, dict | list) and not _holds_series(value):
            for member in value if isinstance(value, list) else [value]:
                if isinstance(member, dict):
                    yield from _collect_facts(member, f"{owner} {words}".strip())


def _is_quantity(node: dict[str, Any]) -> bool:
    """Tell whether a dict is one value, as {"value": 4, "unit": "ms"} is."""
    return "value" in node and not _has_list(node) and not isinstance(node["value"], dict)


def _holds_series(node: Any) -> bool:
    if isinstance(node, list):
        return len(node) > _MAX_FACT_ITEMS or any(map(_holds_series, node))
    if isinstance(node, dict):
        return any(map(_holds_series, node.values()))
    return isinstance(node, str) and number_runs.is_run(node)


def _read_rows(rows: list[list[Any]], place: _Place) -> Iterator[Series]:
    """Read a list of lists: a row a sample, a row a channel, or one series cut into rows."""
    width = max(map(len, rows), default=0)
    if len(rows) <= _MAX_FACT_ITEMS and width >= _MIN_CHANNEL_LENGTH:
        yield from _read_long_rows(rows, place)
        return
    names = None
    if rows and all(isinstance(cell, str) and re.match(r"[^\W\d]", cell) for cell in rows[0]) and len(rows[0]) == width:
        names, rows = rows[0], rows[1:]
    names = names or _find_names(place, width)
    limits.check_shape(1, width * len(rows))
    if width > limits.MAX_CHANNELS and sum(map(len, rows)) < width * len(rows) / 2:
        limits.check_shape(width)
    columns = [[row[index] if index < len(row) else None for row in rows] for index in range(width)]
    if not names and width > 1:
        matrix = np.column_stack([number_runs.to_numbers(column) for column in columns])
        if number_runs.is_wrapped(matrix):
            series = place.hold({"": number_runs.unwrap(matrix).tolist()})
            yield replace(series, warning=number_runs.WRAPPED_WARNING)
            return
    limits.check_shape(width, len(rows))
    if columns:
        yield place.hold(dict(zip(names or _number_columns(width), columns, strict=True)))


def _read_long_rows(rows: list[list[Any]], place: _Place) -> Iterator[Series]:
    """Rows of one length are channels, unless they are wrapped or are intervals. Other rows are a recording each."""
    names = _find_names(place, len(rows))
    matrix = pd.concat([pd.Series(number_runs.to_numbers(row)) for row in rows], axis=1).to_numpy(float).T
    if not names and len(set(map(len, rows[:-1]))) == 1 and number_runs.are_long_rows_wrapped(matrix):
        yield replace(place.hold({"": [cell for row in rows for cell in row]}), warning=number_runs.WRAPPED_WARNING)
        return
    are_intervals = max(map(len, rows)) < packets.MIN_RECORDING_LENGTH and all(
        number_runs.have_size_of_intervals(number_runs.to_numbers(row)) for row in rows
    )
    if names or (len(set(map(len, rows))) == 1 and not are_intervals):
        yield place.hold(dict(zip(names or _number_columns(len(rows)), rows, strict=True)))
    else:
        yield from (place.enter(index).hold({"": row}) for index, row in enumerate(rows) if row)


def _number_columns(count: int) -> list[str]:
    return [f"column {index + 1}" for index in range(count)]


def _find_names(place: _Place, count: int) -> list[str] | None:
    """Return a list of this many names that stands near, if it names a signal."""
    for facts in place.scopes:
        for _, names, _ in facts:
            if isinstance(names, tuple) and len(set(names)) == count and any(map(stated_facts.name_signal, names)):
                return list(dict.fromkeys(names))
    return None


def _walk_items(items: list[Any], place: _Place) -> Iterator[Series]:
    """Read a list of dicts: their single values are a table, and their lists are packets, channels or recordings."""
    items = [_as_record(item) for item in items]
    parts = [part for index, item in enumerate(items) if _has_list(item) for part in _walk(item, place.enter(index))]
    inner_series = packets.join(parts, depth=len(place.location), outer_scope_count=len(place.scopes))
    yield from inner_series
    records = [_flatten(item) for item in items if isinstance(item, dict)]
    for series in _tabulate(records, place) if len(records) > 1 else ():
        has_signal = any(vocabulary.parse(name).role in vocabulary.SIGNAL_ROLES for name in series.columns)
        if has_signal or not inner_series:
            yield series


def _as_record(item: Any) -> Any:
    """Give keys to a packet that is written as [stamp, [samples]]."""
    if isinstance(item, list) and len(item) == 2 and isinstance(item[0], float | str) and isinstance(item[1], list):
        return {"time": item[0], "samples": item[1]}
    return item


def _has_list(node: Any) -> bool:
    if isinstance(node, dict):
        return any(_has_list(value) for value in node.values() if not isinstance(value, float))
    return isinstance(node, list) or (isinstance(node, str) and number_runs.is_run(node))


def _flatten(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return a record's single values; {"acc": {"x": 1}} gives "acc x"."""
    cells: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            cells |= _flatten(value, f"{prefix}{key} ")
        elif not _has_list(value):
            cells[prefix + key] = value
    return cells


def _tabulate(records: list[dict[str, Any]], place: _Place) -> Iterator[Series]:
    """Make a table of each sensor's records."""
    sensors: dict[str, list[dict[str, Any]]] = {}
    for record in records:
        labels = (stated_facts.name_signal(record[key]) for key in _SORTING_KEYS if isinstance(record.get(key), str))
        sensors.setdefault(str(record.get("sensor") or next(labels, "")).replace("/", " "), []).append(record)
    limits.check_shape(len(sensors))
    for sensor, rows in sensors.items():
        keys = list(dict.fromkeys(key for row in rows for key in row))
        limits.check_shape(len(keys), len(rows))
        if keys and not vocabulary.is_private(sensor):
            yield place.hold({key: [row.get(key) for row in rows] for key in keys}, sensor)
