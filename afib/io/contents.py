"""What a format's reader hands on: tables of numbers, before any column is given a meaning."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from afib.common.arrays import Floats
from afib.io.phrases import FILE, Phrases
from afib.recording import Reference, Signal

_MAX_MAGNITUDE = 1e20  # beyond any reading or timestamp, and its square still fits the arithmetic


def as_samples(values: ArrayLike, dtype: DTypeLike = float) -> Floats:
    """Return numbers as floats, with NaN for what is infinite or absurdly large."""
    with np.errstate(all="ignore"):
        samples = np.array(values, dtype)
        samples[~(np.abs(samples) < _MAX_MAGNITUDE)] = np.nan
    return samples


@dataclass(eq=False)
class Table:
    """Numeric columns of equal length, by name. A name may end in a unit in brackets.

    Attributes
    ----------
    name
        The file or sheet, which may tell the sensor.
    fs
        The rate that the file states, if any.
    signal_hint
        What the format says that columns without a telling name hold.
    unsupported_signal
        What the text above them says that they hold, if that is a signal that afib does not analyse.
    has_header
        False where the file has no header, and the names are "column 1" and so on.
    clock_columns
        Columns that were dates or times of day, and are now seconds.
    rate_doubt
        What the file says of its rate, where that does not settle it. It follows the file's name in a question.
    recording
        Which of a file's several recordings this belongs to.
    """

    name: str
    columns: dict[str, Floats]
    fs: float | None = None
    signal_hint: Signal | None = None
    has_header: bool = True
    clock_columns: tuple[str, ...] = ()
    unsupported_signal: str = ""
    rate_doubt: str = ""
    recording: str = ""


@dataclass(eq=False)
class Contents:
    """All that a recording's files, or an array, hold.

    `pauses` are pairs of the time at which the clock stood still and for how long, in seconds. `time_of_day_s` is when
    the first sample was taken, in seconds after midnight. `recording_names` lists the recordings of an export, of
    which this is one.
    """

    source: str = ""
    tables: list[Table] = field(default_factory=list)
    reference: Reference | None = None
    pauses: list[tuple[float, float]] = field(default_factory=list)
    simulated: bool = False
    time_of_day_s: float | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    recording_names: tuple[str, ...] = ()
    phrases: Phrases = FILE

    def add(self, other: "Contents") -> None:
        """Take in what another file of the same recording holds."""
        self.source = self.source or other.source
        self.tables += other.tables
        self.reference = self.reference or other.reference
        self.time_of_day_s = self.time_of_day_s or other.time_of_day_s
        self.recording_names = self.recording_names or other.recording_names
        self.pauses += other.pauses
        self.simulated |= other.simulated
        self.notes += other.notes
        self.warnings += other.warnings
