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
    plot.update_y_axis(
        range=(_NO_SCORE_Y - 0.08, 1.2), tickvals=[_NO_SCORE_Y, 0, 0.5, 1], ticktext=["None", *tick_labels]
    )

    values = np.array([point.value for point in ordered], float)
    scores = np.array([point.probability for point in ordered], float)
    plot.add_line(values, scores, colour=GREY, hoverinfo="skip")
    _add_boundary(plot, ordered)
    for outcome, (colour, symbol) in _COLOURS_AND_SYMBOLS.items():
        rows = [row for row, point in enumerate(ordered) if point.verdict == outcome]
        if rows:
            heights = np.nan_to_num(scores[rows], nan=_NO_SCORE_Y)
            hover = {"hovertext": [_describe_point(ordered[row], spec) for row in rows], "hoverinfo": "text"}
            plot.add_markers(values[rows], heights, OUTCOME_NAMES[outcome], colour, size=11, symbol=symbol, **hover)

    if current == default:
        _mark_value(plot, current, "Current (default)", GREEN, "solid", opens_left=current > (low + high) / 2)
    else:
        _mark_value(plot, current, "Current", GREEN, "solid", opens_left=current > (low + high) / 2)
        _mark_value(plot, default, "Default", GREY, "dot", opens_left=default > (low + high) / 2, y=1.09)
    return plot.to_figure()


def _add_boundary(plot: Plot, points: list[SweepPoint]) -> None:
    """Draw the boundary: level, unless the setting itself moves it."""
    boundaries = {point.value: point.boundary for point in points if point.boundary is not None}
    heights = list(boundaries.values())
    if len(set(heights)) == 1:
        plot.add_horizontal_line(heights[0], "Boundary for AF")
    elif heights:
        plot.add_line(list(boundaries), heights, "Boundary for AF", GREY, dash="dash", hoverinfo="skip")


def _mark_value(
    plot: Plot, value: float, label: str, colour: str, dash: str, *, opens_left: bool, y: float = 1.17
) -> None:
    """Draw a labelled vertical line that ends at the height `y`."""
    plot.add_line([value, value], [_NO_SCORE_Y - 0.08, y], colour=colour, dash=dash, hoverinfo="skip", zorder=-1)
    annotation = {"x": value, "y": y, "text": label, "showarrow": False, "xanchor": "right" if opens_left else "left"}
    plot.layout.setdefault("annotations", []).append(annotation)


def _describe_point(point: SweepPoint, spec: SettingSpec) -> str:
    parts = [f"{spec.format_value(point.value)}: {OUTCOME_NAMES[point.verdict]}"]
    if point.probability is not None:
        parts += [point.scale.format_with_name(point.probability), f"{point.readable_share:.0%} readable"]
    if point.heart_rate_bpm is not None:
        parts.append(f"{point.heart_rate_bpm:.0f} bpm")
    return "<br>".join(parts)
