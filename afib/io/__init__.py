"""Read the files that people bring, and return a Recording."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from os import PathLike, fspath
from pathlib import Path

from afib.errors import AfibError, AmbiguousFileError, quoted
from afib.io import files as file_tools
from afib.io import limits
from afib.io.contents import Contents
from afib.io.formats import apple_health
from afib.io.stages import (
    check_evidence,
    collect_files,
    decompress,
    detect_format,
    identify_columns,
    put_on_grid,
    sum_intervals,
)
from afib.io.stages.identify_columns import Stream
from afib.recording import SIGNAL_NAMES, Recording, Signal


def read(
    path: str | PathLike[str],
    signal: Signal | None = None,
    fs: float | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    unit: str | None = None,
) -> Recording:
    """Read one recording: a file, a zip, or a folder of its sensor files.

    Parameters
    ----------
    signal
        ``"mcg"``, ``"ecg"`` or ``"rr"``. By default, the first of these that the file holds; but its ECG if
        its motion is too slow, or turns out unreadable in `analyze`.
    fs
        The sampling rate in Hz, for a file without one. It overrides a time column.
    columns
        The file's column for each role, where its names do not tell: ``time``, ``acc_x`` to ``gyro_z``,
        ``ecg``, ``rr`` or ``beats``. Of an Apple Health export, ``ecg`` names the recording.
    unit
        ``"s"`` or ``"ms"``, for intervals or beat times.

    Raises
    ------
    AfibError
        If the file cannot be read. The message gives the cause and what to do.
    """
    files = collect_files.from_path(Path(path))
    return read_files(files, signal, fs, columns=columns, unit=unit, name=fspath(path))


def read_files(
    files: Mapping[str, bytes],
    signal: Signal | None = None,
    fs: float | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    unit: str | None = None,
    name: str | None = None,
) -> Recording:
    """Read one recording from the names and contents of its files, as `read` does from a path."""
    if signal is not None and signal not in SIGNAL_NAMES:
        raise AfibError(f"The signal cannot be {quoted(signal)}: use mcg, ecg or rr.")
    if fs is not None and not 0 < fs <= limits.MAX_RATE_HZ:
        raise AfibError(f"The sampling rate cannot be {fs:g}: give it in Hz, up to {limits.MAX_RATE_HZ:,.0f}.")
    if unit not in (None, "s", "ms"):
        raise AfibError(f"The unit of intervals cannot be {quoted(unit)}: use s or ms.")
    given = {"signal": signal, "fs": fs, "columns": dict(columns or {}), "unit": unit}
    signal = signal or ("rr" if unit else None)
    unpacked, roles = decompress.unpack(files), dict(columns or {})
    if choices := apple_health.choices(unpacked):
        unpacked = apple_health.pick(unpacked, roles.pop("ecg") if roles.get("ecg") in choices else None)
    contents = detect_format.read_contents(unpacked)
    labels = choices if len(choices) > 1 else tuple(identify_columns.labels(contents.tables))
    name = name or min(files, key=lambda file: (file_tools.suffix(file) != ".hea", file))
    as_ecg = None
    try:
        found, offered = _streams(contents, signal, fs, roles)
        if found[0].signal == "mcg" and "ecg" in offered and not (signal or roles):
            as_ecg = partial(_ecg_instead, files, fs, name)
        if found[0].signal == "rr":
            recording = sum_intervals.assemble(name, found[0], contents, unit, fs, chosen=bool(signal or roles))
        else:
            recording = put_on_grid.assemble(name, found, contents, fs)
            contents.warnings += check_evidence.waveform(recording, found, fs, chosen=bool(signal or roles))
    except AfibError as error:
        if as_ecg and (instead := as_ecg("is too slow or cannot be read")):
            return instead
        if isinstance(error, AmbiguousFileError):
            raise AmbiguousFileError(str(error), labels) from None
        raise
    if len(choices) > 1:
        contents.notes.append(f"This is {quoted(file_tools.stem(next(iter(unpacked))))}, of {len(choices)} ECGs.")
    recording = replace(
        recording,
        source=apple_health.SOURCE if choices else contents.source,
        simulated=contents.simulated,
        time_of_day_s=contents.time_of_day_s,
        notes=tuple(dict.fromkeys((*recording.notes, *contents.notes))),
        warnings=tuple(dict.fromkeys((*recording.warnings, *contents.warnings))),
        offered=offered,
        reading={key: value for key, value in given.items() if value},
        columns=labels,
        reference=contents.reference,
        checksum=file_tools.checksum(files, annotations=recording.signal == "rr"),
    )
    recording.instead.extend([as_ecg] if as_ecg else [])
    return recording


def _ecg_instead(files: Mapping[str, bytes], fs: float | None, name: str, why: str) -> Recording | None:
    """Read the ECG of a file whose motion is of no use; None if that cannot be read either."""
    try:
        ecg = read_files(files, "ecg", fs, name=name)
    except AfibError:
        return None
    return replace(ecg, warnings=(f"The file's ECG was used, because its motion {why}.", *ecg.warnings))


def _streams(
    contents: Contents, signal: Signal | None, fs: float | None, columns: Mapping[str, str]
) -> tuple[list[Stream], tuple[Signal, ...]]:
    """Return the streams of the wanted signal, and every signal that the file offers."""
    tables = contents.tables
    timed, time = identify_columns.locate(tables, columns["time"]) if "time" in columns else (None, None)
    found = identify_columns.chosen(tables, columns)
    if not found:
        for table in tables:
            found += identify_columns.named(table)
    if not found or (len(tables) > 1 and not columns and all(stream.signal != "ecg" for stream in found)):
        # A guess is made only for tables in which no name is known.
        known = [stream.table for stream in found]
        for table in tables:
            told = table.hint or identify_columns.has_volts(table)
            if table not in known and (told or (not known and (len(tables) == 1 or not table.named))):
                found += identify_columns.unnamed(
                    table, None if known else signal, fs, time if table is timed else None
                )
    for stream in found:
        stream.time = time if stream.table is timed else stream.time
    offered = tuple(kind for kind in SIGNAL_NAMES if any(stream.signal == kind for stream in found))
    if not offered:
        check_evidence.refuse_foreign(tables)
        check_evidence.refuse_heart_rates(tables)
        raise AmbiguousFileError(
            "No accelerometer, gyroscope, ECG or interval column was recognised among "
            f"{identify_columns.listed(tables)}. Say which column is which (--column acc_z=NAME on the command line), "
            "or export one of these signals."
        )
    if signal is not None and signal not in offered:
        raise AmbiguousFileError(
            f"The file holds {' and '.join(SIGNAL_NAMES[kind] for kind in offered)}, not {SIGNAL_NAMES[signal]}. "
            "Choose a signal that it holds, or say which column is which."
        )
    found = [stream for stream in found if stream.signal == (signal or offered[0])]
    identify_columns.require_one_recording(found)
    return found, offered
