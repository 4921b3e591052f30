"""Pictures of how well a classifier does."""

from itertools import cycle

import numpy as np
import plotly.graph_objects as go

from afib.common.arrays import Floats, Mask
from afib.figures.plot import BLUE, GREEN, GREY, ORANGE, PURPLE, Plot, escape_label
from afib.models.model import Curve

_LINE_STYLES = ((BLUE, "solid"), (ORANGE, "dash"), (GREEN, "dot"), (PURPLE, "dashdot"))
_CALIBRATION_BINS = 5


def _draw_unit_square(x_title: str, y_title: str, diagonal_name: str) -> Plot:
    plot = Plot(x_title, [y_title], height=340, x_range=(-0.03, 1.03))
    plot.add_line([0, 1], [0, 1], diagonal_name, GREY, dash="dash", width=1)
    plot.update_y_axis(range=[-0.03, 1.03], tickformat=".0%")
    plot.update_x_axis(tickformat=".0%")
    return plot


def draw_roc_curves(curves: list[Curve]) -> go.Figure:
    plot = _draw_unit_square("False alarms (1 − specificity)", "Sensitivity", "Chance")
    for curve, (colour, dash) in zip(curves, cycle(_LINE_STYLES)):
        plot.add_line(curve.false_alarms, curve.hits, escape_label(curve.label), colour, dash=dash, width=2.2)
    return plot.to_figure()


def draw_calibration(is_af: Mask, probability: Floats) -> go.Figure:
    """Draw how often recordings are AF against the probability that they were given."""
    plot = _draw_unit_square("AF score", "Share that is AF", "Perfect")
    bin_indices = np.minimum((probability * _CALIBRATION_BINS).astype(int), _CALIBRATION_BINS - 1)
    bin_masks = [bin_indices == index for index in np.unique(bin_indices)]
    mean_probabilities = [probability[in_bin].mean() for in_bin in bin_masks]
    af_fractions = [is_af[in_bin].mean() for in_bin in bin_masks]
    hover_labels = [f"{in_bin.sum()} recordings" for in_bin in bin_masks]
    plot.add_line(mean_probabilities, af_fractions, hoverinfo="skip")
    plot.add_markers(mean_probabilities, af_fractions, "Recordings", size=11, text=hover_labels)
    return plot.to_figure()
