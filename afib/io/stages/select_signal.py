"""Find every signal in a recording's tables, and select the one to analyse."""

from dataclasses import dataclass
from typing import NoReturn

from afib.errors import AmbiguousFileError, quoted
from afib.io import vocabulary
from afib.io.contents import Contents, Table
from afib.io.options import ReadOptions
from afib.io.stages import check_plausibility, identify_columns
from afib.io.stages.identify_columns import Stream
from afib.recording import SIGNAL_NAMES, Signal


@dataclass(frozen=True, eq=False)
class Selection:
    """The streams of one signal, and all the signals that there were to select from."""

    signal: Signal
    streams: list[Stream]
    available_signals: tuple[Signal, ...]


def select(contents: Contents, options: ReadOptions) -> Selection:
    """Select the wanted signal; by default, the first of chest motion, ECG and intervals."""
    streams = _find_streams(contents, options)
    available = tuple(signal for signal in SIGNAL_NAMES if any(stream.signal == signal for stream in streams))
    if not available:
        _refuse_unrecognised(contents, options)
    signal = options.wanted_signal or available[0]
    if signal not in available:
        raise AmbiguousFileError(
            f"The {contents.phrases.noun} holds {' and '.join(SIGNAL_NAMES[other] for other in available)}, "
            f"not {SIGNAL_NAMES[signal]}. Choose a signal that it holds, or {contents.phrases.name_columns}."
        )
    streams = [stream for stream in streams if stream.signal == signal]
    _require_one_recording(streams)
    return Selection(signal, streams, available)


def _find_streams(contents: Contents, options: ReadOptions) -> list[Stream]:
    """Go by the user's roles; or else by the columns' names; and last by their values."""
    tables = contents.tables
    chosen_time: dict[Table, str] = {}
    if "time" in options.columns:
        table, name = identify_columns.locate_column(tables, options.columns["time"])
        chosen_time[table] = name
    streams = identify_columns.find_by_role(tables, options.columns)
    if not streams:
        streams = [stream for table in tables for stream in identify_columns.find_by_name(table)]
    has_ecg = any(stream.signal == "ecg" for stream in streams)
    may_hide_ecg = len(tables) > 1 and not options.columns and not has_ecg
    if not streams or may_hide_ecg:
        recognised_tables = [stream.table for stream in streams]
        signal = None if recognised_tables else options.wanted_signal
        questions = []
        for table in tables:
            if _is_worth_guessing(table, recognised_tables, is_only_table=len(tables) == 1):
                try:
                    streams += identify_columns.find_by_values(table, signal, options.fs, chosen_time.get(table))
                except AmbiguousFileError as question:
                    questions.append(question)
        if questions and not streams:
            raise questions[0]
    for stream in streams:
        stream.time_column = chosen_time.get(stream.table, stream.time_column)
    return streams


def _is_worth_guessing(table: Table, recognised_tables: list[Table], *, is_only_table: bool) -> bool:
    """A guess is made only for a table in which no name is known, and beside known tables only with a clue."""
    if table in recognised_tables:
        return False
    if table.signal_hint or any(vocabulary.parse(name).unit in vocabulary.BODY_VOLTAGES for name in table.columns):
        return True
    return not recognised_tables and (is_only_table or not table.has_header)


def _refuse_unrecognised(contents: Contents, options: ReadOptions) -> NoReturn:
    phrases = contents.phrases
    check_plausibility.refuse_unsupported_signals(contents.tables, phrases)
    check_plausibility.refuse_heart_rates(contents.tables, phrases)
    raise AmbiguousFileError(
        "No accelerometer, gyroscope, ECG or interval column was recognised among "
        f"{identify_columns.format_labels(contents.tables)}. Say which column is which ({phrases.column_option}), "
        f"or {phrases.supply.lower()} one of these signals.",
        candidates=identify_columns.offer_unrecognised(contents.tables, options.fs),
    )


def _require_one_recording(streams: list[Stream]) -> None:
    """Refuse files that hold the same sensor twice, unless they are one app's versions of it."""
    for kind in {stream.kind for stream in streams}:
        files = sorted({stream.table.name for stream in streams if stream.kind == kind})
        if len({vocabulary.without_sensor_words(name) for name in files}) > 1:
            raise AmbiguousFileError(
                f"{quoted(files[0])} and {quoted(files[-1])} look like separate recordings. Give one at a time, say "
                "which column to read, or use the Batch page or afib batch."
            )
