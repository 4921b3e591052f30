"""Traces stacked on one sheet, which wraps into rows as a line of text does."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Span, Spans
from afib.common.time_format import format_timestamp
from afib.figures.plot import (
    BLUE,
    FULL_HEIGHT,
    GREY,
    Plot,
    choose_shade_fill,
    compute_time_ticks,
    downsample_indices,
    escape_label,
    is_in_view,
    with_opacity,
)

# Standard ECG paper, at 25 mm/s and 10 mm/mV.
LARGE_BOX_S = 0.2
LARGE_BOX_MV = 0.5
SMALL_BOXES_PER_LARGE = 5

_GRID_COLOUR = "#D9534F"
_MAX_FINE_GRID_ROW_S = 5.0  # in a longer row the small boxes would run together
_MARGINS_PX = 62  # above and below the traces, together
_GRID_CAPTION_PX = 20
_MAX_BAND_ROW_PX = 160  # a band along a taller row is as thick as along a row of this height
# Markers sit below a row's top edge by this fraction of the lowest lane's height, plus these pixels.
_MARKER_INSET_FRACTION = 0.06
_MARKER_INSET_PX = 6


@dataclass(frozen=True, eq=False)
class Trace:
    """Values around zero, in the sheet's unit of height."""

    label: str
    times_s: Floats
    values: Floats
    colour: str = BLUE


