"""The house style, and a small builder for stacked panels that share an x axis."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from afib.common import spans
from afib.common.arrays import Floats, Ints, Mask
from afib.common.spans import Span, Spans
from afib.common.time_format import format_timestamp

# After Okabe and Ito's colour-blind safe set, at a lightness that shows on both white and near-black.
BLUE = "#2B87C8"
ORANGE = "#E06C0A"
GREEN = "#0FA07C"
PURPLE = "#B86BA0"
YELLOW = "#D9B300"
GREY = "#8A929B"
FAINT = "rgba(138,146,155,0.55)"  # grey, for the result at the default settings
DEFAULT_NAME = "Default"  # of that result, in a legend

MAX_POINTS = 2400  # of one trace: about two for each pixel of a wide screen
FULL_HEIGHT = (0, 1)  # the bottom and top of a shaded span, as fractions of the plot's height
_MAX_WAVEFORM_SAMPLES = 4 * MAX_POINTS  # a waveform up to this long is drawn sample by sample
_MAX_SHADED_SPANS = 150
_TITLE_STANDOFF_PX = 6  # between an axis's numbers and its title
_X_AXIS_HEIGHT_PX = 20  # of its numbers
_LANE_FRACTION = 0.1  # of a plot's height
_LAST_LEGEND_RANK = 1001  # Plotly's own rank is 1000
_TICK_STEPS_S = (
    *(1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 4, 6, 12, 24, 120)),
)


def escape_label(label: str) -> str:
    """Make a name from a file show as itself; Plotly reads tags, and dollar signs start formulas."""
    return html.escape(label, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def format_axis_title(label: str, unit: str) -> str:
    return f"{escape_label(label)} ({escape_label(unit)})" if unit else escape_label(label)


def with_opacity(colour: str, opacity: float) -> str:
    """Turn a colour written as ``#RRGGBB`` into a translucent one."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def choose_shade_fill(colour: str, band: Span) -> str:
    """Return a pale fill for a span that lies behind the traces, and a strong one for a narrow band."""
    return with_opacity(colour, 0.2 if band == FULL_HEIGHT else 0.85)


def downsample_indices(values: Floats, max_points: int = MAX_POINTS) -> Ints:
    """Return at most `max_points` indices that keep every peak and trough visible, and every gap."""
    if len(values) <= max_points:
        return np.arange(len(values))
    from tsdownsample import NaNMinMaxDownsampler

    even_count = max_points // 2 * 2  # a minimum and a maximum for each bin
    return NaNMinMaxDownsampler().downsample(np.ascontiguousarray(values), n_out=even_count).astype(int)


def cut_waveform(samples: Floats, fs: float, view: Span, *, thin: bool = False) -> tuple[Floats, Floats]:
    """Return the times and values of the samples in view. `thin` keeps no more than a screen can show."""
    first_sample = max(int(view[0] * fs), 0)
    visible = samples[first_sample : int(view[1] * fs) + 2]
    is_thinned = thin or len(visible) > _MAX_WAVEFORM_SAMPLES
    indices = downsample_indices(visible) if is_thinned else np.arange(len(visible))
    return (first_sample + indices) / fs, visible[indices]


def choose_stride(count: int, max_count: int) -> int:
    """Return a step for a slice that leaves at most `max_count` of `count` items."""
    return count // max_count + 1


def is_in_view(times_s: Floats, view: Span) -> Mask:
    return (times_s >= view[0]) & (times_s <= view[1])


def compute_time_ticks(view: Span, max_ticks: int = 7) -> dict[str, Any]:
    """Return round times within a view, and their labels, as options of a Plotly axis."""
    start_s, end_s = view
    step_s = next((step_s for step_s in _TICK_STEPS_S if (end_s - start_s) / step_s < max_ticks), _TICK_STEPS_S[-1])
    ticks_s = np.arange(np.ceil(start_s / step_s) * step_s, end_s + 1e-6, step_s)
    return {"tickvals": ticks_s, "ticktext": [format_timestamp(tick_s) for tick_s in ticks_s]}


def _y_axis_id(row: int) -> str:
    """Return how traces and shapes refer to a panel's y axis: "y", "y2" and so on."""
    return f"y{row + 1}" if row else "y"


def _y_axis_key(row: int) -> str:
    """Return the key of a panel's y axis in the layout: "yaxis", "yaxis2" and so on."""
    return f"yaxis{row + 1}" if row else "yaxis"


def _as_coordinates(x: ArrayLike, y: ArrayLike) -> dict[str, Any]:
    return {"x": np.asarray(x, float), "y": np.asarray(y, np.float32)}


