"""A recording: channels on one time grid, or beat times."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from pydantic import ValidationError

from afib.common import spans
from afib.common.arrays import Floats, Ints, Labels, Mask
from afib.common.edits import MAX_EDITS_OF_A_KIND, BeatLabel, Edits
from afib.common.html_summary import format_html_summary
from afib.common.spans import Span, Spans
from afib.common.time_format import format_duration, format_timestamp
from afib.errors import AfibError, quoted

Signal: TypeAlias = Literal["mcg", "ecg", "rr"]
SIGNAL_NAMES: dict[Signal, str] = {"mcg": "chest motion", "ecg": "ECG", "rr": "beat intervals"}
MOTION_CHANNELS = ("acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z")
_DAY_S = 86400


class BeatType(IntEnum):
    """Where a beat of an ECG starts. A sinus beat is normal even if bundle branch block widens it, as is one of AF."""

    NORMAL = 0
    SUPRAVENTRICULAR = 1
    VENTRICULAR = 2
    PACED = 3
    UNKNOWN = 4


@dataclass(frozen=True, eq=False)
class Beats:
    """Beat times, and for each pair of neighbours whether the interval between them can be trusted.

    The rest is known only for an ECG. `types` holds each beat's `BeatType`, and `groups` the number that it shares with
    the beats of the same shape, or -1. `is_quiet` marks the intervals between normal beats that hide no missed beat.
    In any signal, `reader_labels` names the type that the reader gave each beat, or is ""; `types` follows it.
    `swings_with_breathing` is set where chest motion shows that the intervals swing with the breathing.
    """

    times_s: Floats
    trusted: Mask
    types: Ints | None = None
    groups: Ints | None = None
    is_quiet: Mask | None = None
    reader_labels: Labels | None = None
    swings_with_breathing: bool = False

    @classmethod
    def from_times(cls, times_s: Floats) -> Beats:
        """Return beats with every interval trusted."""
        return cls(np.asarray(times_s, float), np.ones(max(len(times_s) - 1, 0), bool))

    def has_reader_label(self, *labels: str) -> Mask:
        """Tell, for each beat, whether the reader gave it one of these types; or any type, if none is named."""
        if self.reader_labels is None:
            return np.zeros(len(self.times_s), bool)
        return np.isin(self.reader_labels, labels) if labels else self.reader_labels != ""

    @property
    def rr_ms(self) -> Floats:
        """Every interval, NaN where it is not trusted."""
        return np.where(self.trusted, np.diff(self.times_s) * 1000, np.nan)

    @property
    def interval_spans(self) -> Spans:
        """The start and end of every interval, trusted or not."""
        return np.column_stack((self.times_s[:-1], self.times_s[1:]))

    @property
    def trusted_spans(self) -> Spans:
        """The time covered by trusted intervals."""
        return spans.merge(self.interval_spans[self.trusted])

    @property
    def heart_rate_bpm(self) -> float | None:
        """The mean rate over the trusted intervals."""
        return float(60000 / np.nanmean(self.rr_ms)) if self.trusted.any() else None


@dataclass(frozen=True, eq=False)
class Reference:
    """What the file's own annotations say. Methods never look at it.

    `symbols` holds each beat's label, and `rhythms` the times at which each named rhythm starts. `fs` is the rate
    at which the record numbers its samples, or zero.
    """

    beats_s: Floats
    af_spans: Spans | None = None
    labelled_spans: Spans | None = None
    symbols: tuple[str, ...] = ()
    rhythms: tuple[tuple[float, str], ...] = ()
    fs: float = 0.0


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """One signal of one recording, as `afib.read` and `afib.from_array` return it. Jupyter shows it as a summary.

    Attributes
    ----------
    name : str
        The path or name of the file.
    signal : {"mcg", "ecg", "rr"}
        Chest motion (mechanocardiography), an ECG, or the intervals between beats.
    data : ndarray of shape (n_channels, n_samples)
        The samples, evenly spaced and in the source's own units, with NaN in gaps. Empty for intervals.
    channels : tuple of str
        The name of each row of `data`: ``"acc_x"`` to ``"gyro_z"``, or the leads of an ECG.
    fs : float
        The sampling rate in Hz. Zero for intervals.
    duration_s : float
        The length in seconds.
    gaps : ndarray of shape (n_gaps, 2)
        The start and end, in seconds, of each stretch without data.
    notes : tuple of str
        What was detected or assumed on reading, such as the columns and the unit.

    Examples
    --------
    >>> import afib
    >>> recording = afib.read("sample_data/simulated_ecg_af.csv")
    >>> recording
    <Recording 'sample_data/simulated_ecg_af.csv': ECG, 30 s>
    >>> recording.signal, recording.channels, recording.data.shape, round(recording.fs)
    ('ecg', ('ecg',), (1, 9000), 300)
    """

    name: str
    signal: Signal
    data: Floats = field(default_factory=lambda: np.empty((0, 0)))
    channels: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    fs: float = 0.0
    # The beats of an interval recording.
    beats: Beats | None = None
    # The app or format that the file came from.
    source: str = ""
    # When the recording starts, in seconds after midnight, where the file says.
    time_of_day_s: float | None = None
    # When it starts on the file's own clock, which lines up the signals of one file.
    origin_s: float = 0.0
    simulated: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    # The signals and the numeric columns that the file holds, for reading it another way.
    available_signals: tuple[Signal, ...] = ()
    columns: tuple[str, ...] = ()
    reference: Reference | None = None
    checksum: str = ""
    # The options that the file was read with.
    read_options: Mapping[str, Any] = field(default_factory=dict)
    # The user's corrections, and the recording without them.
    edits: Edits = field(default_factory=Edits)
    original: Recording | None = None
    # Reads the ECG beside the motion, given the reason, if the user chose no signal.
    ecg_fallback: Callable[[str], Recording | None] | None = field(default=None, init=False)
    # The last result of each step: see `afib.steps.step.cached`.
    cache: dict[Any, Any] = field(default_factory=dict, init=False)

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
        """The length of the whole recording, gaps included.

        Returns
        -------
        float
            In seconds. For intervals, the time of the last beat.

        Examples
        --------
        >>> round(afib.read("sample_data/simulated_af.csv").duration_s)
        75
        """
        if self.beats is not None:
            return float(self.beats.times_s[-1]) if len(self.beats.times_s) else 0.0
        return self.data.shape[1] / self.fs

    @property
    def span_s(self) -> Span:
        """The start and end of the part to analyse."""
        start_s, end_s = self.edits.range_s or (0.0, self.duration_s)
        return start_s, min(end_s, self.duration_s)

    @property
    def selected_duration_s(self) -> float:
        """The length of the part to analyse."""
        start_s, end_s = self.span_s
        return end_s - start_s

    @cached_property
    def has_data(self) -> Mask:
        """True at the samples that any channel has."""
        return np.logical_or.reduce(np.isfinite(self.data))

    @cached_property
    def gaps(self) -> Spans:
        """The stretches without data, inside the part to analyse. Excluded stretches count as gaps.

        Returns
        -------
        ndarray of shape (n_gaps, 2)
            The start and end of each, in seconds.

        Examples
        --------
        >>> recording = afib.read("sample_data/simulated_af.csv")
        >>> recording.edited(excluded_s=[(10, 20)]).gaps.round(1).tolist()
        [[10.0, 20.0]]
        """
        with_data = self.beats.trusted_spans if self.beats is not None else spans.from_mask(self.has_data, self.fs)
        return spans.complement(with_data, *self.span_s)

    def set_ecg_fallback(self, read_ecg: Callable[[str], Recording | None]) -> None:
        """Attach the fall-back. It is no argument of the constructor, so that a changed copy does not inherit it."""
        object.__setattr__(self, "ecg_fallback", read_ecg)

    def unit(self, channel: str) -> str:
        """Return a channel's unit; empty where the file gives none."""
        return dict(zip(self.channels, self.units, strict=False)).get(channel, "")

    def find_channel_rows(self, names: str) -> list[int]:
        """Return the rows of the channels that are named, with commas between and in any case; all if none is."""
        # A channel's own name may hold commas, so whole names are taken out of the list, the longest first.
        unmatched = _between_commas(names)
        rows = []
        for row, channel in sorted(enumerate(self.channels), key=lambda pair: -len(pair[1])):
            if _between_commas(channel) in unmatched:
                unmatched = unmatched.replace(_between_commas(channel), ",")
                rows.append(row)
        if unknown := unmatched.strip(","):
            raise AfibError(
                f"This recording has no lead {quoted(unknown)}. Choose among {quoted(', '.join(self.channels), 200)}, "
                "or name none to use all."
            )
        return sorted(rows) or list(range(len(self.channels)))

    def select_channels(self, channels: tuple[str, ...]) -> Recording:
        """Keep only the named channels."""
        if channels == self.channels:
            return self
        rows = [self.channels.index(channel) for channel in channels]
        units = tuple(self.unit(channel) for channel in channels)
        return replace(self, data=self.data[rows], channels=channels, units=units)

    def edited(self, **edits: Any) -> Recording:
        """Return a copy with corrections made by hand. They replace any earlier ones.

        All times are in seconds from the start of the file, before and after the edit.

        Parameters
        ----------
        range_s : (float, float), optional
            The start and end of the only part to analyse.
        excluded_s : sequence of (float, float), optional
            The start and end of each stretch to leave out.
        added_beats_s, removed_beats_s : sequence of float, optional
            The times of beats that were missed, and of detections that are not beats.
        rejected_s : sequence of (float, float), optional
            The start and end of each stretch that is not AF, whatever the model says. A part of an episode trims
            it, and a remainder under 2 s is dropped.
        marked_s : sequence of (float, float), optional
            The start and end of each stretch that is AF, whatever the model or `rejected_s` says. It counts in the
            episodes, the burden and the verdict, and the headline says that it is yours. An unreadable recording
            keeps that verdict.
        beat_types : sequence of (float, str), optional
            The time of a beat, to within 0.1 s, and its type: ``"normal"``, ``"supraventricular"``,
            ``"ventricular"``, ``"paced"``, ``"early"`` or ``"unknown"``. In an ECG, early means supraventricular.
        group_types : sequence of (float, str), optional
            The same, for that beat and all of its shape in an ECG. `beat_types` overrules it.

        Returns
        -------
        Recording
            With no arguments, the recording as it was read.

        Raises
        ------
        AfibError
            If an edit is not one of these, is not given in seconds, or selects no part of the recording; or if one of
            the last three has over 5,000 entries.

        Examples
        --------
        >>> recording = afib.read("sample_data/simulated_rr_paroxysmal.csv")
        >>> afib.analyze(recording).verdict
        'af'
        >>> afib.analyze(recording.edited(range_s=(0, 1800))).verdict
        'not_af'
        >>> afib.analyze(recording.edited(range_s=(0, 1800), marked_s=[(600, 720)])).to_dict()["headline"]
        'The reader marked AF; the model found none'
        """
        try:
            new_edits = Edits(**edits)
        except ValidationError as error:
            raise AfibError(_explain_invalid_edit(error)) from None
        same_gaps = (new_edits.range_s, new_edits.excluded_s) == (self.edits.range_s, self.edits.excluded_s)
        original = self.original or self
        copy = replace(self if same_gaps else original._masked(new_edits), edits=new_edits, original=original)
        if same_gaps:  # only beats changed, so the slow steps before them still hold
            copy.cache.update(self.cache)
        return copy

    @property
    def without_corrections(self) -> Recording:
        """The same time range, without the other edits.

        Whatever is chosen for a recording as a whole is chosen on this, so that an edit changes only its neighbourhood.
        """
        range_only = Edits(range_s=self.edits.range_s)
        if self.original is None or self.edits == range_only:
            return self
        if range_only.range_s is None:
            return self.original
        cached = self.original.cache.get("uncorrected")
        if cached is None or cached.edits != range_only:
            cached = self.original.cache["uncorrected"] = replace(self.original._masked(range_only), edits=range_only)
        return cached

    def format_time(self, time_s: float) -> str:
        """Write a time from the start, with the time of day where that is known."""
        if self.time_of_day_s is None:
            return format_timestamp(time_s)
        return f"{format_timestamp(time_s)} ({self.format_time_of_day(time_s)} on the clock)"

    def format_time_of_day(self, time_s: float) -> str:
        """Write the time of day; empty where the file does not give it."""
        if self.time_of_day_s is None:
            return ""
        return format_timestamp(round(self.time_of_day_s + time_s) % _DAY_S).zfill(8)

    def _masked(self, edits: Edits) -> Recording:
        start_s, end_s = edits.range_s or (0, self.duration_s)
        if not 0 <= start_s < min(end_s, self.duration_s):
            raise AfibError(
                f"The time range {start_s:g} to {end_s:g} s is empty: choose one between 0 and {self.duration_s:.0f} s."
            )
        outside = spans.complement(spans.from_pairs([(start_s, end_s)]), 0, self.duration_s)
        dropped = np.vstack((outside, edits.excluded_spans))
        if self.beats is not None:
            is_dropped = spans.overlap_s(dropped, self.beats.interval_spans) > 1e-9
            return replace(self, beats=Beats(self.beats.times_s, self.beats.trusted & ~is_dropped))
        mask = spans.to_mask(dropped, self.data.shape[1], self.fs)
        return replace(self, data=np.where(mask, np.nan, self.data) if mask.any() else self.data)

    def clip(self, start_s: float, end_s: float) -> Recording:
        """Cut a piece of a waveform out as a recording of its own, with time starting at zero."""
        piece = self.data[:, round(start_s * self.fs) : round(end_s * self.fs)]
        return replace(self, data=piece, reference=None, edits=Edits(), original=None, time_of_day_s=None)

    def __repr__(self) -> str:
        return f"<Recording {self.name!r}: {SIGNAL_NAMES[self.signal]}, {format_duration(self.duration_s)}>"

    def _repr_html_(self) -> str:
        rows = {"Signal": SIGNAL_NAMES[self.signal], "Length": format_duration(self.duration_s)}
        if self.beats is None:
            rows |= {"Channels": ", ".join(self.channels), "Sampling rate": f"{self.fs:.5g} Hz"}
        else:
            rows["Beats"] = f"{len(self.beats.times_s):,}"
        rows["Gaps"] = (
            f"{len(self.gaps):,} ({spans.total_duration_s(self.gaps):,.1f} s in all)" if len(self.gaps) else "none"
        )
        return format_html_summary(self.name, rows, {"Notes": self.notes, "Warnings": self.caveats})

    @property
    def caveats(self) -> list[str]:
        """Whether the recording is simulated or edited, and then the reader's `warnings`."""
        caveats = ["This recording is simulated." if self.simulated else "", self.edits.describe(), *self.warnings]
        return [caveat for caveat in caveats if caveat]


def _explain_invalid_edit(error: ValidationError) -> str:
    fault = error.errors()[0]
    name = fault["loc"][0]
    if fault["type"] == "too_long" and len(fault["loc"]) == 1 and name != "range_s":
        return f"{name} has too many entries. The limit is {MAX_EDITS_OF_A_KIND:,}."
    if name in ("beat_types", "group_types"):
        labels = ", ".join(get_args(BeatLabel))
        return f"{name} is not a valid edit. Give pairs of a time in seconds and a type: {labels}."
    return f"{name} is not a valid edit. Give times in seconds."


def _between_commas(names: str) -> str:
    """Write "I, V1" as ",i,v1,", so that a search for ",i," finds only the whole name."""
    return f",{','.join(name.strip() for name in names.casefold().split(','))},"
