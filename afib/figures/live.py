"""A phone's trace while it is being recorded."""

import numpy as np
import plotly.graph_objects as go
from scipy import ndimage

from afib.common.arrays import Floats
from afib.figures.plot import Plot

_SHOWN_S = 8.0
_SMOOTH = 9  # readings, whose mean is the breathing
_SMALLEST = 0.5  # deg/s, so that a still phone looks still


def live_trace(times_s: Floats, turning: Floats) -> go.Figure:
    """Draw the last seconds of the gyroscope's liveliest axis."""
    start_s = max(times_s[-1] - _SHOWN_S, 0)
    recent = turning[:, times_s >= start_s]
    beating = recent - ndimage.uniform_filter1d(recent, _SMOOTH)
    trace = beating[beating.std(axis=1).argmax()]
    top = 1.1 * max(np.abs(trace).max(), _SMALLEST)
    plot = Plot.over_time((start_s, start_s + _SHOWN_S), ["Turning (deg/s)"], height=300)
    plot.line(times_s[times_s >= start_s], trace)
    plot.y_axis(range=[-top, top])
    return plot.figure()
