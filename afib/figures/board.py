"""One heart on a class's board."""

import numpy as np
import plotly.graph_objects as go

from afib.figures import rhythm
from afib.figures.plot import BLUE, GREY, Plot, faint
from afib.recording import Beats

_RANGE_MS = (300, 1500)  # the same for all, so that they can be compared


def tile(beats: Beats, colour: str = BLUE) -> go.Figure:
    """Draw the tachogram, and the Poincaré plot beside it on the same scale."""
    plot = Plot("Time (s)", ["Interval (ms)"], height=165)
    plot.line(beats.times_s[1:], beats.rr_ms, colour=faint(colour, 0.35))
    plot.dots(beats.times_s[1:], beats.rr_ms, colour=colour, size=4)
    plot.line(_RANGE_MS, _RANGE_MS, colour=GREY, dash="dash", width=1, xaxis="x2")
    before, after = rhythm.pairs(beats)
    plot.dots(before, after, colour=faint(colour, 0.6), size=4, xaxis="x2")
    known = beats.rr_ms[beats.trusted]
    limits = [np.min(known, initial=_RANGE_MS[0] + 30) - 30, np.max(known, initial=_RANGE_MS[1] - 30) + 30]
    plot.x_axis(domain=[0, 0.48])
    plot.y_axis(range=limits)
    plot.layout["xaxis2"] = {"domain": [0.56, 1], "range": limits, "title": {"text": "Previous"}, "nticks": 3}
    plot.layout |= {"showlegend": False, "hovermode": False, "margin": {"l": 8, "r": 4, "t": 4, "b": 8}}
    return plot.figure()
