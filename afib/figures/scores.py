"""Pictures of how well a classifier does."""

from itertools import cycle

import numpy as np
import plotly.graph_objects as go

from afib.common.arrays import Floats, Mask
from afib.figures.plot import BLUE, GREEN, GREY, ORANGE, PURPLE, Plot, text
from afib.models.model import Curve

_STYLES = ((BLUE, "solid"), (ORANGE, "dash"), (GREEN, "dot"), (PURPLE, "dashdot"))


def _unit_square(x_title: str, y_title: str, diagonal: str) -> Plot:
    plot = Plot(x_title, [y_title], height=340, x_range=(-0.03, 1.03))
    plot.line([0, 1], [0, 1], diagonal, GREY, dash="dash", width=1)
    plot.y_axis(range=[-0.03, 1.03], tickformat=".0%")
    plot.x_axis(tickformat=".0%")
    return plot


def roc(curves: list[Curve]) -> go.Figure:
    plot = _unit_square("False alarms (1 − specificity)", "Sensitivity", "Chance")
    for curve, (colour, dash) in zip(curves, cycle(_STYLES)):
        plot.line(curve.false_alarms, curve.hits, text(curve.label), colour, dash=dash, width=2.2)
    return plot.figure()


def calibration(is_af: Mask, probability: Floats, bands: int = 5) -> go.Figure:
    """Draw how often recordings are AF against the probability that they were given."""
    plot = _unit_square("AF score", "Share that is AF", "Perfect")
    band = np.minimum((probability * bands).astype(int), bands - 1)
    members = [band == index for index in np.unique(band)]
    x, y = ([values[chosen].mean() for chosen in members] for values in (probability, is_af))
    plot.line(x, y, hoverinfo="skip")
    plot.dots(x, y, "Recordings", size=11, text=[f"{chosen.sum()} recordings" for chosen in members])
    return plot.figure()
