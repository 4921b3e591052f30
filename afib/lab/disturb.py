"""Lay everyday disturbances over a real chest recording. The result is marked as simulated."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import signal

from afib.common.arrays import Floats
from afib.dsp import filters, movement
from afib.recording import Recording


def _add_disturbance(recording: Recording, disturbance: Floats) -> Recording:
    """Add a disturbance given in multiples of the heart's amplitude on each sensor."""
    data = recording.data.astype(float)
    cardiac_band = filters.band_pass(data, recording.fs, 3, 45)
    for rows in movement.group_rows_by_sensor(recording.channels).values():
        data[rows] += disturbance[rows] * np.nanstd(cardiac_band[rows])
    return replace(recording, data=data, simulated=True)


def _draw_band_noise(recording: Recording, low_hz: float, high_hz: float, random: np.random.Generator) -> Floats:
    noise = filters.band_pass(random.normal(size=recording.data.shape), recording.fs, low_hz, high_hz)
    return noise / noise.std()


def _draw_bursts(recording: Recording, window: Floats, bursts_per_minute: int, random: np.random.Generator) -> Floats:
    """Return an envelope that holds the window at random times."""
    envelope = np.zeros(recording.data.shape[1])
    count = round(bursts_per_minute * recording.duration_s / 60)
    for start in random.integers(len(envelope) - len(window), size=count):
        envelope[start : start + len(window)] = window
    return envelope


def add_coughs(recording: Recording, random: np.random.Generator) -> Recording:
    """Add 4 to 10 coughs a minute: 0.6 s of shaking, 15 to 50 times as strong as the heart."""
    envelope = _draw_bursts(recording, np.hanning(round(0.6 * recording.fs)), int(random.integers(4, 11)), random)
    return _add_disturbance(recording, random.uniform(15, 50) * envelope * _draw_band_noise(recording, 2, 25, random))


def add_buzzes(recording: Recording, random: np.random.Generator) -> Recording:
    """Let the phone vibrate for a second, 3 to 6 times a minute. Sampling aliases the motor's tone into the band."""
    window = signal.windows.tukey(round(recording.fs), 0.05)
    envelope = _draw_bursts(recording, window, int(random.integers(3, 7)), random)
    tone = np.sin(2 * np.pi * random.uniform(18, 42) * np.arange(len(envelope)) / recording.fs)
    axis_amplitudes = 30 * random.uniform(0.3, 1, (len(recording.data), 1))
    return _add_disturbance(recording, axis_amplitudes * envelope * tone)


def add_tremor(recording: Recording, random: np.random.Generator) -> Recording:
    """Add the tremor of a hand that holds the phone: 7 to 12 Hz, once to three times as strong as the heart."""
    shaking = _draw_band_noise(recording, 7, 12, random) + _draw_band_noise(recording, 0.5, 3, random)
    return _add_disturbance(recording, random.uniform(1, 3) * shaking)


def add_axis_failure(recording: Recording, row: int, random: np.random.Generator) -> Recording:
    """Let one axis fail, in one of the ways that loggers do: it drops out, sticks, hisses or goes missing."""
    data = recording.data.astype(float)
    axis = data[row]
    step_sd = np.nanstd(np.diff(axis))
    after_failure = np.arange(len(axis)) > random.uniform(0.2, 0.7) * len(axis)
    dropout_depth = random.uniform(30, 300) * step_sd
    is_dropout = random.random(len(axis)) < 0.7 / recording.fs
    failures = [
        np.where(is_dropout, axis - dropout_depth, axis),
        np.where(after_failure, 0, axis),
        axis + 30 * step_sd * random.normal(size=len(axis)),
        np.where(after_failure, np.nan, axis),
    ]
    data[row] = failures[random.integers(len(failures))]
    return replace(recording, data=data, simulated=True)


DISTURBANCES: dict[str, Callable[[Recording, np.random.Generator], Recording]] = {
    "coughs": add_coughs,
    "buzzes": add_buzzes,
    "tremor": add_tremor,
}
