"""Read a recording from a path, or from files in memory."""

from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path

from afib.errors import quoted, require_type
from afib.io import budget, pipeline
from afib.io.contents import Contents
from afib.io.files import compute_checksum, stem, suffix
from afib.io.formats import apple_health
from afib.io.options import ReadOptions
from afib.io.stages import collect_files, decompress, detect_format, select_recording
from afib.recording import Recording, Signal


def read(
    path: str | PathLike[str],
    signal: Signal | None = None,
    fs: float | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    unit: str | None = None,
) -> Recording:
    """Read one recording: a file, a zip, or a folder of its sensor files.

    The format is told by the content, and the columns by their names. What was detected is in the recording's
    ``notes``, and what had to be assumed is in the ``warnings`` of its analysis.

    Parameters
    ----------
    path : str or path-like
        The file or folder. For a WFDB record, any one of its files, or its name without a suffix.
    signal : {"mcg", "ecg", "rr"}, optional
        Chest motion, ECG or beat intervals. By default, the first of these that the file holds; but its ECG if
        its motion is too slow, or turns out unreadable in `afib.analyze`.
    fs : float, optional
        The sampling rate in Hz, for a file without one. It overrides a time column, and turns beats' sample
        numbers into times. Chest motion needs at least 40 Hz, and an ECG 90 Hz.
    columns : dict of str to str, optional
        The file's column for each role, where its names do not tell. The roles are ``time``, ``acc_x`` to
        ``gyro_z``, ``ecg``, ``rr`` and ``beats``. Columns without a name are ``"column 1"`` and so on. Of an
        Apple Health export, ``ecg`` names the recording.
    unit : {"s", "ms"}, optional
        The unit of intervals or beat times. By default, the one that the file states or that their size suggests.

    Returns
    -------
    Recording
        One signal: channels on an even time grid, with NaN in gaps; or beat times.

    Raises
    ------
    AfibError
        If an argument is wrong, or the file cannot be read. The message gives the cause and what to do.

    See Also
    --------
    afib.from_array : Make a recording from numbers in memory.
    afib.analyze : Judge whether a recording shows atrial fibrillation.

    Notes
    -----
    These formats are read, also inside a zip or a gzip:

    - Tables: delimited text (CSV, TSV, TXT), Excel and OpenDocument workbooks, JSON and Parquet. That covers
      phyphox, Sensor Logger, Physics Toolbox, Shimmer, Movesense, Kubios and most other apps.
    - Arrays: NumPy (``.npy``) and MATLAB (``.mat``, up to format 7.3).
    - Research: WFDB records, with their WFDB annotations; EDF, EDF+ and BDF; BIOPAC; OpenSignals.
    - Hospital ECGs: HL7 aECG, GE MUSE, Philips XML, SCP-ECG, DICOM waveforms and ISHNE.
    - Wearables: the PDF of an Apple Watch, Kardia, Fitbit or Pixel Watch; Apple Health's export; Polar HRM.

    Examples
    --------
    >>> import afib
    >>> recording = afib.read("sample_data/simulated_af.csv")
    >>> recording.signal, round(recording.fs), round(recording.duration_s)
    ('mcg', 100, 75)
    >>> recording.channels
    ('acc_x', 'acc_y', 'acc_z', 'gyro_x', 'gyro_y', 'gyro_z')

    Say which column is which, here to read one axis only:

    >>> afib.read("sample_data/simulated_af.csv", columns={"time": "time_s", "acc_z": "acc_z"}).channels
    ('acc_z',)
    """
    name = fspath(path) if isinstance(path, PathLike) else path
    require_type(name, str, "path", _describe_path_argument(path))
    options = ReadOptions.parse(signal, fs, columns, unit)
    return _read(collect_files.read_from_path(Path(name)), options, name)


def _describe_path_argument(value: object) -> str:
    """Say what to pass as `path`, with a hint that fits what was passed."""
    expected = "the path of a file or folder, as a str or a pathlib.Path"
    if isinstance(value, Recording):
        return f"{expected}. A Recording needs no reading: pass it to afib.analyze"
    if isinstance(value, bytes | bytearray) or hasattr(value, "read"):
        return f"{expected}. Save content that is in memory to a file first"
    if isinstance(value, list | tuple) and value and isinstance(value[0], str | PathLike):
        return f"{expected}. Read recordings one at a time; for the files of one recording, pass their folder"
    if hasattr(value, "__len__"):
        return f"{expected}. For numbers in memory, use afib.from_array"
    return expected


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
    return _read(files, ReadOptions.parse(signal, fs, columns, unit), name)


def _read(files: Mapping[str, bytes], options: ReadOptions, name: str | None) -> Recording:
    with budget.open_budget(budget.Budget(sum(map(len, files.values())))):
        contents = _parse(files, options)
    name = name or min(files, key=lambda file: (suffix(file) != ".hea", file))
    return pipeline.build_recording(
        name, contents, options, lambda signal: compute_checksum(files, include_annotations=signal == "rr")
    )


def _parse(files: Mapping[str, bytes], options: ReadOptions) -> Contents:
    unpacked = decompress.unpack(files)
    ecg_names = apple_health.list_ecgs(unpacked)
    if not ecg_names:
        contents = detect_format.read_contents(unpacked, options.columns.get("ecg"))
        select_recording.select(contents, options.columns.get("ecg"))
        return contents
    ecg_files = apple_health.select_ecg(unpacked, options.columns.get("ecg"))
    contents = detect_format.read_contents(ecg_files)
    contents.source, contents.recording_names = apple_health.SOURCE, ecg_names
    if len(ecg_names) > 1:
        contents.notes.append(f"This is {quoted(stem(next(iter(ecg_files))))}, of {len(ecg_names)} ECGs.")
    return contents
