"""Give columns their meaning: find the sensors, leads and intervals in tables."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from afib.common.arrays import Floats
from afib.errors import AfibError, AmbiguousFileError, quoted
from afib.io import vocabulary
from afib.io.contents import Table
from afib.io.files import stem
from afib.io.stages import guess_columns, mend_clocks
from afib.recording import MOTION_CHANNELS, SIGNAL_NAMES, Signal

_SAMPLES = re.compile("sample|ind(ex|ices)|idx", re.IGNORECASE)
COLUMN_ROLES = ("time", *MOTION_CHANNELS, "ecg", "rr", "beats")
_SIGNAL_OF_KIND: dict[str, Signal] = {"acc": "mcg", "gyro": "mcg", "ecg": "ecg", "rr": "rr", "beats": "rr"}


@dataclass(eq=False)
class Stream:
    """Columns of one table that one sensor made. `columns` maps our channel names to the file's.

    `guess` says what was assumed, where the file itself does not tell.
    """

    kind: str
    table: Table
    columns: dict[str, str] = field(default_factory=dict)
    time: str | None = None
    guess: str = ""

    @property
    def signal(self) -> Signal:
        return _SIGNAL_OF_KIND[self.kind]

    @property
    def values(self) -> Floats:
        return np.array([self.table.columns[name] for name in self.columns.values()])


def named(table: Table) -> list[Stream]:
    """Return the streams that a table's own names reveal."""
    file_sensor = vocabulary.file_sensor(stem(table.name))
    # A lone file may be called anything; only a bare "Gravity.csv" and its like are surely another sensor's.
    if vocabulary.sensor_in(stem(table.name)) == "other" and not file_sensor and stem(table.name).isalpha():
        return []
    found: dict[tuple[str, str], Stream] = {}
    for name in table.columns:
        meaning = vocabulary.parse(name)
        if meaning.role == "motion":
            kind = meaning.sensor or file_sensor or "acc"
            stream = found.setdefault((kind, meaning.family), Stream(kind, table))
            stream.columns.setdefault(f"{kind}_{meaning.axis}", name)
            if not meaning.sensor and kind != file_sensor:
                stream.guess = "The axes name no sensor; they were taken as an accelerometer's."
        elif meaning.role in ("ecg", "rr", "beats") and name not in table.clocks:
            stream = found.setdefault((meaning.role, ""), Stream(meaning.role, table))
            if meaning.role == "ecg" or not stream.columns:
                stream.columns[vocabulary.without_unit(name)] = name
    for stream in found.values():
        stream.time = mend_clocks.best_column(table, stream.kind)
    return list(found.values())


def require_one_recording(found: list[Stream]) -> None:
    """Refuse files that hold the same sensor twice, unless they are one app's versions of it."""
    for kind in {stream.kind for stream in found}:
        files = sorted({stream.table.name for stream in found if stream.kind == kind})
        if len({vocabulary.recording_name(name) for name in files}) > 1:
            raise AmbiguousFileError(
                f"{quoted(files[0])} and {quoted(files[-1])} look like separate recordings. Give one at a time, say "
                "which column to read, or use the Batch page or afib batch."
            )


def chosen(tables: list[Table], columns: Mapping[str, str]) -> list[Stream]:
    """Return the streams that the user named, by role."""
    found: dict[tuple[str, int], Stream] = {}
    for role, label in columns.items():
        if role not in COLUMN_ROLES:
            raise AfibError(f"{quoted(role)} is not a role for a column. Use {', '.join(COLUMN_ROLES)}.")
        table, name = locate(tables, label)
        if role != "time":
            kind = role.partition("_")[0]
            stream = found.setdefault((kind, id(table)), Stream(kind, table, time=mend_clocks.best_column(table, kind)))
            stream.columns[role] = name
    return list(found.values())


def labels(tables: list[Table]) -> dict[str, tuple[Table, str]]:
    """Name every column of every table, with its file in front where there are several."""
    several = len(tables) > 1
    return {(f"{stem(t.name)}: {name}" if several else name): (t, name) for t in tables for name in t.columns}


def locate(tables: list[Table], label: str) -> tuple[Table, str]:
    known = labels(tables)
    if label not in known:
        raise AfibError(f"There is no column {quoted(label)}. The file has: {listed(tables)}.")
    return known[label]


