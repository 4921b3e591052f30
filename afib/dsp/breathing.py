"""The breathing in chest motion: its trace and its rate. Each breath tilts the sensor a little."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from afib.common.arrays import MAD_TO_SD, Floats, find_runs
from afib.dsp.movement import get_main_sensor

TRACE_FS = 5.0


@dataclass(frozen=True, eq=False)
class Breathing:
    """The trace starts with the recording, has no unit, and is NaN where it is unknown. Up may be in or out."""

    trace: Floats
    fs: float
    rate_per_minute: float | None

    @property
    def times_s(self) -> Floats:
        return (np.arange(len(self.trace)) + 0.5) / self.fs


def find_breathing(data: Floats, fs: float, channels: tuple[str, ...]) -> Breathing | None:
    """Return the breathing in rows of raw chest motion; None if they hold no 10 s without a gap."""
    _, rows = get_main_sensor(channels)
    edges = np.round(np.arange(0, data.shape[1] + 0.5, fs / TRACE_FS)).astype(int)
    if len(edges) < 2 or fs < TRACE_FS:
        return None
    slow = np.add.reduceat(data[rows, : edges[-1]], edges[:-1], axis=1) / np.diff(edges)
    band = np.full_like(slow, np.nan)
    sos = signal.butter(2, (0.06, 0.7), "bandpass", fs=TRACE_FS, output="sos")
    for start, end in find_runs(np.isfinite(slow).all(axis=0)):
        if end - start >= 10 * TRACE_FS:
            band[:, start:end] = signal.sosfiltfilt(sos, slow[:, start:end])
    is_known = np.isfinite(band[0])
    if not is_known.any() or not np.ptp(slow[:, is_known], axis=1).any():
        return None
    limit = 3 * MAD_TO_SD * np.median(np.abs(band[:, is_known]), axis=1, keepdims=True)
    band = np.clip(band, -limit, limit)
    trace = np.linalg.eigh(band[:, is_known] @ band[:, is_known].T)[1][:, -1] @ band
    trace /= np.nanstd(trace)
    hz, power = signal.periodogram(np.nan_to_num(trace), TRACE_FS, "hann", max(len(trace), 2048))
    peak_hz = hz[power.argmax()]
    is_clear = peak_hz > 0.08 and power[np.abs(hz - peak_hz) < 0.04].sum() > 0.5 * power.sum()
    return Breathing(trace, TRACE_FS, float(60 * peak_hz) if is_clear else None)
