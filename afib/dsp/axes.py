"""Find a motion sensor's failing axis. The body moves all axes together, so a fault is what one axis does alone."""

import numpy as np

from afib.common.arrays import Floats
from afib.dsp.movement import sensor_rows

JUMPS = "jumps about on its own"
# An axis's largest step in a block, over the other axes'. A sharp heart sound through the chest can reach 15.
SUSPECT, SURELY_FAULTY = 2.5, 25.0
_BLOCK_S = 1.0
_COARSE_STEPS, _LIVELY_STEPS = 2.5, 8.0  # of a sensor's last digit
_SPOILT_SHARE = 0.04  # of the blocks; rarer faults cost less than the axis would


def is_coarse(raw: Floats) -> bool:
    """Tell whether no channel ever moves by more than a step or two of its last digit."""
    moves = (row[row > 0] for row in np.abs(np.diff(raw)))
    return all(not len(row) or np.percentile(row, 99) < _COARSE_STEPS * row.min() for row in moves)


def too_coarse(data: Floats, channels: tuple[str, ...]) -> list[str]:
    """Return the axes of a sensor so rounded that it hides the heart, if the other sensor is finer."""
    sensors = list(sensor_rows(channels).values())
    coarse = [rows for rows in sensors if is_coarse(data[rows])] if len(sensors) > 1 else []
    if len(coarse) != 1 or not (np.abs(np.diff(data[coarse[0]])) > 0).any():  # one that never moves is stuck
        return []
    return [channels[row] for row in coarse[0]]


def failing(data: Floats, fs: float, channels: tuple[str, ...], loudest: float = SURELY_FAULTY) -> dict[str, str]:
    """Return the axes to leave out, each with what it does wrong. At least one axis always stays."""
    size = round(_BLOCK_S * fs)
    count = (data.shape[1] - 1) // size
    moves = np.abs(np.diff(data[:, : count * size + 1]))
    steps = moves.reshape(len(data), count, size).max(axis=2)
    alive, found = steps > 0, {}
    for rows in sensor_rows(channels).values():
        digit = np.min(moves[rows], where=moves[rows] > 0, initial=np.inf)
        # A quiet axis of a rounded sensor rests on one value, and is not stuck.
        rounded = 0 < np.median(np.nan_to_num(steps[rows]).max(axis=0)) < _LIVELY_STEPS * digit if count else False
        for row in rows:
            others = np.nan_to_num(steps[[other for other in rows if other != row]]).max(axis=0, initial=0)
            beside = np.delete(alive, row, axis=0).any(axis=0)
            faults = {
                "has missing samples": beside & np.isnan(steps[row]),
                "is stuck": beside & (steps[row] == 0) & (not rounded),
                JUMPS: (others > 0) & (steps[row] > loudest * others),
            }
            if np.sum([*faults.values()]) > _SPOILT_SHARE * alive.any(axis=0).sum():
                found[channels[row]] = max(faults, key=lambda fault: faults[fault].sum())
    return found if len(found) < len(channels) else {}
