"""A phone's trace while it is being recorded."""

import numpy as np
import plotly.graph_objects as go
from scipy import ndimage

from afib.common.arrays import Floats
from afib.figures.plot import Plot

_VIEW_S = 8.0
_BASELINE_SAMPLES = 9  # their moving mean follows the breathing, and is subtracted
_MIN_AXIS_LIMIT_DEG_PER_S = 0.5  # so that a still phone looks still


def draw_live_trace(times_s: Floats, gyro_deg_per_s: Floats) -> go.Figure:
    """Draw the last seconds of the gyroscope's axis that varies most."""
    start_s = max(times_s[-1] - _VIEW_S, 0)
    is_recent = times_s >= start_s
    recent_axes = gyro_deg_per_s[:, is_recent]
    detrended_axes = recent_axes - ndimage.uniform_filter1d(recent_axes, _BASELINE_SAMPLES)
    trace = detrended_axes[detrended_axes.std(axis=1).argmax()]
    axis_limit = 1.1 * max(np.abs(trace).max(), _MIN_AXIS_LIMIT_DEG_PER_S)
    plot = Plot.over_time((start_s, start_s + _VIEW_S), ["Turning (deg/s)"], height=300)
    plot.add_line(times_s[is_recent], trace)
    plot.update_y_axis(range=[-axis_limit, axis_limit])
    return plot.to_figure()
