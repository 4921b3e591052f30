"""Find a motion sensor's failing axis. The body moves all axes together, so a fault is what one axis does alone."""

import numpy as np

from afib.common.arrays import Floats
from afib.dsp.movement import sensor_rows

JUMPS = "jumps about on its own"
# An axis's largest step in a block, over the other axes'. A sharp heart sound through the chest can reach 15.
SUSPECT, SURELY_FAULTY = 2.5, 25.0
_BLOCK_S = 1.0
_SPOILT_SHARE = 0.04  # of the blocks; rarer faults cost less than the axis would


def failing(data: Floats, fs: float, channels: tuple[str, ...], loudest: float = SURELY_FAULTY) -> dict[str, str]:
    """Return the axes to leave out, each with what it does wrong. At least one axis always stays."""
    size = round(_BLOCK_S * fs)
    count = (data.shape[1] - 1) // size
    steps = np.abs(np.diff(data[:, : count * size + 1])).reshape(len(data), count, size).max(axis=2)
    alive, found = steps > 0, {}
    for rows in sensor_rows(channels).values():
        for row in rows:
            others = np.nan_to_num(steps[[other for other in rows if other != row]]).max(axis=0, initial=0)
            beside = np.delete(alive, row, axis=0).any(axis=0)
            faults = {
                "has missing samples": beside & np.isnan(steps[row]),
                "is stuck": beside & (steps[row] == 0),
                JUMPS: (others > 0) & (steps[row] > loudest * others),
            }
            if np.sum([*faults.values()]) > _SPOILT_SHARE * alive.any(axis=0).sum():
                found[channels[row]] = max(faults, key=lambda fault: faults[fault].sum())
    return found if len(found) < len(channels) else {}
