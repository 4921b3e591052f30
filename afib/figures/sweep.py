"""The score and the verdict across the range of one setting."""

from collections.abc import Iterable

import numpy as np
import plotly.graph_objects as go

from afib.figures.plot import BLUE, GREEN, GREY, ORANGE, PURPLE, Plot, format_axis_title
from afib.results.sweep import Outcome, SweepPoint, sort_by_value
from afib.settings import SettingSpec
from afib.wording.scale import SCORE
from afib.wording.statement import VERDICT_NAMES

OUTCOME_NAMES: dict[Outcome, str] = {
    "af": VERDICT_NAMES["af"],
    "not_af": VERDICT_NAMES["not_af"],
    "unreadable": VERDICT_NAMES["unreadable"],
    "failed": "No result",
}
_COLOURS_AND_SYMBOLS: dict[Outcome, tuple[str, str]] = {
    "af": (ORANGE, "diamond"),
    "not_af": (BLUE, "circle"),
    "unreadable": (GREY, "x"),
    "failed": (PURPLE, "square-open"),
}
_NO_SCORE_Y = -0.16  # values without a score get a row of their own below zero
_LABEL_HEIGHTS = (1.23, 1.11)  # above the highest score
_Y_RANGE = (-0.24, 1.3)
_X_MARGIN = 0.03  # of the range, so that the markers at its ends show whole


def draw_sweep(points: Iterable[SweepPoint], spec: SettingSpec, current: float, default: float) -> go.Figure:
    """Draw the points so far, on axes that do not move as more come."""
    assert spec.limits is not None
    ordered = sort_by_value(points)
    scale = next((point.scale for point in ordered if point.probability is not None), SCORE)
    low, high = spec.limits[:2]
    margin = _X_MARGIN * (high - low)
    plot = Plot(
        format_axis_title(spec.label, spec.unit), [scale.name], height=300, x_range=(low - margin, high + margin)
    )
    tick_labels = ["0%", "50%", "100%"] if scale.as_percent else ["0", "0.5", "1"]
    plot.update_y_axis(range=_Y_RANGE, tickvals=[_NO_SCORE_Y, 0, 0.5, 1], ticktext=["None", *tick_labels])

    values = np.array([point.value for point in ordered], float)
    scores = np.array([point.probability for point in ordered], float)
    plot.add_line(values, scores, colour=GREY, hoverinfo="skip")
    _add_boundary(plot, ordered)
    for outcome, (colour, symbol) in _COLOURS_AND_SYMBOLS.items():
        rows = [row for row, point in enumerate(ordered) if point.verdict == outcome]
        if rows:
            heights = np.nan_to_num(scores[rows], nan=_NO_SCORE_Y)
            texts = [_describe_point(ordered[row], spec) for row in rows]
            plot.add_markers(
                values[rows],
                heights,
                OUTCOME_NAMES[outcome],
                colour,
                size=11,
                symbol=symbol,
                hovertext=texts,
                hoverinfo="text",
            )

    _mark_values(plot, current, default, middle=(low + high) / 2)
    return plot.to_figure()


def _add_boundary(plot: Plot, points: list[SweepPoint]) -> None:
    """Draw the boundary: level, unless the setting itself moves it."""
    boundaries = {point.value: point.boundary for point in points if point.boundary is not None}
    heights = list(boundaries.values())
    if len(set(heights)) == 1:
        plot.add_horizontal_line(heights[0], "Boundary for AF")
    elif heights:
        plot.add_line(list(boundaries), heights, "Boundary for AF", GREY, dash="dash", hoverinfo="skip")


def _mark_values(plot: Plot, current: float, default: float, middle: float) -> None:
    """Draw a labelled line at each value. Labels open towards the middle, so the outer one stands higher."""
    marks = [(current, "Current", GREEN, "solid"), (default, "Default", GREY, "dot")]
    if current == default:
        marks = [(current, "Current (default)", GREEN, "solid")]
    marks.sort(key=lambda mark: -abs(mark[0] - middle))
    plot.layout["annotations"] = []
    for (value, label, colour, dash), y in zip(marks, _LABEL_HEIGHTS, strict=False):
        plot.add_line([value, value], [_Y_RANGE[0], y], colour=colour, dash=dash, hoverinfo="skip", zorder=-1)
        anchor = "right" if value > middle else "left"
        plot.layout["annotations"].append({"x": value, "y": y, "text": label, "showarrow": False, "xanchor": anchor})


def _describe_point(point: SweepPoint, spec: SettingSpec) -> str:
    parts = [f"{spec.format_value(point.value)}: {OUTCOME_NAMES[point.verdict]}"]
    if point.probability is not None:
        parts += [point.scale.format_with_name(point.probability), f"{point.readable_share:.0%} readable"]
    if point.heart_rate_bpm is not None:
        parts.append(f"{point.heart_rate_bpm:.0f} bpm")
    return "<br>".join(parts)
