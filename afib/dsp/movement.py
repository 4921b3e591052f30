"""Tell the body's movement from the heart's, in any unit and orientation."""

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.dsp import filters
from afib.dsp.artefacts import Artefacts, over_median

_GRAVITY = {"g": 1.0, "m/s²": 9.81, "mg": 1000.0}
_STRONGEST_HEART_G = 0.1
# Slow over fast motion. A resting chest stays under about half of these; steps are far above.
_SWAY = {"acc": 3.0, "gyro": 6.0}
_STEPS_HZ, _SOUNDS_HZ = (0.8, 3.5), (7, 20)
_BEAT_S, _BURST_S, _STEPS_S = 1.5, 1.0, 4.0  # windows that hold a beat, a cough, and several steps
_MOST_PULL = 1.5  # in g; more means that the stated unit is wrong
_CALIBRATION = 0.05  # how far a sensor's reading of gravity may be off


def sensor_rows(channels: tuple[str, ...]) -> dict[str, list[int]]:
    """Return the rows of each sensor that the channels include."""
    found = {sensor: [i for i, name in enumerate(channels) if name.startswith(sensor)] for sensor in _SWAY}
    return {sensor: rows for sensor, rows in found.items() if rows}


def strength(x: Floats, fs: float, window_s: float) -> Floats:
    """Return the moving RMS of the length of a vector, which does not depend on how the sensor lies."""
    return filters.moving_rms(np.sqrt((x**2).sum(axis=0)), fs, window_s)


def balanced(filtered: filters.Filtered) -> Floats:
    """Scale each sensor, as a whole, to a usual strength of one."""
    x = filtered.data.copy()
    for rows in sensor_rows(filtered.channels).values():
        level = strength(x[rows], filtered.fs, _BEAT_S)
        x[rows] /= np.median(level[level > 0]) if (level > 0).any() else 1.0
    return x


def bursts(filtered: filters.Filtered, threshold: float) -> Artefacts:
    """Mark where all sensors together are far stronger than usual."""
    return over_median(strength(balanced(filtered), filtered.fs, _BURST_S), filtered.fs, threshold)


def swaying(raw: Floats, fs: float, channels: tuple[str, ...], unit: str) -> Spans:
    """Mark steady movement such as walking, which repeats as a heartbeat does and so is no burst.

    It is much slower than heart sounds, and, where the unit or gravity gives a scale, much stronger.
    """
    sensor, rows = next(iter(sensor_rows(channels).items()))
    slow, fast = (strength(filters.band_pass(raw[rows], fs, *band), fs, _STEPS_S) for band in (_STEPS_HZ, _SOUNDS_HZ))
    moving = slow > _SWAY[sensor] * fast
    known = np.isfinite(slow)
    if sensor == "acc" and known.any():
        size = np.hypot(slow, fast)
        if g := _gravity(float(np.linalg.norm(raw[rows][:, known].mean(axis=1))), float(np.median(size[known])), unit):
            moving |= size > _STRONGEST_HEART_G * g
    return spans.from_mask(moving, fs)


def _gravity(pull: float, shaking: float, unit: str) -> float | None:
    """Return 1 g in the signal's numbers: by its unit, unless its steady pull belies that, or else by the pull."""
    if unit in _GRAVITY and pull < _MOST_PULL * _GRAVITY[unit]:
        return _GRAVITY[unit]
    return next((g for g in _GRAVITY.values() if abs(pull / g - 1) < _CALIBRATION and pull > 2 * shaking), None)
