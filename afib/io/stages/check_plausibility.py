"""Check what was assumed against what the file itself shows: its names, its clock, and the shape of its values."""

import numpy as np

from afib.common.arrays import Floats
from afib.errors import AmbiguousFileError, quoted
from afib.io import rate_warnings, vocabulary
from afib.io.contents import Table
from afib.io.files import stem
from afib.io.options import ReadOptions
from afib.io.phrases import Phrases
from afib.io.stages import guess_columns, repair_timestamps
from afib.io.stages.identify_columns import Stream
from afib.recording import Recording

_MAX_ECG_SAMPLES = 300_000  # to inspect
_MAX_MOTION_SAMPLES = 60_000  # to inspect
_QRS_BAND_HZ = (10, 40)
_ECG_BAND_HZ = (1, 40)
_MIN_QRS_POWER_FRACTION = 0.004  # a pulse wave has far less, and even broad complexes more
_MIN_COARSE_STEP_G = 0.004  # the heart shakes the chest by about as much
_SUPPORTED_SIGNALS = "afib reads chest motion, ECG and beat intervals"


def check_waveform(recording: Recording, stream: Stream, options: ReadOptions, phrases: Phrases) -> list[str]:
    """Refuse a guess that the samples contradict, and return warnings."""
    warnings = [
        f"By its name {quoted(name)} is {signal}. It was read as you chose, so the result may be void."
        for name in stream.columns.values()
        if (signal := vocabulary.parse(name).unsupported_signal)
    ]
    if stream.assumption and len(stream.columns) == 1 and not options.is_signal_chosen:
        _check_guessed_signal(recording, stream.table, phrases)
    file_hz = _find_file_rate(stream) if options.fs else None
    warnings += rate_warnings.warn_on_reading(recording, options.fs, file_hz, phrases)
    return warnings + _warn_of_coarse_steps(recording, phrases)


def _check_guessed_signal(recording: Recording, table: Table, phrases: Phrases) -> None:
    if signal := table.unsupported_signal or vocabulary.find_unsupported_signal(stem(table.name)):
        raise _make_unsupported_error("The signal", signal, table, phrases)
    if recording.signal == "ecg" and _compute_qrs_power(recording.data[0], recording.fs) < _MIN_QRS_POWER_FRACTION:
        raise AmbiguousFileError(
            f"At {recording.fs:.4g} Hz these values are a smooth wave, like a pulse wave (PPG) or breathing, and "
            f"have no QRS complexes. {_SUPPORTED_SIGNALS}. Check the rate; if it is an ECG, say so (--signal ecg)."
        )


def _find_file_rate(stream: Stream) -> float | None:
    """Return the rate that the file states, or that its time column shows."""
    if stream.time_column is None:
        return stream.table.fs
    times_s = repair_timestamps.convert_to_seconds(stream.table, stream.time_column, notes=[])
    step_s = repair_timestamps.compute_mean_step(times_s[np.isfinite(times_s)])
    if not step_s or guess_columns.is_row_count(stream.table.columns[stream.time_column]):
        return None
    return 1 / step_s


def _compute_qrs_power(ecg: Floats, fs: float) -> float:
    """Return the fraction of the power where only a QRS complex has any: the upper quartile of 2 s windows."""
    window_samples = round(2 * fs)
    window_count = min(len(ecg), _MAX_ECG_SAMPLES) // window_samples
    windows = ecg[: window_count * window_samples].reshape(-1, window_samples).astype(float)
    windows = windows[np.ptp(windows, axis=1) > 0]
    if len(windows) < 2:
        return 1.0
    power = np.abs(np.fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * np.hanning(window_samples))) ** 2
    frequencies_hz = np.fft.rfftfreq(window_samples, 1 / fs)

    def sum_power(low_hz: float, high_hz: float) -> Floats:
        return power[:, (frequencies_hz >= low_hz) & (frequencies_hz < high_hz)].sum(axis=1)

    return float(np.percentile(sum_power(*_QRS_BAND_HZ) / (sum_power(*_ECG_BAND_HZ) + 1e-300), 75))


def _warn_of_coarse_steps(recording: Recording, phrases: Phrases) -> list[str]:
    """Warn of an accelerometer that is rounded so coarsely that it hides the heart, if there is no gyroscope."""
    if not all(channel.startswith("acc") for channel in recording.channels):
        return []
    acceleration = recording.data[:, :_MAX_MOTION_SAMPLES]
    steps = np.abs(np.diff(acceleration))
    steps = steps[steps > 0]
    gravity = np.linalg.norm(np.median(np.nan_to_num(acceleration), axis=1))
    if (
        not len(steps)
        or not guess_columns.is_gravity(np.array([gravity]))
        or steps.min() < _MIN_COARSE_STEP_G * gravity
    ):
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
                raise _make_unsupported_error(quoted(vocabulary.without_unit(name)), signal, table, phrases)


def _make_unsupported_error(subject: str, signal: str, table: Table, phrases: Phrases) -> AmbiguousFileError:
    alternative = "its pulse intervals, if the device gives them" if "PPG" in signal else "one of these"
    return AmbiguousFileError(
        f"{subject} in {quoted(table.name)} is {signal}, and {_SUPPORTED_SIGNALS}. {phrases.supply} {alternative}. "
        f"If the name is wrong, {phrases.name_columns}."
    )


def refuse_heart_rates(tables: list[Table], phrases: Phrases) -> None:
    """Explain why a column that is named as a heart rate is of no use, going by its values."""
    for table in tables:
        for name, values in table.columns.items():
            if vocabulary.parse(name).role != "bpm":
                continue
            if guess_columns.is_heart_rate(values):
                raise guess_columns.make_heart_rate_error(phrases, is_named=True)
            raise AmbiguousFileError(
                f"{quoted(name)} is named like a heart rate, but its values, around {np.nanmedian(values):.4g}, "
                f"are no heart rate. They look like a raw wave, such as a pulse wave (PPG). "
                f"{_SUPPORTED_SIGNALS}. {phrases.supply} its pulse intervals instead."
            )