class Plot:
    """Panels above each other, one for each y title. `row` counts them from the top."""

    def __init__(self, x_title: str, y_titles: Sequence[str], *, height: int = 260, x_range: Span | None = None):
        self.traces: list[dict[str, Any]] = []
        self.panel_count = len(y_titles)
        self.x_range = x_range
        axis_style = {"automargin": True, "zeroline": False}
        self.layout: dict[str, Any] = {
            "height": height,
            "margin": {"l": 8, "r": 30, "t": 34, "b": 8},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "hovermode": "closest",
            "modebar": {"orientation": "v"},  # in the right margin, where it covers no legend
            "showlegend": True,
            "shapes": [],
            "xaxis": {
                "title": {"text": x_title, "standoff": _TITLE_STANDOFF_PX},
                "anchor": _y_axis_id(self.panel_count - 1),
                "range": x_range,
                **axis_style,
            },
        }
        filled_fraction = 0.9 if self.panel_count > 1 else 1  # leaves a gap between panels
        for row, title in enumerate(y_titles):
            top = 1 - row / self.panel_count
            bottom = max(top - filled_fraction / self.panel_count, 0)
            axis_title = {"text": title, "standoff": _TITLE_STANDOFF_PX}
            self.layout[_y_axis_key(row)] = {"title": axis_title, "domain": [bottom, top], **axis_style}

    @classmethod
    def over_time(cls, view: Span, y_titles: Sequence[str], *, height: int = 260) -> "Plot":
        """Start a plot against the seconds from the recording's start."""
        plot = cls("Time", y_titles, height=height, x_range=view)
        plot.update_x_axis(**compute_time_ticks(view))
        return plot

    def update_y_axis(self, row: int = 0, **options: Any) -> None:
        self.layout[_y_axis_key(row)].update(options)

    def update_x_axis(self, **options: Any) -> None:
        self.layout["xaxis"].update(options)

    def add_trace(self, kind: str, name: str = "", row: int = 0, **options: Any) -> None:
        """Add any Plotly trace. A name gets one entry in the legend, however many traces carry it."""
        in_legend = bool(name) and all(trace["name"] != name for trace in self.traces)
        defaults = {"type": kind, "name": name, "yaxis": _y_axis_id(row), "showlegend": in_legend, "legendgroup": name}
        self.traces.append(defaults | options)

    def add_line(self, x: ArrayLike, y: ArrayLike, name: str = "", colour: str = BLUE, row: int = 0, *,
                 width: float = 1.4, dash: str = "solid", **options: Any) -> None:  # fmt: skip
        style = {"color": colour, "width": width, "dash": dash}
        self.add_trace("scatter", name, row, mode="lines", line=style, **_as_coordinates(x, y), **options)

    def add_markers(self, x: ArrayLike, y: ArrayLike, name: str = "", colour: str = BLUE, row: int = 0, *,
                    size: float = 6, symbol: str = "circle", **options: Any) -> None:  # fmt: skip
        style = {"color": colour, "size": size, "symbol": symbol}
        self.add_trace("scatter", name, row, mode="markers", marker=style, **_as_coordinates(x, y), **options)

    def add_waveform(
        self, samples: Floats, fs: float, view: Span, name: str = "", colour: str = BLUE, row: int = 0
    ) -> None:
        """Draw the samples in view, thinned to what a screen can show."""
        self.add_line(*cut_waveform(samples, fs, view), name, colour, row, width=1.1)

    def add_default_line(
        self, x: ArrayLike, y: ArrayLike, name: str = DEFAULT_NAME, row: int = 0, **options: Any
    ) -> None:
        """Draw the result at the default settings: wide, faint, and behind the other traces."""
        self.add_line(x, y, name, FAINT, row, width=2.8, legendrank=_LAST_LEGEND_RANK, **options)
        self.traces.insert(0, self.traces.pop())

    def add_default_markers(self, x: ArrayLike, y: ArrayLike, name: str = DEFAULT_NAME, row: int = 0) -> None:
        """Draw the points at the default settings: large, faint, and behind the other traces."""
        self.add_markers(x, y, name, FAINT, row, size=12, legendrank=_LAST_LEGEND_RANK)
        self.traces.insert(0, self.traces.pop())

    def add_default_edges(self, x_span: Span, name: str) -> None:
        """Mark where a shaded span of x lies at the default settings."""
        self.add_vertical_line(x_span[0], f"{DEFAULT_NAME} {name}", FAINT)
        self.add_vertical_line(x_span[1], colour=FAINT)

    def add_panel_below(self, title: str, height_px: int, gap_px: int) -> int:
        """Make the plot higher by a panel under the others, on the same x axis, and return its number."""
        margin = self.layout["margin"]
        self.layout["height"] += height_px
        panels_px = self.layout["height"] - margin["t"] - margin["b"] - _X_AXIS_HEIGHT_PX
        top = height_px / panels_px
        for row in range(self.panel_count):
            axis = self.layout[_y_axis_key(row)]
            axis["domain"] = [top + edge * (1 - top) for edge in axis["domain"]]
        self.layout[_y_axis_key(self.panel_count)] = {
            "title": {"text": title, "standoff": _TITLE_STANDOFF_PX},
            "domain": [0, top - gap_px / panels_px],
            "automargin": True,
            "zeroline": False,
        }
        self.update_x_axis(anchor=_y_axis_id(self.panel_count))
        self.panel_count += 1
        return self.panel_count - 1

    def add_lane(self) -> int:
        """Make room for a thin row without an axis above the panels, and return its number. Its y runs from 0 to 1."""
        for row in range(self.panel_count):
            axis = self.layout[_y_axis_key(row)]
            axis["domain"] = [edge * (1 - _LANE_FRACTION) for edge in axis["domain"]]
        lane = {"domain": [1 - _LANE_FRACTION, 1], "range": [0, 1], "visible": False, "fixedrange": True}
        self.layout[_y_axis_key(self.panel_count)] = lane
        self.panel_count += 1
        return self.panel_count - 1

    def add_horizontal_line(self, y: float, name: str = "", colour: str = GREY, row: int = 0) -> None:
        """Draw a dashed line across a panel."""
        self._add_shape(name, "line", colour, xref="paper", x0=0, x1=1, yref=_y_axis_id(row), y0=y, y1=y)

    def add_vertical_line(self, x: float, name: str = "", colour: str = GREY) -> None:
        """Draw a dashed line down all panels."""
        self._add_shape(name, "line", colour, x0=x, x1=x, yref="paper", y0=0, y1=1)

    def shade(self, x_spans: Spans, name: str = "", colour: str = GREY, band: Span = FULL_HEIGHT) -> None:
        """Tint spans of x behind all panels, or only a `band` of their height."""
        visible = spans.merge(x_spans)  # overlaps in one path would cancel
        if self.x_range:
            visible = visible[(visible[:, 1] > self.x_range[0]) & (visible[:, 0] < self.x_range[1])]
        if len(visible) > _MAX_SHADED_SPANS:  # join only the closest, so that the picture stays true
            gaps = np.sort(visible[1:, 0] - visible[:-1, 1])
            visible = spans.merge(visible, bridge_s=gaps[-_MAX_SHADED_SPANS])
        boxes = [(*x_span, *band) for x_span in visible]
        self._fill_boxes(boxes, name, choose_shade_fill(colour, band), "paper" if self.panel_count > 1 else "y domain")

    def outline(self, x_span: Span, name: str) -> None:
        """Draw a frame around a span of x. However short, it stays visible as a line."""
        style = {"line": {"color": GREEN, "width": 2}, "yref": "paper", "y0": 0, "y1": 1}
        self._add_shape(name, "rect", None, x0=x_span[0], x1=x_span[1], **style)

    def mark_times(self, times_s: Floats, name: str, colour: str, symbol: str) -> None:
        """Put markers along the top of the first panel. The ranges of both axes must be set."""
        assert self.x_range is not None
        times_s = times_s[is_in_view(times_s, self.x_range)]
        if len(times_s):
            bottom, top = self.layout["yaxis"]["range"]
            y = np.full(len(times_s), top - 0.04 * (top - bottom))
            self.add_markers(times_s, y, name, colour, size=9, symbol=symbol)

    def _fill_boxes(self, boxes: Sequence[Sequence[float]], name: str, fill: str, yref: str) -> None:
        """Fill rectangles behind the traces, all as one SVG path."""
        if boxes:
            path = "".join(
                f"M{left:.9g},{bottom:g}L{right:.9g},{bottom:g}L{right:.9g},{top:g}L{left:.9g},{top:g}Z"
                for left, right, bottom, top in boxes
            )
            self._add_shape(name, "path", None, path=path, yref=yref, fillcolor=fill, layer="below")

    def _add_shape(self, name: str, kind: str, line_colour: str | None, **options: Any) -> None:
        line = {"color": line_colour, "width": 1.5, "dash": "dash"} if line_colour else {"width": 0}
        self.layout["shapes"].append({"type": kind, "name": name, "showlegend": bool(name), "line": line, **options})

    def to_figure(self) -> go.Figure:
        return go.Figure(self.traces, self.layout)
