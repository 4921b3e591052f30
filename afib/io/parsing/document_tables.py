"""Make tables of a nested document's series: name their columns, and sort them into recordings."""

import re
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from afib.errors import AfibError
from afib.io import limits, vocabulary
from afib.io.contents import Contents, Table, as_samples
from afib.io.parsing import document_series, frame_table, number_runs, stated_facts
from afib.io.parsing.header import Header
from afib.io.parsing.series import Series, is_plain_key
from afib.io.parsing.stated_facts import to_words
from afib.io.vocabulary import SECONDS_PER_UNIT

_MIN_UNNAMED_FRACTION = 0.1  # of the longest series; a shorter one without a signal's name is a setting or a summary
_MIN_NESTED_LENGTH = 20  # of a series without a signal's name, inside a document
_WAVEFORM_ROLES = ("", "ecg", "motion")


def read(name: str, document: Any) -> Contents:
    """Read the series of a document whose numbers are all floats. It may yield no table."""
    found = _drop_minor_series([series for series in document_series.find_series(document) if _is_relevant(series)])
    limits.check_file_count(len(found))
    contents, errors = Contents(), []
    recordings = _sort_into_recordings(found)
    for number, members in enumerate(recordings, 1):
        tables: list[Table] = []
        for series in members:
            try:
                part = _to_contents(name, _without_ecg_rate(series, members))
            except frame_table.NoNumbersError:
                continue  # a list of words, such as the metadata
            except AfibError as error:
                errors.append(error)
                continue
            _add_table(tables, part.tables.pop())
            contents.add(part)
        contents.tables += [replace(table, recording=f"recording {number}" * (len(recordings) > 1)) for table in tables]
    if errors and not contents.tables:
        raise errors[0]
    return contents


def _name_columns(series: Series) -> list[str]:
    """Name each column by its key; or, where that says only "samples", by what stands around it."""
    label = series.label
    names: list[str] = []
    is_sensor = label in ("acc", "gyro")
    plain_count = sum(map(is_plain_key, series.columns))
    for key in series.columns:
        words, name = to_words(key), key
        unit = _find_unit_in_key(words)
        if is_plain_key(key) and plain_count == 1 and (label or not vocabulary.parse(key).role):
            name = _name_lone_column(label, series.channel_number) + (f" ({unit})" if unit else "")
        elif vocabulary.parse(label).role == "unsupported" and not vocabulary.parse(words).role:
            name = f"{label} {len(names) + 1}"
        elif is_sensor and re.fullmatch(r"column [123]", key) and plain_count == 3:
            name = f"{label} {'xyz'[int(key[-1]) - 1]}"
        elif label == "ECG" and re.fullmatch(r"column \d+", key) and not _rises(series.columns[key]):
            name = f"Lead {key.removeprefix('column ')}"
        elif not vocabulary.parse(key).role and vocabulary.parse(words).role:
            name = words
        elif unit and not vocabulary.parse(key).unit:
            name = f"{key} ({unit})"
        names.append(name)
    return names


def _name_lone_column(label: str, channel_number: int | None) -> str:
    if channel_number is None or label not in ("", "ECG"):
        return label or "column 1"
    return f"{'Lead' if label else 'column'} {channel_number}"


def _find_unit_in_key(words: str) -> str:
    unit = vocabulary.parse(re.sub("micro ?volts?", "uv", re.sub("milli ?volts?", "mv", words))).unit
    return "" if unit == "samples" else unit


def _rises(cells: list[Any]) -> bool:
    return bool((np.diff(number_runs.to_numbers(cells[:1000])) >= 0).all())


def _list_signals(series: Series) -> set[tuple[str, str]]:
    """Return the series' columns that may be a signal, each with its sensor."""
    sensor = _find_sensor(series)
    names = _name_columns(series)
    named = {(sensor, name) for name in names if vocabulary.parse(name).role in vocabulary.SIGNAL_ROLES}
    return named or {(sensor, name) for name in names if not vocabulary.parse(name).role}


def _is_named(series: Series) -> bool:
    return any(vocabulary.parse(name).role in vocabulary.SIGNAL_ROLES for name in _name_columns(series))


def _find_sensor(series: Series) -> str:
    """Return what the document calls the motion sensor, if the series is one's."""
    names = [name for name in (series.sensor, *series.keys_above[:1], series.label) if vocabulary.find_sensor(name)]
    return names[0].replace("/", " ") if names else series.sensor


def _is_relevant(series: Series) -> bool:
    """Leave out lists of words, and what lies under a key about the person, unless it is a signal."""
    has_digits = any(
        isinstance(cell, float) or (isinstance(cell, str) and re.search(r"\d", cell))
        for cells in series.columns.values()
        for cell in cells[:1000]
    )
    return has_digits and (not any(map(vocabulary.is_private, series.keys_above)) or _is_named(series))


def _drop_minor_series(found: list[Series]) -> list[Series]:
    found = [series for series in found if not vocabulary.is_other_sensor(_find_sensor(series))] or found
    min_length = _MIN_UNNAMED_FRACTION * max(map(len, found), default=0)
    return [
        series
        for series in found
        if _is_named(series) or len(series) >= max(min_length, _MIN_NESTED_LENGTH if series.location[1:] else 0)
    ]


