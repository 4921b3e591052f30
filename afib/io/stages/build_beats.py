"""Make a recording from intervals or beat times. Irregular beats are evidence, and are never corrected."""

import numpy as np

from afib.common.arrays import Floats, Ints
from afib.errors import AfibError, AmbiguousFileError, quoted
from afib.io import limits, rate_warnings, vocabulary
from afib.io.contents import Contents
from afib.io.options import ReadOptions
from afib.io.phrases import Phrases
from afib.io.readings import candidates, columns, questions
from afib.io.stages import repair_timestamps, verify_intervals
from afib.io.stages.identify_columns import Stream
from afib.io.vocabulary import SECONDS_PER_UNIT
from afib.recording import Beats, Recording

_MIN_FILLED_FRACTION = 0.8  # of a column's rows, for its empty cells to count as lost beats
_MAX_FIRST_BEAT_S = 3600  # a later first beat is timed by a clock, and not from the start of the recording


def assemble(name: str, stream: Stream, contents: Contents, options: ReadOptions) -> Recording:
    """Make a recording of one column of intervals or beat times."""
    column, phrases, fs = next(iter(stream.columns.values())), contents.phrases, options.fs
    values = stream.table.columns[column]
    finite, holds_beat_times = values[np.isfinite(values)], stream.kind == "beats"
    intervals = np.diff(finite) if holds_beat_times else finite
    if not (intervals > 0).any() or (holds_beat_times and (intervals < 0).any()):
        raise AfibError(
            f"{quoted(column)} holds neither positive intervals nor rising beat times. "
            "Choose another column or another kind of signal."
        )
    stated_unit = options.unit or vocabulary.parse(column).unit
    may_be_sample_numbers = holds_beat_times and not (finite % 1).any()
    if stated_unit not in SECONDS_PER_UNIT and (
        stated_unit == "samples" or columns.is_named_as_sample_numbers(column, values) or (fs and may_be_sample_numbers)
    ):
        if not fs:
            raise AmbiguousFileError(
                f"{quoted(column)} holds numbers of samples, not times. {phrases.fix_sample_numbers}.",
                candidates=[candidates.offer_sample_numbers(values, None, options.to_dict())]
                if holds_beat_times
                else [],
            )
        values, intervals, stated_unit = values / fs, intervals / fs, "s"
        contents.notes.append(f"{quoted(column)} was read as numbers of samples at {fs:g} Hz.")
    unit = stated_unit if stated_unit in SECONDS_PER_UNIT else _guess_unit(intervals, phrases)
    values_s, positive_intervals = values * SECONDS_PER_UNIT[unit], intervals[intervals > 0]
    limits.check_duration(float(positive_intervals.sum()) * SECONDS_PER_UNIT[unit], phrases)
    warnings: list[str] = []
    if holds_beat_times:
        beats = _build_from_times(values_s, is_annotation=contents.reference is not None)
    else:
        beats = _build_from_intervals(stream, values_s, contents, options, warnings)
    limits.check_duration(beats.times_s[-1], phrases)

    rate_bpm = float(60 / (np.median(positive_intervals) * SECONDS_PER_UNIT[unit]))
    warnings += rate_warnings.warn_of_impossible_heart_rate(
        rate_bpm, "Read so,", "Check the unit and the sampling rate."
    )
    meaning = "beat times" if holds_beat_times else "intervals"
    summary = f"{quoted(column)} was read as {meaning} in {unit}, which makes the median rate {rate_bpm:.0f} bpm."
    if unit == stated_unit:
        return Recording(name, "rr", beats=beats, notes=(summary,), warnings=tuple(warnings))
    if may_be_sample_numbers:
        summary += f" If they are numbers of samples, {phrases.fix_possible_sample_numbers}."
    return Recording(name, "rr", beats=beats, warnings=(summary, *warnings))


def _guess_unit(intervals: Floats, phrases: Phrases) -> str:
    if unit := columns.guess_interval_unit(intervals[intervals > 0]):
        return unit
    if columns.has_size_of_heart_rate(intervals):
        raise questions.ask_for_more_than_a_heart_rate(phrases)
    raise AfibError(
        f"The median interval, {np.median(intervals):g}, is not a heart's in seconds or in milliseconds. "
        "Check the column, or give its unit."
    )


def _build_from_times(times_s: Floats, *, is_annotation: bool) -> Beats:
    times_s = np.unique(times_s[np.isfinite(times_s)])
    if is_annotation or 0 <= times_s[0] < _MAX_FIRST_BEAT_S:
        return Beats.from_times(times_s)
    return Beats.from_times(times_s - times_s[0])


def _build_from_intervals(
    stream: Stream, column_s: Floats, contents: Contents, options: ReadOptions, warnings: list[str]
) -> Beats:
    table, timestamps_s = stream.table, None
    if stream.time_column:
        timestamps_s = repair_timestamps.convert_to_seconds(table, stream.time_column, contents.notes, max_step_s=5)
    rows = _find_beat_rows(column_s, timestamps_s)
    trusted = column_s[rows] > 0
    rr_s = np.where(trusted, column_s[rows], np.median(column_s[rows][trusted]))
    if not trusted.all():
        warnings.append(f"{(~trusted).sum():,} intervals are empty, zero or negative, and count as gaps.")
    for name, flags in table.columns.items():
        if vocabulary.parse(name).role == "blocker" and (is_disturbed := flags[rows] == 1).any():
            trusted &= ~is_disturbed
            warnings.append(f"The sensor marked {is_disturbed.sum():,} intervals as disturbed; they are left out.")
    if timestamps_s is None:
        is_named = any(vocabulary.parse(name).role == "rr" for name in stream.columns.values())
        rr_s, trusted = verify_intervals.match_to_content(
            rr_s, trusted, contents.phrases, warnings, is_stated=is_named or options.is_signal_chosen
        )
    else:
        rr_s, trusted = verify_intervals.match_to_clock(
            rr_s, trusted, timestamps_s[rows], table.name, contents.phrases, warnings
        )
    return Beats(np.append(0, np.cumsum(rr_s)), trusted)


def _find_beat_rows(column_s: Floats, timestamps_s: Floats | None) -> Ints:
    """Return the rows that stand for a beat each.

    Empty cells are lost beats, unless the column is filled only now and then, or adds up to its clock without them.
    """
    filled_rows = np.flatnonzero(np.isfinite(column_s))
    if len(filled_rows) < _MIN_FILLED_FRACTION * len(column_s):
        return filled_rows
    all_rows = np.arange(filled_rows[0], filled_rows[-1] + 1)
    if timestamps_s is not None:
        empty_cells_s = (len(all_rows) - len(filled_rows)) * np.median(column_s[filled_rows])
        clock_s = timestamps_s[filled_rows[-1]] - timestamps_s[filled_rows[0]]
        if clock_s - column_s[filled_rows[1:]].sum() < empty_cells_s / 2:
            return filled_rows
    return all_rows
