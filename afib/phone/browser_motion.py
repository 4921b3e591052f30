"""What a browser makes of chest motion, for measuring and testing the recorder without a phone."""

import numpy as np

from afib.common.arrays import Floats
from afib.recording import MOTION_CHANNELS, Recording

EVENT_RATE_HZ = 60.0  # at which browsers fire `devicemotion`
_CHROME_RESOLUTION = 0.1  # Chrome rounds readings to this, in m/s² and in deg/s
_TO_BROWSER_UNITS = {"g": 9.80665, "mg": 0.00980665, "rad/s": 180 / np.pi}


def to_motion_events(recording: Recording, *, rounded: bool) -> Floats:
    """Return a row for each motion event, with the latest reading; Chrome's are `rounded`. Missing axes are zero."""
    times_s = np.arange(int(recording.duration_s * EVENT_RATE_HZ)) / EVENT_RATE_HZ
    values = np.zeros((len(MOTION_CHANNELS), len(times_s)))
    for channel, readings in zip(recording.channels, recording.data, strict=True):
        scale = _TO_BROWSER_UNITS.get(recording.unit(channel), 1.0)
        values[MOTION_CHANNELS.index(channel)] = scale * readings[(times_s * recording.fs).astype(int)]
    if rounded:
        values = np.round(values / _CHROME_RESOLUTION) * _CHROME_RESOLUTION
    is_complete = np.isfinite(values).all(axis=0)
    return np.vstack((times_s, values)).T[is_complete]
