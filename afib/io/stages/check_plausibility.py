"""Check what was assumed against what the file itself shows: its names, its clock, and the shape of its values."""

import numpy as np

from afib.errors import AmbiguousFileError, quoted
from afib.io import rate_warnings, vocabulary
from afib.io.contents import Table
from afib.io.options import ReadOptions
from afib.io.phrases import Phrases
from afib.io.readings import columns, questions, scores
from afib.io.readings.scores import Clues, Reading
from afib.io.stages import read_content
from afib.io.stages.identify_columns import Stream
from afib.recording import SIGNAL_NAMES, Recording

_MAX_MOTION_SAMPLES = 60_000  # to inspect
_MIN_COARSE_STEP_G = 0.004  # the heart shakes the chest by about as much


def check_waveform(recording: Recording, stream: Stream, options: ReadOptions, phrases: Phrases) -> list[str]:
    """Return warnings of what the names, the clock or the samples contradict."""
    warnings = [
        f"By its name {quoted(name)} is {signal}. It was read as you chose, so the result may be void."
        for name in stream.columns.values()
        if (signal := vocabulary.parse(name).unsupported_signal)
    ]
    if options.is_signal_chosen and not warnings:
        warnings += _warn_of_smooth_wave(recording, stream)
    file_hz = _find_file_rate(stream) if options.fs else None
    warnings += rate_warnings.warn_on_reading(recording, options.fs, file_hz, phrases)
    return warnings + _warn_of_coarse_steps(recording, phrases)


def _warn_of_smooth_wave(recording: Recording, stream: Stream) -> list[str]:
    """Warn where the user called a lone column without a name a waveform, and a smooth wave clearly wins."""
    name, *other_names = stream.columns.values()
    if other_names or vocabulary.parse(name).role in vocabulary.SIGNAL_ROLES or stream.table.signal_hint:
        return []
    if scores.find_winner(scores.score_column(recording.data[0], Clues(recording.fs))) is not Reading.SMOOTH_WAVE:
        return []
    return [
        f"These values are a smooth wave with no sharp beats. They were read as {SIGNAL_NAMES[recording.signal]}, "
        "as you chose. If they are a pulse wave (PPG), the result is void."
    ]


def _find_file_rate(stream: Stream) -> float | None:
    """Return the rate that the file states, or that its time column shows."""
    if stream.time_column and columns.is_row_count(stream.table.columns[stream.time_column]):
        return None
    return read_content.find_rate(stream.table, stream.time_column)


def _warn_of_coarse_steps(recording: Recording, phrases: Phrases) -> list[str]:
    """Warn of an accelerometer that is rounded so coarsely that it hides the heart, if there is no gyroscope."""
    if not all(channel.startswith("acc") for channel in recording.channels):
        return []
    acceleration = recording.data[:, :_MAX_MOTION_SAMPLES]
    steps = np.abs(np.diff(acceleration))
    steps = steps[steps > 0]
    gravity = np.linalg.norm(np.median(np.nan_to_num(acceleration), axis=1))
    if not len(steps) or not columns.is_gravity(np.array([gravity])) or steps.min() < _MIN_COARSE_STEP_G * gravity:
        return []
    return [
        f"The accelerometer's readings are rounded to coarse steps of {steps.min() / gravity:.2g} g, which can hide "
        f"the heartbeat. {phrases.supply} more decimals, choose a finer range, or record the gyroscope too."
    ]


def refuse_unsupported_signals(tables: list[Table], phrases: Phrases) -> None:
    """Refuse tables in which no column was recognised, if one is named as a signal that afib does not analyse."""
    for table in tables:
        for name in table.columns:
            if signal := vocabulary.parse(name).unsupported_signal:
                raise questions.ask_for_a_supported_signal(
                    quoted(vocabulary.without_unit(name)), signal, table, phrases
                )


def refuse_heart_rates(tables: list[Table], phrases: Phrases) -> None:
    """Explain why a column that is named as a heart rate is of no use, going by its values."""
    for table in tables:
        for name, values in table.columns.items():
            if vocabulary.parse(name).role != "bpm":
                continue
            if columns.has_size_of_heart_rate(values):
                raise questions.ask_for_more_than_a_heart_rate(phrases, is_named=True)
            raise AmbiguousFileError(
                f"{quoted(name)} is named like a heart rate, but its values, around {np.nanmedian(values):.4g}, "
                f"are no heart rate. They look like a raw wave, such as a pulse wave (PPG). "
                f"{questions.SUPPORTED_SIGNALS}. {phrases.supply} its pulse intervals instead."
            )
