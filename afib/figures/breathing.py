"""The breathing as a panel under the tachogram."""

import numpy as np

from afib.dsp.breathing import Breathing, find_rates_by_piece
from afib.figures.plot import GREEN, Plot, is_in_view
from afib.wording.breathing import format_rate

_MAX_TRACE_VIEW_S = 600  # over a longer time, the breaths run together
_PANEL_HEIGHT_PX = 70
_GAP_PX = 8


def add_breathing_panel(plot: Plot, breathing: Breathing | None) -> None:
    """Draw the trace under a plot of one panel, on its time axis; or, over a long time, the rate of each minute."""
    if breathing is None or not np.isfinite(breathing.trace).any():
        return
    assert plot.x_range is not None
    rate = breathing.rate_per_minute
    name = f"Breathing: {'no clear rate' if rate is None else format_rate(rate)}"
    if plot.x_range[1] - plot.x_range[0] <= _MAX_TRACE_VIEW_S:
        row = plot.add_panel_below("Breathing", _PANEL_HEIGHT_PX, _GAP_PX)
        plot.update_y_axis(row, showticklabels=False, showgrid=False, fixedrange=True)  # the trace has no unit
        in_view = is_in_view(breathing.times_s, plot.x_range)
        plot.add_line(breathing.times_s[in_view], breathing.trace[in_view], name, GREEN, row, hoverinfo="skip")
    elif rates := find_rates_by_piece(breathing.trace):
        row = plot.add_panel_below("Breaths<br>a minute", _PANEL_HEIGHT_PX, _GAP_PX)
        plot.update_y_axis(row, rangemode="tozero")
        middles_s = [(piece.start + piece.stop) / 2 / breathing.fs for piece, _ in rates]
        hover = "%{y:.0f} breaths a minute<extra></extra>"
        plot.add_markers(middles_s, [rate for _, rate in rates], name, GREEN, row, size=4, hovertemplate=hover)