class Sheet(Plot):
    """Rows of `row_s` seconds, each made of lanes. A lane holds one trace, or several side by side.

    x is the time in the first row, and y runs down from zero.
    """

    def __init__(
        self, view: Span, row_s: float, lanes: list[list[Trace]], lane_heights: list[float], px_per_unit: float
    ):
        self.view = view
        self.row_s = row_s
        self.row_height = float(sum(lane_heights))
        self.row_starts_s = np.arange(view[0], view[1] - 1e-6, row_s)
        self._marker_inset = _MARKER_INSET_FRACTION * min(lane_heights) + _MARKER_INSET_PX / px_per_unit
        self._band_scale = min(1, _MAX_BAND_ROW_PX / (self.row_height * px_per_unit))
        total_height = self.row_height * len(self.row_starts_s)
        height_px = round(total_height * px_per_unit) + _MARGINS_PX
        super().__init__("", [""], height=height_px, x_range=(view[0], view[0] + row_s))
        self.is_wrapped = len(self.row_starts_s) > 1
        self.update_y_axis(range=[-total_height, 0], showticklabels=False, showgrid=False)
        self.update_x_axis(**self._compute_ticks())
        self.layout["annotations"] = []
        for row in range(len(self.row_starts_s)):
            self._draw_row(row, lanes, lane_heights)

    def _compute_ticks(self) -> dict[str, object]:
        if not self.is_wrapped:
            return compute_time_ticks(self.view, 6 if self.row_s > _MAX_FINE_GRID_ROW_S else 4)
        offsets_s = np.arange(0, self.row_s + 1e-6, max(self.row_s // 5, 1))
        return {"tickvals": self.view[0] + offsets_s, "ticktext": [f"+{offset_s:g} s" for offset_s in offsets_s]}

    def _draw_row(self, row: int, lanes: list[list[Trace]], lane_heights: list[float]) -> None:
        start_s = self.row_starts_s[row]
        start_label = format_timestamp(start_s, 1 if start_s % 1 else 0)
        lane_edges = -row * self.row_height - np.cumsum([0, *lane_heights])
        for lane, traces in enumerate(lanes):
            top, bottom = lane_edges[lane], lane_edges[lane + 1]
            column_edges_s = np.linspace(start_s, start_s + self.row_s, len(traces) + 1)
            for column, trace in enumerate(traces):
                column_span = column_edges_s[column], column_edges_s[column + 1]
                self._draw_trace(trace, column_span, row, baseline=(top + bottom) / 2)
                label = f"{trace.label} · {start_label}" if self.is_wrapped and lane == 0 else trace.label
                self._add_lane_label(label, column_span[0] - row * self.row_s, bottom)

    def _draw_trace(self, trace: Trace, span: Span, row: int, baseline: float) -> None:
        indices = np.flatnonzero(is_in_view(trace.times_s, span))
        indices = indices[downsample_indices(trace.values[indices])]
        x, y = trace.times_s[indices] - row * self.row_s, trace.values[indices] + baseline
        self.add_line(x, y, colour=trace.colour, width=1.3, hoverinfo="skip")

    def _add_lane_label(self, label: str, x: float, y: float) -> None:
        position = {"x": x, "y": y, "xanchor": "left", "yanchor": "bottom", "showarrow": False}
        self.layout["annotations"].append({"text": escape_label(label), "font": {"size": 12}, **position})

    def move_labels_to_margin(self) -> None:
        """Write the lanes' labels as ticks of the y axis, for traces that leave no room between them."""
        labels = self.layout["annotations"]
        self.layout["annotations"] = []
        lane_edges = np.array([0, *(label["y"] for label in labels)])
        lane_middles = (lane_edges[1:] + lane_edges[:-1]) / 2
        self.update_y_axis(showticklabels=True, tickvals=lane_middles, ticktext=[label["text"] for label in labels])

    def _locate_markers(self, times_s: Floats) -> tuple[Floats, Floats]:
        """Return the x and y of markers at these times, each just under the top of its row."""
        rows = np.minimum((times_s - self.view[0]) // self.row_s, len(self.row_starts_s) - 1)
        return times_s - rows * self.row_s, -rows * self.row_height - self._marker_inset

    def mark_times(self, times_s: Floats, name: str, colour: str, symbol: str) -> None:
        """Put markers along the top of their rows."""
        times_s = times_s[is_in_view(times_s, self.view)]
        if len(times_s):
            self.add_markers(*self._locate_markers(times_s), name, colour, size=9, symbol=symbol, hoverinfo="skip")

    def letter_times(self, times_s: Floats, letter: str, name: str, colour: str) -> None:
        """Colour the marker at each time, and write a letter to its left."""
        times_s = times_s[is_in_view(times_s, self.view)]
        if len(times_s):
            x, y = self._locate_markers(times_s)
            self.add_trace(
                "scatter",
                name,
                x=x,
                y=y,
                text=letter,
                marker={"color": colour, "symbol": "triangle-down", "size": 9},
                hoverinfo="skip",
                mode="markers+text",
                textposition="middle left",
                textfont={"color": colour},
            )

    def label_times(self, times_s: Floats, labels: list[str], name: str, colour: str) -> None:
        """Write a label at each time, just under the markers."""
        visible = np.flatnonzero(is_in_view(times_s, self.view))
        if not len(visible):
            return
        x, y = self._locate_markers(times_s[visible])
        self.add_trace(
            "scatter",
            name,
            x=x,
            y=y,
            text=[escape_label(labels[index]) for index in visible],
            marker={"color": colour, "symbol": "line-ns-open", "size": 9},
            hoverinfo="skip",
            mode="markers+text",
            textposition="bottom right",
            textfont={"color": colour},
        )

    def shade(self, x_spans: Spans, name: str = "", colour: str = GREY, band: Span = FULL_HEIGHT) -> None:
        if band != FULL_HEIGHT:
            band = band[0] * self._band_scale, band[1] * self._band_scale
        boxes = []
        for row, row_start_s in enumerate(self.row_starts_s):
            shift_s = row * self.row_s
            bottom, top = (np.array(band) - row - 1) * self.row_height
            spans_in_row = spans.intersect(x_spans, spans.from_pairs([(row_start_s, row_start_s + self.row_s)]))
            boxes += [(start_s - shift_s, end_s - shift_s, bottom, top) for start_s, end_s in spans_in_row]
        self._fill_boxes(boxes, name, choose_shade_fill(colour, band), "y")

    def draw_ecg_grid(self, *, is_calibrated: bool) -> None:
        """Draw square boxes of 0.2 s. Only the grid is to scale: no screen shows true millimetres."""
        x_axis = self.layout["xaxis"]
        tick_labels = dict(zip(np.round(x_axis["tickvals"], 3), x_axis["ticktext"], strict=True))
        first_box = np.ceil(self.view[0] / LARGE_BOX_S - 1e-6)
        last_box = (self.view[0] + self.row_s) / LARGE_BOX_S + 1e-6
        box_edges_s = np.arange(first_box, last_box) * LARGE_BOX_S
        lines_s = np.union1d(box_edges_s.round(3), list(tick_labels))
        large_grid: dict[str, Any] = {
            "showgrid": True,
            "gridcolor": with_opacity(_GRID_COLOUR, 0.35),
            "constrain": "domain",
        }
        small_grid = {"showgrid": self.row_s <= _MAX_FINE_GRID_ROW_S, "gridcolor": with_opacity(_GRID_COLOUR, 0.1)}
        self.update_x_axis(
            **large_grid,
            tickvals=lines_s,
            ticktext=[tick_labels.get(line_s, "") for line_s in lines_s],
            tickangle=0,
            minor=small_grid | {"dtick": LARGE_BOX_S / SMALL_BOXES_PER_LARGE},
            title={"text": _describe_grid(is_calibrated), "font": {"size": 12}, "standoff": 4},
        )
        self.update_y_axis(
            **large_grid,
            dtick=LARGE_BOX_MV,
            minor=small_grid | {"dtick": LARGE_BOX_MV / SMALL_BOXES_PER_LARGE},
            scaleanchor="x",
            scaleratio=LARGE_BOX_S / LARGE_BOX_MV,
        )
        self.layout["height"] += _GRID_CAPTION_PX


def _describe_grid(is_calibrated: bool) -> str:
    if is_calibrated:
        return "A large box is 0.2 s by 0.5 mV, as at 25 mm/s and 10 mm/mV"
    return "A large box is 0.2 s, as at 25 mm/s"
