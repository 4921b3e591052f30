"""Give columns their meaning: find the sensors, leads and intervals in tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from afib.common.arrays import Floats
from afib.errors import AfibError, Candidate, quoted
from afib.io import vocabulary
from afib.io.contents import Table
from afib.io.files import stem
from afib.io.readings import columns
from afib.io.stages import read_content, repair_timestamps
from afib.recording import MOTION_CHANNELS, SIGNAL_NAMES, Signal

COLUMN_ROLES = ("time", *MOTION_CHANNELS, "ecg", "rr", "beats")
_SIGNAL_OF_KIND: dict[str, Signal] = {"acc": "mcg", "gyro": "mcg", "ecg": "ecg", "rr": "rr", "beats": "rr"}
_MAX_LISTED_LABELS = 12


@dataclass(eq=False)
class Stream:
    """Columns of one table that one sensor made. `columns` maps our channel names to the file's.

    `assumption` says what was guessed, where the file itself does not tell.
    """

    kind: str
    table: Table
    columns: dict[str, str] = field(default_factory=dict)
    time_column: str | None = None
    assumption: str = ""

    @property
    def signal(self) -> Signal:
        return _SIGNAL_OF_KIND[self.kind]

    @property
    def values(self) -> Floats:
        return np.array([self.table.columns[name] for name in self.columns.values()])

    def without_other_columns(self) -> "Stream":
        """Return the stream on a table of only its samples, times and rate, so that the rest can be freed."""
        needed = {
            name: values
            for name, values in self.table.columns.items()
            if name in self.columns.values() or name == self.time_column or vocabulary.parse(name).role == "rate"
        }
        return replace(self, table=replace(self.table, columns=needed))


def label_columns(tables: list[Table]) -> dict[str, tuple[Table, str]]:
    """Label every column of every table, with its file in front where there are several."""
    if len(tables) == 1:
        return {name: (tables[0], name) for name in tables[0].columns}
    labelled: dict[str, tuple[Table, str]] = {}
    for number, table in enumerate(tables, 1):
        for name in table.columns:
            label = f"{stem(table.name)}: {name}"
            is_shared = any(stem(later.name) == stem(table.name) and name in later.columns for later in tables[number:])
            labelled[f"{label} ({number})" if is_shared else label] = (table, name)
    return labelled


def locate_column(tables: list[Table], label: str) -> tuple[Table, str]:
    columns_by_label = label_columns(tables)
    if label not in columns_by_label:
        raise AfibError(f"There is no column {quoted(label)}. The file has: {format_labels(tables)}.")
    return columns_by_label[label]


def format_labels(tables: list[Table]) -> str:
    labels = [quoted(label, 40) for label in label_columns(tables)]
    if len(labels) > _MAX_LISTED_LABELS:
        labels = [*labels[:_MAX_LISTED_LABELS], "…"]
    return ", ".join(labels)


def find_by_role(tables: list[Table], labels_by_role: Mapping[str, str]) -> list[Stream]:
    """Return the streams whose columns the user named."""
    streams: dict[tuple[str, Table], Stream] = {}
    for role, label in labels_by_role.items():
        if role not in COLUMN_ROLES:
            raise AfibError(f"{quoted(role)} is not a role for a column. Use {', '.join(COLUMN_ROLES)}.")
        table, name = locate_column(tables, label)
        if role != "time":
            kind = role.partition("_")[0]
            time_column = repair_timestamps.choose_time_column(table, kind)
            streams.setdefault((kind, table), Stream(kind, table, time_column=time_column)).columns[role] = name
    return list(streams.values())


def find_by_name(table: Table) -> list[Stream]:
    """Return the streams that a table's own names reveal."""
    file_name = stem(table.name)
    file_sensor = vocabulary.find_motion_sensor(file_name)
    # A lone file may be called anything; only a bare "Gravity.csv" and its like are surely another sensor's.
    if vocabulary.find_sensor(file_name) == "other" and not file_sensor and file_name.isalpha():
        return []
    streams: dict[tuple[str, str], Stream] = {}
    for name in table.columns:
        meaning = vocabulary.parse(name)
        if meaning.role == "motion":
            kind = meaning.sensor or file_sensor or "acc"
            stream = streams.setdefault((kind, meaning.family), Stream(kind, table))
            stream.columns.setdefault(f"{kind}_{meaning.axis}", name)
            if not meaning.sensor and kind != file_sensor:
                stream.assumption = "The axes name no sensor; they were taken as an accelerometer's."
        elif meaning.role in ("ecg", "rr", "beats") and name not in table.clock_columns:
            stream = streams.setdefault((meaning.role, ""), Stream(meaning.role, table))
            if meaning.role == "ecg" or not stream.columns:
                stream.columns[vocabulary.without_unit(name)] = name
    for stream in streams.values():
        stream.time_column = repair_timestamps.choose_time_column(table, stream.kind)
    return list(streams.values())


