"""A recording: channels on one time grid, or beat times."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from pydantic import ValidationError

from afib.common import spans
from afib.common.arrays import Floats, Mask
from afib.common.edits import Edits
from afib.common.spans import Span, Spans
from afib.errors import AfibError, quoted

Signal: TypeAlias = Literal["mcg", "ecg", "rr"]
SIGNAL_NAMES: dict[Signal, str] = {"mcg": "chest motion", "ecg": "ECG", "rr": "beat intervals"}
MOTION_CHANNELS = ("acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z")
_DAY_S = 86400


@dataclass(frozen=True, eq=False)
class Beats:
    """Beat times, and for each pair of neighbours whether the interval between them can be trusted.

    `odd` marks the beats of another shape than the usual one, where the signal shows that.
    """

    times_s: Floats
    trusted: Mask
    odd: Mask | None = None

    @classmethod
    def at(cls, times_s: Floats) -> Beats:
        """Return beats with every interval trusted."""
        return cls(np.asarray(times_s, float), np.ones(max(len(times_s) - 1, 0), bool))

    @property
    def rr_ms(self) -> Floats:
        """Every interval, NaN where it is not trusted."""
        return np.where(self.trusted, np.diff(self.times_s) * 1000, np.nan)

    @property
    def intervals(self) -> Spans:
        """The start and end of every interval, trusted or not."""
        return np.column_stack((self.times_s[:-1], self.times_s[1:]))

    @property
    def readable(self) -> Spans:
        """The time covered by trusted intervals."""
        return spans.merge(self.intervals[self.trusted])

    @property
    def heart_rate_bpm(self) -> float | None:
        """The mean rate over the trusted intervals."""
        return float(60000 / np.nanmean(self.rr_ms)) if self.trusted.any() else None


@dataclass(frozen=True, eq=False)
class Reference:
    """What the file's own annotations say. Methods never look at it.

    `symbols` holds each beat's label, and `rhythms` the times at which each named rhythm starts.
    """

    beats_s: Floats
    af: Spans | None = None
    labelled: Spans | None = None
    symbols: tuple[str, ...] = ()
    rhythms: tuple[tuple[float, str], ...] = ()


@dataclass(frozen=True, eq=False)
class Recording:
    """One signal of one recording.

    Attributes
    ----------
    data
        One row a channel, at `fs` samples a second, NaN in gaps. No rows for intervals.
    beats
        The beats of an interval recording.
    time_of_day_s, origin_s
        When it starts: in seconds after midnight, where the file says; and on the file's own clock, which lines
        up the signals of one file.
    notes
        What was detected or assumed on reading.
    offered, columns
        The signals and the numeric columns that the file holds, for reading it another way.
    reading
        The options that it was read with.
    edits, original
        Corrections made by hand, and the recording without them.
    instead
        A way to the ECG beside the motion, given the reason, if no signal was chosen. A changed copy has none.
    """

    name: str
    signal: Signal
    data: Floats = field(default_factory=lambda: np.empty((0, 0)), repr=False)
    channels: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    fs: float = 0.0
    beats: Beats | None = field(default=None, repr=False)
    source: str = ""
    time_of_day_s: float | None = None
    origin_s: float = 0.0
    simulated: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    offered: tuple[Signal, ...] = ()
    columns: tuple[str, ...] = ()
    reference: Reference | None = field(default=None, repr=False)
    checksum: str = ""
    reading: Mapping[str, Any] = field(default_factory=dict, repr=False)
    edits: Edits = field(default_factory=Edits, repr=False)
    original: Recording | None = field(default=None, repr=False)
    instead: list[Callable[[str], Recording | None]] = field(default_factory=list, init=False, repr=False)
    cache: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.signal == "rr":
            if self.beats is None:
                raise AfibError("An interval recording needs beats.")
        elif self.data.ndim != 2 or len(self.data) != len(self.channels) or not self.data.size:
            raise AfibError(f"Expected one row of samples a channel, not an array of shape {self.data.shape}.")
        elif not 0 < self.fs < np.inf:
            raise AfibError(f"The sampling rate must be a positive number, not {self.fs}.")

    @property
    def duration_s(self) -> float:
        if self.beats is not None:
            return float(self.beats.times_s[-1]) if len(self.beats.times_s) else 0.0
        return self.data.shape[1] / self.fs

    @property
    def span_s(self) -> Span:
        """The start and end of the part to analyse."""
        start_s, end_s = self.edits.range_s or (0.0, self.duration_s)
        return start_s, min(end_s, self.duration_s)

    @cached_property
    def present(self) -> Mask:
        """True at the samples that any channel has."""
        return np.logical_or.reduce(np.isfinite(self.data))

    @cached_property
    def gaps(self) -> Spans:
        """The stretches without data, inside the part to analyse."""
        found = self.beats.readable if self.beats is not None else spans.from_mask(self.present, self.fs)
        return spans.complement(found, *self.span_s)

    def unit(self, channel: str) -> str:
        """Return a channel's unit; empty where the file gives none."""
        return dict(zip(self.channels, self.units, strict=False)).get(channel, "")

    def rows(self, names: str) -> list[int]:
        """Return the rows of the channels that are named, with commas between and in any case; all if none is."""
        rest = f",{','.join(name.strip() for name in names.casefold().split(','))},"
        found: list[int] = []
        for row, channel in sorted(enumerate(self.channels), key=lambda pair: -len(pair[1])):
            if (name := f",{','.join(part.strip() for part in channel.casefold().split(','))},") in rest:
                rest, found = rest.replace(name, ","), [*found, row]
        if unknown := rest.strip(","):
            raise AfibError(
                f"This recording has no lead {quoted(unknown)}. Choose among {quoted(', '.join(self.channels), 200)}, "
                "or name none to use all."
            )
        return sorted(found) or list(range(len(self.channels)))

    def select(self, channels: tuple[str, ...]) -> Recording:
        """Keep only the named channels."""
        if channels == self.channels:
            return self
        rows = [self.channels.index(channel) for channel in channels]
        units = tuple(self.unit(channel) for channel in channels)
        return replace(self, data=self.data[rows], channels=channels, units=units)

    def edited(self, **edits: Any) -> Recording:
        """Return the recording with corrections made by hand, in place of any earlier ones. Times stay the file's.

        Parameters
        ----------
        range_s
            Start and end of the only part to analyse.
        excluded_s
            Pairs of start and end to leave out.
        added_beats_s, removed_beats_s
            Times of beats that were missed, and of beats that are none.
        rejected_s
            Pairs of start and end that are not AF, whatever the model says.
        """
        try:
            wanted = Edits(**edits)
        except ValidationError as error:
            raise AfibError(f"{error.errors()[0]['loc'][0]} is not a valid edit. Give times in seconds.") from None
        same_gaps = (wanted.range_s, wanted.excluded_s) == (self.edits.range_s, self.edits.excluded_s)
        original = self.original or self
        changed = replace(self if same_gaps else original._masked(wanted), edits=wanted, original=original)
        if same_gaps:  # only beats changed, so the slow steps before them still hold
            changed.cache.update(self.cache)
        return changed

    @property
    def uncorrected(self) -> Recording:
        """The same time range, without the other edits.

        Whatever is chosen for a recording as a whole is chosen on this, so that an edit changes only its neighbourhood.
        """
        plain = Edits(range_s=self.edits.range_s)
        if self.original is None or self.edits == plain:
            return self
        if plain.range_s is None:
            return self.original
        if (kept := self.original.cache.get("uncorrected")) is None or kept.edits != plain:
            kept = self.original.cache["uncorrected"] = replace(self.original._masked(plain), edits=plain)
        return kept

    def when(self, time_s: float) -> str:
        """Write a time from the start, with the time of day where that is known."""
        if self.time_of_day_s is None:
            return spans.timestamp(time_s)
        return f"{spans.timestamp(time_s)} ({self.clock(time_s)} on the clock)"

    def clock(self, time_s: float) -> str:
        """Write the time of day; empty where the file does not give it."""
        return (
            "" if self.time_of_day_s is None else spans.timestamp(round(self.time_of_day_s + time_s) % _DAY_S).zfill(8)
        )

    def _masked(self, edits: Edits) -> Recording:
        start_s, end_s = edits.range_s or (0, self.duration_s)
        if not 0 <= start_s < min(end_s, self.duration_s):
            raise AfibError(
                f"The time range {start_s:g} to {end_s:g} s is empty: choose one between 0 and {self.duration_s:.0f} s."
            )
        outside = spans.complement(spans.of([(start_s, end_s)]), 0, self.duration_s)
        dropped = np.vstack((outside, np.sort(spans.of(edits.excluded_s))))
        if self.beats is not None:
            inside = spans.covered(dropped, self.beats.intervals) > 1e-9
            return replace(self, beats=Beats(self.beats.times_s, self.beats.trusted & ~inside))
        mask = spans.to_mask(dropped, self.data.shape[1], self.fs)
        return replace(self, data=np.where(mask, np.nan, self.data) if mask.any() else self.data)

    def clip(self, start_s: float, end_s: float) -> Recording:
        """Cut a piece of a waveform out as a recording of its own, with time starting at zero."""
        piece = self.data[:, round(start_s * self.fs) : round(end_s * self.fs)]
        return replace(self, data=piece, reference=None, edits=Edits(), original=None, time_of_day_s=None)
