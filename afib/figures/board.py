"""One student's intervals, as a small tile on the board that a class shares."""

import numpy as np
import plotly.graph_objects as go

from afib.figures import rhythm
from afib.figures.plot import BLUE, GREY, Plot, with_opacity
from afib.recording import Beats

_RR_RANGE_MS = (300, 1500)  # the same for all tiles, so that they can be compared
_RR_PADDING_MS = 30  # the range grows where an interval would come nearer than this to its ends


def draw_tile(beats: Beats, colour: str = BLUE) -> go.Figure:
    """Draw the tachogram, and the Poincaré plot beside it on the same scale."""
    plot = Plot("Time (s)", ["Interval (ms)"], height=165)
    plot.add_line(beats.times_s[1:], beats.rr_ms, colour=with_opacity(colour, 0.35))
    plot.add_markers(beats.times_s[1:], beats.rr_ms, colour=colour, size=4)
    plot.add_line(_RR_RANGE_MS, _RR_RANGE_MS, colour=GREY, dash="dash", width=1, xaxis="x2")
    rr_ms, next_rr_ms = rhythm.sample_interval_pairs(beats)
    plot.add_markers(rr_ms, next_rr_ms, colour=with_opacity(colour, 0.6), size=4, xaxis="x2")
    trusted_rr_ms = beats.rr_ms[beats.trusted]
    range_ms = [
        np.min(trusted_rr_ms - _RR_PADDING_MS, initial=_RR_RANGE_MS[0]),
        np.max(trusted_rr_ms + _RR_PADDING_MS, initial=_RR_RANGE_MS[1]),
    ]
    plot.update_x_axis(domain=[0, 0.48])
    plot.update_y_axis(range=range_ms)
    plot.layout["xaxis2"] = {"domain": [0.56, 1], "range": range_ms, "title": {"text": "Previous"}, "nticks": 3}
    plot.layout |= {"showlegend": False, "hovermode": False, "margin": {"l": 8, "r": 4, "t": 4, "b": 8}}
    return plot.to_figure()