def _sort_into_recordings(found: list[Series]) -> list[list[Series]]:
    """Where the same signal comes twice, each branch at the fork between them is a recording."""
    has_names = any(map(_is_named, found))
    holders: dict[tuple[str, str], list[Series]] = {}
    for series in found:
        for signal in _list_signals(series) if _is_named(series) or not has_names else ():
            holders.setdefault(signal, []).append(series)
    forks = [
        _count_shared_steps(first, second)
        for members in holders.values()
        for first, second in combinations([members[0], *members[1:][-1:]], 2)
    ]
    if not forks:
        return [found]
    recordings: dict[tuple[str | int, ...], list[Series]] = {}
    for series in found:
        recordings.setdefault(series.location[: min(forks) + 1], []).append(series)
    holding = {series for members in holders.values() for series in members}
    shared = [series for members in recordings.values() if holding.isdisjoint(members) for series in members]
    return [members + shared for members in recordings.values() if not holding.isdisjoint(members)]


def _count_shared_steps(first: Series, second: Series) -> int:
    steps = zip(first.location, second.location, strict=False)
    return next((index for index, (one, other) in enumerate(steps) if one != other), len(first.location))


def _without_ecg_rate(series: Series, members: list[Series]) -> Series:
    """What is said of motion and of an ECG of another length at once cannot hold for both, and goes to the ECG."""
    if not any(vocabulary.parse(name).role == "motion" for name in _name_columns(series)):
        return series
    ecg_scopes = {
        id(facts)
        for other in members
        if len(other) != len(series) and any(vocabulary.parse(name).role == "ecg" for name in _name_columns(other))
        for facts in other.scopes
    }
    scopes = [
        [fact for fact in facts if id(facts) not in ecg_scopes or vocabulary.find_sensor(f"{fact.owner} {fact.key}")]
        for facts in series.scopes
    ]
    return replace(series, scopes=tuple(scopes))


def _to_contents(name: str, series: Series) -> Contents:
    limits.check_shape(len(series.columns), len(series))
    names, sensor = _name_columns(series), _find_sensor(series)
    has_header = not all(re.fullmatch(r"(column \d+)?", name) for name in names)
    columns = {
        index: pd.Series([cell if isinstance(cell, float | str) else None for cell in cells])
        for index, cells in enumerate(series.columns.values())
    }
    header = Header(names=names if has_header else None)
    contents = frame_table.to_contents(f"{name}/{sensor}" if sensor else name, pd.DataFrame(columns), header)
    table, rate = contents.tables[0], series.rate
    if not series.holds_intervals:
        table.fs, table.rate_doubt = rate.hz, rate.doubt
    _apply_unit_and_scale(table, series)
    contents.warnings += [series.warning] if series.warning else []
    return contents


def _apply_unit_and_scale(table: Table, series: Series) -> None:
    """Intervals take only what is stated right beside them, since the rest may be about a waveform."""
    roles = {name: vocabulary.parse(name).role for name in table.columns if name not in table.clock_columns}
    names, scopes = [name for name, role in roles.items() if role in _WAVEFORM_ROLES], series.scopes
    if not table.has_header or any(roles[name] for name in names):
        names = [name for name in names if roles[name] or len(table.columns) == 1]
    unit = stated_facts.find_unit(scopes, series.subject)
    if series.holds_intervals and not any(roles[name] for name in names):
        names = [name for name, role in roles.items() if role in ("rr", "beats")]
        unit = unit if unit in SECONDS_PER_UNIT else ""
        scopes = scopes[:1] if unit or series.label == "RR" else ()
    elif unit in SECONDS_PER_UNIT and any(roles[name] for name in names):
        unit = ""
    are_counts = not any(np.nansum(table.columns[name] % 1) for name in names)
    factor, origin = stated_facts.find_scale(scopes, series.subject, are_counts=are_counts)
    columns = {}
    for name, values in table.columns.items():
        new_name = f"{name} ({unit})" if name in names and unit and not vocabulary.parse(name).unit else name
        with np.errstate(all="ignore"):
            is_scaled = name in names and (factor, origin) != (1, 0)
            columns[new_name] = as_samples(values * factor + origin) if is_scaled else values
    table.columns = columns


def _add_table(tables: list[Table], new: Table) -> None:
    """Put the columns beside those of a table with the same samples' times, or else start a table."""
    for table in tables:
        shared_names = table.columns.keys() & new.columns.keys()
        if (
            table.name == new.name
            and (table.fs == new.fs or any(map(_holds_only_times, (table, new))))
            and len(next(iter(table.columns.values()))) == len(next(iter(new.columns.values())))
            and all(np.array_equal(table.columns[name], new.columns[name]) for name in shared_names)
        ):
            if _holds_only_times(table):
                table.fs, table.rate_doubt = new.fs, new.rate_doubt
            table.columns |= new.columns
            table.clock_columns += new.clock_columns
            table.has_header |= new.has_header
            limits.check_shape(len(table.columns))
            return
    tables.append(_with_own_names(new, tables))


def _with_own_names(new: Table, tables: list[Table]) -> Table:
    """Mark the columns whose names another table has, so that either can be chosen. Stars leave a name's meaning."""
    taken = {name for table in tables if table.name == new.name for name in table.columns}
    names = {name: "*" * len(tables) + name if name in taken else name for name in new.columns}
    columns = {names[name]: values for name, values in new.columns.items()}
    return replace(
        new, columns=columns, clock_columns=tuple(names[name] for name in new.clock_columns if name in names)
    )


def _holds_only_times(table: Table) -> bool:
    return all(vocabulary.parse(name).role == "time" for name in table.columns)
