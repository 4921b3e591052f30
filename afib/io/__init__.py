"""Read the files that people bring, and return a Recording."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path

from afib.errors import AfibError, AmbiguousFileError, quoted
from afib.io import files as file_tools
from afib.io import limits, vocabulary
from afib.io.contents import Contents
from afib.io.stages import (
    collect_files,
    decompress,
    detect_format,
    guess_columns,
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
        ``"mcg"``, ``"ecg"`` or ``"rr"``. By default, the first of these that the file holds.
    fs
        The sampling rate in Hz, for a file without one. It overrides a time column.
    columns
        The file's column for each role, where its names do not tell: ``time``, ``acc_x`` to ``gyro_z``,
        ``ecg``, ``rr`` or ``beats``.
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
    contents = detect_format.read_contents(decompress.unpack(files))
    labels = tuple(identify_columns.labels(contents.tables))
    name = name or min(files, key=lambda file: (file_tools.suffix(file) != ".hea", file))
    try:
        found, offered = _streams(contents, signal, fs, columns or {})
        if found[0].signal == "rr":
            recording = sum_intervals.assemble(name, found[0], contents, unit)
        else:
            recording = put_on_grid.assemble(name, found, contents, fs)
    except AmbiguousFileError as error:
        raise AmbiguousFileError(str(error), labels) from None
    return replace(
        recording,
        source=contents.source,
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
    if not found or (len(tables) > 1 and not columns and any(table.hint for table in tables)):
        # A guess from shape alone is made only for tables in which no name is known.
        for table in tables:
            if (len(tables) == 1 or table.hint or not table.named) and all(s.table is not table for s in found):
                found += identify_columns.unnamed(table, signal, fs, time if table is timed else None)
    for stream in found:
        stream.time = time if stream.table is timed else stream.time
    offered = tuple(kind for kind in SIGNAL_NAMES if any(stream.signal == kind for stream in found))
    if not offered:
        if any(vocabulary.parse(name).role == "bpm" for table in tables for name in table.columns):
            raise guess_columns.heart_rate_error()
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
