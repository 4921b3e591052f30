"""Make a recording from numbers in memory."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from afib.errors import AfibError, quoted, require_type
from afib.io import pipeline, vocabulary
from afib.io.contents import Table
from afib.io.options import ReadOptions
from afib.io.parsing import array_table
from afib.recording import SIGNAL_NAMES, Recording, Signal


def from_array(
    data: ArrayLike | pd.Series | pd.DataFrame,
    fs: float | None = None,
    *,
    signal: Signal,
    channels: str | Sequence[str] | None = None,
    unit: str | None = None,
) -> Recording:
    """Make a recording from an array, a list, a Series or a DataFrame.

    The numbers pass the same checks, and give the same result, as they would in a CSV file. They are copied.

    Parameters
    ----------
    data : array_like, Series or DataFrame, shape (n_samples,) or (n_samples, n_channels)
        A row for each sample or beat, and a column for each channel. Waveforms may be in any unit. NaN, masked and
        missing values are gaps. A DataFrame's column names tell the channels, and columns of other signals or of
        text are left out. Times may be in a column such as ``time_s``, or in the index.
    fs : float, optional
        The sampling rate in Hz: at least 40 for chest motion, and 90 for an ECG. A waveform needs it unless `data`
        has times, which it overrides. Intervals and beat times take none.
    signal : {"mcg", "ecg", "rr"}
        Chest motion, ECG, or beat intervals. For ``"rr"``, values that keep rising are taken as beat times.
    channels : str or sequence of str, optional
        A name for each column: ``acc_x`` to ``gyro_z``, a lead such as ``II``, ``rr``, ``beats`` or ``time``. Names
        that a DataFrame already has select those columns. Without names, every column of an ECG is a lead, and
        chest motion is ``acc_z`` (one column), ``acc_x`` to ``acc_z`` (three), or these and ``gyro_x`` to
        ``gyro_z`` (six).
    unit : {"s", "ms"}, optional
        The unit of intervals or beat times. By default, the one that their name states or that their size suggests.
        Waveforms take none.

    Returns
    -------
    Recording
        Its own ``data`` has a row for each channel.

    Raises
    ------
    AfibError
        If an argument is wrong, or the numbers cannot be that signal. The message gives the cause and what to do.

    See Also
    --------
    afib.read : Read a recording from a file.
    afib.analyze : Judge whether a recording shows atrial fibrillation.

    Examples
    --------
    Beat intervals in milliseconds:

    >>> import afib
    >>> recording = afib.from_array([800, 640, 910, 650], signal="rr", unit="ms")
    >>> round(recording.duration_s, 3)
    3.0

    Chest motion in a DataFrame, whose time column gives the rate:

    >>> import pandas as pd
    >>> frame = pd.read_csv("sample_data/simulated_af.csv", comment="#")
    >>> recording = afib.from_array(frame, signal="mcg")
    >>> round(recording.fs), len(recording.channels)
    (100, 6)
    >>> afib.analyze(recording).verdict
    'af'

    One axis of it, as a plain array:

    >>> afib.from_array(frame["gyro_y"].to_numpy(), 100, signal="mcg", channels="gyro_y").channels
    ('gyro_y',)
    """
    if isinstance(data, str | PathLike):
        raise AfibError(
            f"`data` must be numbers, not text or a path such as {quoted(data)}. For a path, use afib.read."
        )
    if isinstance(data, Recording):
        raise AfibError("`data` is a Recording already. Pass it to afib.analyze.")
    options, names = _parse_options(signal, fs, unit), _parse_channels(channels)
    contents = array_table.to_contents(data, signal, names, unit)
    (table,) = contents.tables
    recording = pipeline.build_recording(table.name, contents, options, lambda _: _compute_checksum(table))
    return replace(recording, warnings=(*recording.warnings, *_warn_of_unknown_channels(recording, names or [])))


def _parse_options(signal: Any, fs: Any, unit: Any) -> ReadOptions:
    require_type(signal, str, "signal", '"mcg" for chest motion, "ecg", or "rr" for beat intervals')
    if signal in ("mcg", "ecg") and unit is not None:
        raise AfibError(
            f"`unit` is for intervals only. Leave it out: {SIGNAL_NAMES[signal]} may be in any unit, "
            "which does not change the result."
        )
    if signal == "rr" and fs is not None:
        raise AfibError(
            'Intervals and beat times have no sampling rate. Leave out `fs`, and pass unit="s" or unit="ms". '
            "If these are numbers of samples, first divide them by their rate to get seconds."
        )
    return ReadOptions.parse(signal, fs, None, unit)


def _parse_channels(channels: Any) -> list[str] | None:
    if channels is None:
        return None
    if isinstance(channels, str):
        return [channels]
    expected = "a list with a name for each column, in order, such as ['acc_x', 'acc_y', 'acc_z']"
    if isinstance(channels, set | frozenset | dict) or not isinstance(channels, Iterable):
        require_type(channels, list, "channels", expected)
    names = list(channels)
    for index, name in enumerate(names):
        require_type(name, str, f"channels[{index}]", expected)
        if name in names[:index]:
            raise AfibError(f"`channels` has {quoted(name)} twice. Give each column a name of its own.")
    return [str(name) for name in names]  # NumPy's strings would show in every repr


def _warn_of_unknown_channels(recording: Recording, names: list[str]) -> list[str]:
    """Name the `channels` that were left out only because their names, unlike the others', mean nothing to afib."""
    roles = {name: vocabulary.parse(name).role for name in names}
    if not any(role in vocabulary.SIGNAL_ROLES for role in roles.values()):
        return []
    return [
        f"In column {number}, the channel {quoted(name)} was left out, because its name does not say what it is. "
        "To use it, name it like the others."
        for number, (name, role) in enumerate(roles.items(), 1)
        if not role and vocabulary.without_unit(name) not in recording.channels
    ]


def _compute_checksum(table: Table) -> str:
    digest = hashlib.sha256()
    for name, values in table.columns.items():
        digest.update(name.encode(errors="replace"))
        digest.update(values.data)
    return digest.hexdigest()
