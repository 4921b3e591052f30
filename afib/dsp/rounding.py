"""How coarsely a motion sensor's readings are rounded, and how much of the chest's vibration that leaves."""

from dataclasses import dataclass

import numpy as np

from afib.common.arrays import Floats
from afib.dsp import filters
from afib.dsp.movement import MOVEMENT, group_rows_by_sensor

# A step is known once the readings have rested on so many levels in turn. Origin: chosen by hand, not tuned.
_MIN_LEVEL_CHANGES = 20
# This percentile of the changes between levels is one step. Origin: chosen by hand, low but safe from an odd value.
_STEP_PERCENTILE = 5


@dataclass(frozen=True)
class Rounding:
    """A sensor's step, in the unit of its `channel`, and the signal's typical RMS over that of the rounding error.

    At a `signal_ratio` of 1 or less, the readings hold little but the flicker of their last digit.
    """

    channel: str
    step: float
    signal_ratio: float


def find_step(raw: Floats) -> float | None:
    """Return the step to which rows of readings are rounded; None if they seldom repeat a value.

    Only values that repeat are used, because interpolation leaves those as they were.
    """
    changes = np.concatenate([np.abs(np.diff(row[1:][row[1:] == row[:-1]])) for row in raw])
    changes = changes[changes > 0]
    return float(np.percentile(changes, _STEP_PERCENTILE)) if len(changes) >= _MIN_LEVEL_CHANGES else None


def measure_rounding(raw: Floats, fs: float, filtered: filters.Filtered, band_hz: float) -> Rounding | None:
    """Return the rounding of the finest sensor, given its signal in a band of this width. None if one shows none."""
    roundings = []
    for rows in group_rows_by_sensor(filtered.channels).values():
        step = find_step(raw[rows])
        if step is None:
            return None
        power = np.nan_to_num(filtered.data[rows] ** 2).mean(axis=0)
        rms = np.sqrt(np.maximum(filters.moving_mean(power, filtered.fs, MOVEMENT.beat_window_s), 0))[power > 0]
        # The error is uniform over one step, and spread evenly over all frequencies.
        error_rms = step * np.sqrt(min(band_hz / (fs / 2), 1) / 12)
        signal_ratio = float(np.median(rms) / error_rms) if len(rms) else 0.0
        roundings.append(Rounding(filtered.channels[rows[0]], step, signal_ratio))
    return max(roundings, key=lambda rounding: rounding.signal_ratio, default=None)