def find_by_values(table: Table, signal: Signal | None, fs: float | None, time_column: str | None) -> list[Stream]:
    """Return streams for a table whose names say nothing, if its shape and the user's choices allow."""
    names, time_column = _split_off_time(table, time_column)
    signal = signal or table.signal_hint
    if signal is None and vocabulary.find_motion_sensor(stem(table.name)):
        signal = "mcg" if len(names) > 1 else None
    elif signal is None and (leads := _find_leads(table, names)):
        if len(leads) == 1 and read_content.is_sampled(table, fs, time_column):
            read_content.identify_column(table, leads[0], fs, time_column)  # asks if it is a smooth wave
        assumption = "The channels name no lead; by their unit or the file's name they were taken as an ECG."
        return [Stream("ecg", table, _name_leads(leads), time_column, assumption)]
    if signal is None and any(vocabulary.parse(name).unsupported_signal for name in table.columns):
        return []
    if len(names) == 1:
        return [_identify_single_column(table, names[0], signal, fs, time_column)]
    if names and signal == "ecg":
        return [Stream("ecg", table, _name_leads(names), time_column)]
    if len(names) == 4 and columns.ends_with_norm([table.columns[name] for name in names]):
        names.pop()
    if len(names) in (3, 6) and (signal == "mcg" or (signal is None and not table.has_header)):
        if signal is None:
            read_content.confirm_axes(table, names, fs or read_content.find_rate(table, time_column))
        return _assign_axes_in_order(table, names, time_column)
    return []


def offer_unrecognised(tables: list[Table], fs: float | None) -> list[Candidate]:
    """Offer readings of the largest table's columns, where neither their names nor their number tell."""
    if not tables:
        return []
    table = max(tables, key=lambda table: sum(len(values) for values in table.columns.values()))
    names, time_column = _split_off_time(table, None)
    labels = {name: label for label, (owner, name) in label_columns(tables).items() if owner is table}
    fs = fs or read_content.find_rate(table, time_column)
    time_label = labels[time_column] if time_column else None
    return read_content.offer_columns(table, {name: labels[name] for name in names}, fs, time_label)


def _split_off_time(table: Table, time_column: str | None) -> tuple[list[str], str | None]:
    """Return the columns that may hold a signal, and the time column. Leading columns that rise are times or counts."""
    roles = ("", "motion", "ecg", "index") if len(table.columns) == 1 else ("", "motion", "ecg")
    names = [
        name
        for name in table.columns
        if name != time_column and name not in table.clock_columns and vocabulary.parse(name).role in roles
    ]
    time_column = time_column or repair_timestamps.choose_time_column(table)
    while len(names) > 1 and columns.is_rising(table.columns[names[0]]):
        if time_column and table.has_header:
            break
        rising_column = names.pop(0)
        if not columns.is_row_count(table.columns[rising_column]):
            time_column = time_column or rising_column
    return names, time_column


def _assign_axes_in_order(table: Table, names: list[str], time_column: str | None) -> list[Stream]:
    kinds = ["acc", "gyro"] if len(names) == 6 else [_guess_motion_sensor(table)]
    order = ", then ".join("gyroscope" if kind == "gyro" else "accelerometer" for kind in kinds)
    assumption = f"The columns name no axes; they were taken in order as x, y and z of the {order}."
    remaining_names = iter(names)
    return [
        Stream(kind, table, {f"{kind}_{axis}": next(remaining_names) for axis in "xyz"}, time_column, assumption)
        for kind in kinds
    ]


def _name_leads(names: list[str]) -> dict[str, str]:
    return {vocabulary.without_unit(name): name for name in names}


def _find_leads(table: Table, names: list[str]) -> list[str]:
    """Return the columns that are an ECG's by their unit, unless they stand among an EEG's; or by the file's name."""
    if table.unsupported_signal or any(vocabulary.parse(name).unsupported_signal == "an EEG" for name in table.columns):
        return []
    if len(names) > 1 and vocabulary.parse(stem(table.name)).role == "ecg" and not table.has_header:
        return names
    return [name for name in names if vocabulary.parse(name).unit in vocabulary.BODY_VOLTAGES]


def _guess_motion_sensor(table: Table) -> str:
    return vocabulary.find_motion_sensor(stem(table.name)) or "acc"


def _identify_single_column(
    table: Table, name: str, signal: Signal | None, fs: float | None, time_column: str | None
) -> Stream:
    assumption = ""
    if signal is None:
        signal = read_content.identify_column(table, name, fs, time_column)
        assumption = f"The file does not say what it holds; it was taken as {SIGNAL_NAMES[signal]}."
    if signal == "rr":
        kind = "beats" if columns.is_rising(table.columns[name]) else "rr"
        return Stream(kind, table, {"rr": name}, time_column)
    if signal == "ecg":
        return Stream("ecg", table, {"ecg": name}, time_column, assumption)
    sensor = _guess_motion_sensor(table)
    return Stream(sensor, table, {f"{sensor}_z": name}, time_column, assumption)
