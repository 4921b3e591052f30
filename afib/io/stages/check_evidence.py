"""Hold what was assumed against what the file itself shows: its names, its clock, and the shape of its values."""

import numpy as np
from scipy import ndimage

from afib.common.arrays import Floats, runs
from afib.errors import AmbiguousFileError, quoted
from afib.io import vocabulary
from afib.io.contents import Table
from afib.io.files import stem
from afib.io.stages import guess_columns, mend_clocks
from afib.io.stages.identify_columns import Stream
from afib.recording import Recording

POSSIBLE_BPM = (25, 250)
_LOOKED_AT = 60_000  # samples
_SHARP_HZ, _WHOLE_HZ = (10, 40), (1, 40)
_LEAST_SHARP = 0.004  # of the power; a pulse wave has far less, and even broad complexes more
_CLOCK_AGREES = 0.05
_COARSE = 0.004  # of gravity; the heart shakes the chest by about as much
_FEWEST_SPIKES = 8
_ANALYSED = "afib reads chest motion, ECG and beat intervals"


def refuse_foreign(tables: list[Table]) -> None:
    """Refuse a file in which no column is ours, if one is named as another signal."""
    for table in tables:
        for name in table.columns:
            if what := vocabulary.parse(name).foreign:
                raise _foreign_error(quoted(vocabulary.without_unit(name)), what, table)


def _foreign_error(whose: str, what: str, table: Table) -> AmbiguousFileError:
    instead = "Export its pulse intervals, if the device gives them" if "PPG" in what else "Export one of these"
    return AmbiguousFileError(
        f"{whose} in {quoted(table.name)} is {what}, and {_ANALYSED}. {instead}. If the name is wrong, say which "
        "column is which."
    )


def waveform(recording: Recording, streams: list[Stream], fs: float | None, *, chosen: bool) -> list[str]:
    """Refuse a guess that the samples contradict, and return warnings. `chosen`: the user named the signal."""
    stream, warnings = streams[0], []
    for name in stream.columns.values():
        if what := vocabulary.parse(name).foreign:
            warnings.append(
                f"By its name {quoted(name)} is {what}. It was read as you chose, so the result may be void."
            )
    if stream.guess and len(stream.columns) == 1 and not chosen:
        if what := stream.table.foreign or vocabulary.foreign_in(stem(stream.table.name)):
            raise _foreign_error("The signal", what, stream.table)
        if recording.signal == "ecg" and _sharp_share(recording.data[0], recording.fs) < _LEAST_SHARP:
            raise AmbiguousFileError(
                f"At {recording.fs:.4g} Hz these values are a smooth wave, like a pulse wave (PPG) or breathing, and "
                f"have no QRS complexes. {_ANALYSED}. Check the rate; if it is an ECG, say so (--signal ecg)."
            )
    if fs and (own_hz := _own_rate(stream)) and abs(fs / own_hz - 1) > _CLOCK_AGREES:
        warnings.append(f"The rate was given as {fs:g} Hz, but the file itself says {own_hz:.4g} Hz. Check the rate.")
    if recording.signal == "ecg" and (step := _spike_step(recording.data[0])):
        warnings += impossible_heart(60 * recording.fs / step, f"At {recording.fs:.4g} Hz", "sampling rate")
    return warnings + _coarse_steps(recording)


def impossible_heart(rate_bpm: float, read_so: str, suspect: str) -> list[str]:
    if POSSIBLE_BPM[0] <= rate_bpm <= POSSIBLE_BPM[1]:
        return []
    return [
        f"{read_so} the heart would beat {rate_bpm:.3g} times a minute, which is hardly possible. Check the {suspect}."
    ]


def _own_rate(stream: Stream) -> float | None:
    if stream.time is None:
        return stream.table.fs
    times_s = mend_clocks.in_seconds(stream.table, stream.time, [])
    step_s = mend_clocks.typical_step(times_s[np.isfinite(times_s)])
    return 1 / step_s if step_s and not guess_columns.is_count(stream.table.columns[stream.time]) else None


def _sharp_share(x: Floats, fs: float) -> float:
    """Return the usual share of the power, two seconds at a time, that lies where only a QRS complex has any."""
    size = round(2 * fs)
    pieces = x[: min(len(x), _LOOKED_AT * 5) // size * size].reshape(-1, size).astype(float)
    pieces = pieces[np.ptp(pieces, axis=1) > 0]
    if len(pieces) < 2:
        return 1.0
    power = np.abs(np.fft.rfft((pieces - pieces.mean(axis=1, keepdims=True)) * np.hanning(size))) ** 2
    hz = np.fft.rfftfreq(size, 1 / fs)
    sharp, whole = (power[:, (hz >= low) & (hz < high)].sum(axis=1) for low, high in (_SHARP_HZ, _WHOLE_HZ))
    return float(np.percentile(sharp / (whole + 1e-300), 75))


def _spike_step(x: Floats) -> float | None:
    """Return the usual number of samples from one steep spike to the next, without knowing the rate.

    None unless the spikes stand clear and come as evenly as a heart's.
    """
    steps = np.abs(np.diff(np.nan_to_num(x[:_LOOKED_AT]).astype(float)))
    steepness = ndimage.uniform_filter1d(steps, 5)
    usual, top = np.percentile(steepness, (50, 99.7))
    starts = runs(steepness > 0.4 * top)[:, 0]
    if top < 8 * usual or len(starts) < _FEWEST_SPIKES:
        return None
    gaps = np.diff(starts)
    gaps = np.diff(starts[np.r_[True, gaps > 0.25 * np.percentile(gaps, 85)]])  # a complex has several slopes
    low, middle, high = np.percentile(gaps, (20, 50, 80)) if len(gaps) >= _FEWEST_SPIKES else (0, 0, 1)
    return float(middle) if high < 1.8 * low else None


def _coarse_steps(recording: Recording) -> list[str]:
    """Warn of an accelerometer that is rounded so coarsely that it hides the heart, if there is no gyroscope."""
    if not all(channel.startswith("acc") for channel in recording.channels):
        return []
    x = recording.data[:, :_LOOKED_AT]
    moves = np.abs(np.diff(x))
    moves, gravity = moves[moves > 0], np.linalg.norm(np.median(np.nan_to_num(x), axis=1))
    if not len(moves) or not guess_columns.is_gravity(np.full(2, gravity)) or moves.min() < _COARSE * gravity:
        return []
    return [
        f"The accelerometer's readings are rounded to coarse steps of {moves.min() / gravity:.2g} g, which can hide "
        "the heartbeat. Export more decimals, choose a finer range, or record the gyroscope too."
    ]


def refuse_heart_rates(tables: list[Table]) -> None:
    """Explain why a column that is named as a heart rate is of no use, going by its values."""
    for table in tables:
        for name, values in table.columns.items():
            if vocabulary.parse(name).role == "bpm":
                if guess_columns.is_heart_rate(values):
                    raise guess_columns.heart_rate_error(named=True)
                raise AmbiguousFileError(
                    f"{quoted(name)} is named like a heart rate, but its values, around {np.nanmedian(values):.4g}, "
                    f"are no heart rate. They look like a raw wave, such as a pulse wave (PPG). "
                    f"{_ANALYSED}. Export its pulse intervals instead."
                )
