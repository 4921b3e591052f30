"""Tell the body's movement from the heart's, in any unit and orientation."""

from dataclasses import dataclass

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.dsp import filters
from afib.dsp.artefacts import Artefacts, find_envelope_artefacts

_SENSORS = ("acc", "gyro")
_GRAVITY_BY_UNIT = {"g": 1.0, "m/s²": 9.81, "mg": 1000.0}


@dataclass(frozen=True)
class MovementParameters:
    """When motion is the body's and not the heart's."""

    # The RMS window that gives a sensor's typical amplitude. Origin: physiology (it holds a beat).
    beat_window_s: float = 1.5
    # The RMS window for bursts, about as long as a cough. Origin: chosen by hand.
    burst_window_s: float = 1.0
    # The RMS window for steady movement, which holds several footsteps. Origin: chosen by hand.
    walking_window_s: float = 4.0
    # The band of footsteps. Origin: set by hand on the development people of `vhd` and `mscardio`, and on `devices`.
    walking_band_hz: tuple[float, float] = (0.8, 3.5)
    # The band of heart sounds. Origin: set by hand on the development people of `vhd` and `mscardio`.
    heart_band_hz: tuple[float, float] = (7, 20)
    # An accelerometer's RMS in the walking band over that in the heart band. A resting chest stays under about half
    # of this, and footsteps are far above it. Origin: set by hand on the development people of `vhd` and `mscardio`.
    max_acc_band_ratio: float = 3.0
    # The same for a gyroscope. Origin: set by hand on the development people of `vhd` and `mscardio`.
    max_gyro_band_ratio: float = 6.0
    # The largest RMS acceleration, in both bands together, that a heart causes.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    max_heart_rms_g: float = 0.1
    # A larger mean acceleration shows that the stated unit is wrong. Origin: chosen by hand, not tuned.
    max_mean_acceleration_g: float = 1.5
    # The fraction by which a sensor's reading of gravity may be off. Origin: chosen by hand, not tuned.
    gravity_tolerance: float = 0.05
    # The mean acceleration must be this many times the RMS vibration to be taken for gravity.
    # Origin: chosen by hand, not tuned.
    min_gravity_to_vibration: float = 2.0


MOVEMENT = MovementParameters()


def group_rows_by_sensor(channels: tuple[str, ...]) -> dict[str, list[int]]:
    """Return the rows of each sensor that the channels include, the accelerometer first."""
    rows_by_sensor = {
        sensor: [row for row, name in enumerate(channels) if name.startswith(sensor)] for sensor in _SENSORS
    }
    return {sensor: rows for sensor, rows in rows_by_sensor.items() if rows}


def get_main_sensor(channels: tuple[str, ...]) -> tuple[str, list[int]]:
    """Return the name and the rows of the accelerometer, or of the gyroscope if there is no accelerometer."""
    return next(iter(group_rows_by_sensor(channels).items()))


def moving_vector_rms(x: Floats, fs: float, window_s: float) -> Floats:
    """Return the moving RMS of the length of a vector, which does not depend on how the sensor lies."""
    return filters.moving_rms(np.sqrt((x**2).sum(axis=0)), fs, window_s)


def normalise_sensors(filtered: filters.Filtered) -> Floats:
    """Scale each sensor, as a whole, to a median RMS of one."""
    x = filtered.data.copy()
    for rows in group_rows_by_sensor(filtered.channels).values():
        rms = moving_vector_rms(x[rows], filtered.fs, MOVEMENT.beat_window_s)
        if (rms > 0).any():
            x[rows] /= np.median(rms[rms > 0])
    return x


def find_bursts(filtered: filters.Filtered, threshold: float) -> Artefacts:
    """Mark where the RMS of all sensors together exceeds `threshold` times its median."""
    rms = moving_vector_rms(normalise_sensors(filtered), filtered.fs, MOVEMENT.burst_window_s)
    return find_envelope_artefacts(rms, filtered.fs, threshold)


def find_steady_movement(raw: Floats, fs: float, channels: tuple[str, ...], unit: str) -> Spans:
    """Mark steady movement such as walking, which repeats as a heartbeat does and so is no burst.

    It is much slower than heart sounds, and, where the unit or gravity gives a scale, much stronger.
    """
    sensor, rows = get_main_sensor(channels)
    walking_rms = _compute_band_rms(raw[rows], fs, MOVEMENT.walking_band_hz)
    heart_rms = _compute_band_rms(raw[rows], fs, MOVEMENT.heart_band_hz)
    max_band_ratio = MOVEMENT.max_acc_band_ratio if sensor == "acc" else MOVEMENT.max_gyro_band_ratio
    is_moving = walking_rms > max_band_ratio * heart_rms
    is_present = np.isfinite(walking_rms)
    if sensor == "acc" and is_present.any():
        total_rms = np.hypot(walking_rms, heart_rms)
        mean_acceleration = float(np.linalg.norm(raw[rows][:, is_present].mean(axis=1)))
        gravity = _infer_gravity(mean_acceleration, float(np.median(total_rms[is_present])), unit)
        if gravity is not None:
            is_moving |= total_rms > MOVEMENT.max_heart_rms_g * gravity
    return spans.from_mask(is_moving, fs)


def _compute_band_rms(x: Floats, fs: float, band_hz: tuple[float, float]) -> Floats:
    return moving_vector_rms(filters.band_pass(x, fs, *band_hz), fs, MOVEMENT.walking_window_s)


def _infer_gravity(mean_acceleration: float, vibration_rms: float, unit: str) -> float | None:
    """Return 1 g in the signal's numbers: by its unit if that is plausible, or else by its mean acceleration."""
    if unit in _GRAVITY_BY_UNIT and mean_acceleration < MOVEMENT.max_mean_acceleration_g * _GRAVITY_BY_UNIT[unit]:
        return _GRAVITY_BY_UNIT[unit]
    if mean_acceleration > MOVEMENT.min_gravity_to_vibration * vibration_rms:
        for gravity in _GRAVITY_BY_UNIT.values():
            if abs(mean_acceleration / gravity - 1) < MOVEMENT.gravity_tolerance:
                return gravity
    return None
