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

# After Okabe and Ito's colour-blind safe set, at a lightness that shows on both white and near-black.
BLUE = "#2B87C8"
ORANGE = "#E06C0A"
GREEN = "#0FA07C"
PURPLE = "#B86BA0"
YELLOW = "#D9B300"
GREY = "#8A929B"
POINTS = 2400  # of one trace: about two for each pixel of a wide screen
_MOST_SHADES = 150
_STEPS_S = (
    1,
    2,
    5,
    10,
    15,
    30,
    *(60 * m for m in (1, 2, 5, 10, 15, 30)),
    *(3600 * h for h in (1, 2, 4, 6, 12, 24, 120)),
)


def text(label: str) -> str:
    """Make a name from a file show as itself; Plotly reads tags, and dollar signs start formulas."""
    return html.escape(label, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def titled(label: str, unit: str) -> str:
    return f"{text(label)} ({text(unit)})" if unit else text(label)


def faint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def extremes(y: Floats, points: int = POINTS) -> Ints:
    """Return at most `points` indices that keep every peak and trough visible, and every gap."""
    if len(y) <= points:
        return np.arange(len(y))
    from tsdownsample import NaNMinMaxDownsampler

    return NaNMinMaxDownsampler().downsample(np.ascontiguousarray(y), n_out=points // 2 * 2).astype(int)


def in_view(times_s: Floats, view: Span) -> Mask:
    return (times_s >= view[0]) & (times_s <= view[1])


def time_ticks(view: Span, most: int = 7) -> dict[str, Any]:
    """Return round times within a stretch, and how they are written."""
    step_s = next((step for step in _STEPS_S if (view[1] - view[0]) / step < most), _STEPS_S[-1])
    ticks_s = np.arange(np.ceil(view[0] / step_s) * step_s, view[1] + 1e-6, step_s)
    return {"tickvals": ticks_s, "ticktext": [spans.timestamp(at_s) for at_s in ticks_s]}


class Plot:
    """Panels above each other, one for each y title."""

    def __init__(self, x_title: str, y_titles: Sequence[str], *, height: int = 260, x_range: Span | None = None):
        self.traces: list[dict[str, Any]] = []
        self.rows = len(y_titles)
        self.x_range, self.wrapped = x_range, False
        self.layout: dict[str, Any] = {
            "height": height,
            "margin": {"l": 8, "r": 30, "t": 34, "b": 8},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "hovermode": "closest",
            "modebar": {"orientation": "v"},  # in the right margin, where it covers no legend
            "showlegend": True,
            "shapes": [],
            "xaxis": {"title": {"text": x_title}, "anchor": self._axis(self.rows - 1), "range": x_range},
        }
        for row, title in enumerate(y_titles):
            top = 1 - row / self.rows
            domain = [max(top - (0.9 if self.rows > 1 else 1) / self.rows, 0), top]
            self.layout[f"yaxis{row + 1 if row else ''}"] = {"title": {"text": title}, "domain": domain}
        for name, axis in self.layout.items():
            if "axis" in name:
                axis.update(automargin=True, zeroline=False)

    @classmethod
    def over_time(cls, view: Span, y_titles: Sequence[str], *, height: int = 260) -> "Plot":
        """Start a plot against the seconds from the recording's start."""
        plot = cls("Time", y_titles, height=height, x_range=view)
        plot.x_axis(**time_ticks(view))
        return plot

    def time_at(self, x: float, y: float) -> float:
        """Return the time that a point of the plot stands for."""
        return x

    @staticmethod
    def _axis(row: int) -> str:
        return f"y{row + 1}" if row else "y"

    def y_axis(self, row: int = 0, **options: Any) -> None:
        self.layout[f"yaxis{row + 1 if row else ''}"].update(options)

    def x_axis(self, **options: Any) -> None:
        self.layout["xaxis"].update(options)

    def add(self, kind: str, name: str = "", row: int = 0, **trace: Any) -> None:
        """Add any trace. A name gets one entry in the legend, however many traces carry it."""
        listed = bool(name) and all(other["name"] != name for other in self.traces)
        self.traces.append(
            {"type": kind, "name": name, "yaxis": self._axis(row), "showlegend": listed, "legendgroup": name} | trace
        )

    def _xy(self, x: ArrayLike, y: ArrayLike) -> dict[str, Any]:
        return {"x": np.asarray(x, float), "y": np.asarray(y, np.float32)}

    def line(self, x: ArrayLike, y: ArrayLike, name: str = "", colour: str = BLUE, row: int = 0, *,
             width: float = 1.4, dash: str = "solid", **trace: Any) -> None:  # fmt: skip
        style = {"color": colour, "width": width, "dash": dash}
        self.add("scatter", name, row, mode="lines", line=style, **self._xy(x, y), **trace)

    def dots(self, x: ArrayLike, y: ArrayLike, name: str = "", colour: str = BLUE, row: int = 0, *,
             size: float = 6, symbol: str = "circle", **trace: Any) -> None:  # fmt: skip
        style = {"color": colour, "size": size, "symbol": symbol}
        self.add("scatter", name, row, mode="markers", marker=style, **self._xy(x, y), **trace)

    def wave(self, samples: Floats, fs: float, view: Span, name: str = "", colour: str = BLUE, row: int = 0) -> None:
        """Draw the samples in view, thinned to what a screen can show."""
        first = max(int(view[0] * fs), 0)
        shown = samples[first : int(view[1] * fs) + 2]
        kept = extremes(shown, POINTS if len(shown) > 4 * POINTS else 4 * POINTS)
        self.line((first + kept) / fs, shown[kept], name, colour, row, width=1.1)

    def level(self, y: float, name: str = "", colour: str = GREY, row: int = 0) -> None:
        """Draw a dashed line across a panel."""
        self._shape(name, "line", colour, xref="paper", x0=0, x1=1, yref=self._axis(row), y0=y, y1=y)

    def mark(self, x: float, name: str = "", colour: str = GREY) -> None:
        """Draw a dashed line down all panels."""
        self._shape(name, "line", colour, x0=x, x1=x, yref="paper", y0=0, y1=1)

    def shade(self, stretches: Spans, name: str = "", colour: str = GREY, heights: Span = (0, 1)) -> None:
        """Tint stretches of x behind all panels, or a band of their height."""
        shown = spans.merge(stretches)  # overlaps in one path would cancel
        if self.x_range:
            shown = shown[(shown[:, 1] > self.x_range[0]) & (shown[:, 0] < self.x_range[1])]
        if len(shown) > _MOST_SHADES:  # join only the closest, so that the picture stays true
            gaps = np.sort(shown[1:, 0] - shown[:-1, 1])
            shown = spans.merge(shown, bridge_s=gaps[-_MOST_SHADES])
        fill = faint(colour, 0.2 if heights == (0, 1) else 0.85)
        self.boxes([(*stretch, *heights) for stretch in shown], name, fill, "paper" if self.rows > 1 else "y domain")

    def boxes(self, boxes: Sequence[Sequence[float]], name: str, fill: str, yref: str) -> None:
        """Fill rectangles, each given by its left, right, bottom and top, behind the traces."""
        if boxes:
            path = "".join(f"M{a:.9g},{c:g}L{b:.9g},{c:g}L{b:.9g},{d:g}L{a:.9g},{d:g}Z" for a, b, c, d in boxes)
            self._shape(name, "path", None, path=path, yref=yref, fillcolor=fill, layer="below")

    def frame(self, stretch: Span, name: str) -> None:
        """Outline a stretch of x. However short, it stays visible as a line."""
        outline = {"line": {"color": GREEN, "width": 2}, "yref": "paper", "y0": 0, "y1": 1}
        self._shape(name, "rect", None, x0=stretch[0], x1=stretch[1], **outline)

    def marks_above(self, x: Floats, name: str, colour: str, symbol: str) -> None:
        """Mark places along the top of the first panel, whose range must be set."""
        if self.x_range and len(x := x[in_view(x, self.x_range)]):
            low, high = self.layout["yaxis"]["range"]
            self.dots(x, np.full(len(x), high - 0.04 * (high - low)), name, colour, size=9, symbol=symbol)

    def _shape(self, name: str, kind: str, colour: str | None, **shape: Any) -> None:
        line = {"color": colour, "width": 1.5, "dash": "dash"} if colour else {"width": 0}
        self.layout["shapes"].append({"type": kind, "name": name, "showlegend": bool(name), "line": line, **shape})

    def figure(self) -> go.Figure:
        return go.Figure(self.traces, self.layout)