def listed(tables: list[Table]) -> str:
    names = [quoted(label, 40) for label in labels(tables)]
    return ", ".join(names[:12]) + (", …" if len(names) > 12 else "")


def unnamed(table: Table, signal: Signal | None, fs: float | None, time: str | None) -> list[Stream]:
    """Return streams for a table whose names say nothing, if its shape and the user's choices allow."""
    names = [name for name in table.columns if name != time and name not in table.clocks]
    roles = ("", "motion", "ecg", "index") if len(table.columns) == 1 else ("", "motion", "ecg")
    names = [name for name in names if vocabulary.parse(name).role in roles]
    time = time or mend_clocks.best_column(table)
    while len(names) > 1 and guess_columns.is_rising(table.columns[names[0]]) and (not time or not table.named):
        first = names.pop(0)
        if not guess_columns.is_count(table.columns[first]):
            time = time or first
    signal = signal or table.hint
    if signal is None and vocabulary.file_sensor(stem(table.name)):
        signal = "mcg" if len(names) > 1 else None
    elif signal is None and (leads := _leads(table, names)):
        guess = "The channels name no lead; by their unit or the file's name they were taken as an ECG."
        return [Stream("ecg", table, {vocabulary.without_unit(name): name for name in leads}, time, guess)]
    if signal is None and any(vocabulary.parse(name).foreign for name in table.columns):
        return []
    if len(names) == 1:
        return _single(table, names[0], signal, fs or table.fs, time)
    if names and signal == "ecg":
        return [Stream("ecg", table, {vocabulary.without_unit(name): name for name in names}, time)]
    if len(names) == 4 and guess_columns.is_norm([table.columns[name] for name in names]):
        names.pop()
    if len(names) in (3, 6) and (signal == "mcg" or (signal is None and not table.named)):
        kinds = ["acc", "gyro"] if len(names) == 6 else [_motion_kind(table)]
        order = ", then ".join("gyroscope" if kind == "gyro" else "accelerometer" for kind in kinds)
        guess = f"The columns name no axes; they were taken in order as x, y and z of the {order}."
        return [
            Stream(
                kind,
                table,
                {f"{kind}_{a}": n for a, n in zip("xyz", names[3 * i :], strict=False)},
                time,
                guess,
            )
            for i, kind in enumerate(kinds)
        ]
    return []


def has_volts(table: Table) -> bool:
    return any(vocabulary.parse(name).unit in vocabulary.VOLTS for name in table.columns)


def _leads(table: Table, names: list[str]) -> list[str]:
    """Return the columns that are an ECG's by their unit, unless they stand among an EEG's; or by the file's name."""
    if table.foreign or any(vocabulary.parse(name).foreign == "an EEG" for name in table.columns):
        return []
    called_ecg = len(names) > 1 and vocabulary.parse(stem(table.name)).role == "ecg" and not table.named
    return [name for name in names if called_ecg or vocabulary.parse(name).unit in vocabulary.VOLTS]


def _motion_kind(table: Table) -> str:
    return vocabulary.file_sensor(stem(table.name)) or "acc"


def counts_samples(name: str, values: Floats) -> bool:
    """Tell whether a column says that it holds numbers of samples, and these rise as beats do."""
    return bool(_SAMPLES.search(name)) and guess_columns.is_rising(values) and not guess_columns.is_count(values)


def _single(table: Table, name: str, signal: Signal | None, fs: float | None, time: str | None) -> list[Stream]:
    values, guess = table.columns[name], ""
    if signal is None:
        if fs:
            beats = not time and guess_columns.are_beat_samples(values, fs)
        else:
            beats = guess_columns.is_beat_data(values, table.columns[time] if time else None) or counts_samples(
                name, values
            )
        if beats:
            signal = "rr"
        else:
            if not fs and not time and guess_columns.is_heart_rate(values):
                raise guess_columns.heart_rate_error()
            motion = vocabulary.file_sensor(stem(table.name)) or guess_columns.is_gravity(values)
            signal = "mcg" if motion else "ecg"
            guess = f"The file does not say what it holds; it was taken as {SIGNAL_NAMES[signal]}."
    if signal == "rr":
        return [Stream("beats" if guess_columns.is_rising(values) else "rr", table, {"rr": name}, time)]
    kind = "ecg" if signal == "ecg" else _motion_kind(table)
    return [Stream(kind, table, {"ecg" if kind == "ecg" else f"{kind}_z": name}, time, guess)]
