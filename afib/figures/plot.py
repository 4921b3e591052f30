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


def time_unit(view: Span) -> tuple[str, float]:
    """Return the unit in which a stretch of time reads best, and its length in seconds."""
    length_s = view[1] - view[0]
    return ("h", 3600.0) if length_s > 3 * 3600 else ("min", 60.0) if length_s > 900 else ("s", 1.0)


class Plot:
    """Panels above each other, one for each y title."""

    def __init__(self, x_title: str, y_titles: Sequence[str], *, height: int = 260, x_range: Span | None = None):
        self.traces: list[dict[str, Any]] = []
        self.rows = len(y_titles)
        self.x_range = x_range
        self.x_scale = 1.0
        self.layout: dict[str, Any] = {
            "height": height,
            "margin": {"l": 8, "r": 8, "t": 34, "b": 8},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "hovermode": "closest",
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
        """Start a plot against time. Give it seconds; it shows minutes or hours where those read better."""
        unit, scale = time_unit(view)
        plot = cls(f"Time ({unit})", y_titles, height=height, x_range=(view[0] / scale, view[1] / scale))
        plot.x_scale = scale
        return plot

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
        return {"x": np.asarray(x, float) / self.x_scale, "y": np.asarray(y, np.float32)}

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
        self._shape(name, "line", colour, x0=x / self.x_scale, x1=x / self.x_scale, yref="paper", y0=0, y1=1)

    def shade(self, stretches: Spans, name: str = "", colour: str = GREY, heights: Span = (0, 1)) -> None:
        """Tint stretches of x behind all panels, or a band of their height."""
        scaled = spans.merge(stretches) / self.x_scale  # overlaps in one path would cancel
        if self.x_range:
            scaled = scaled[(scaled[:, 1] > self.x_range[0]) & (scaled[:, 0] < self.x_range[1])]
        if len(scaled) > _MOST_SHADES:  # join only the closest, so that the picture stays true
            gaps = np.sort(scaled[1:, 0] - scaled[:-1, 1])
            scaled = spans.merge(scaled, bridge_s=gaps[-_MOST_SHADES])
        if len(scaled):
            low, high = heights
            path = "".join(f"M{a:.8g},{low}L{b:.8g},{low}L{b:.8g},{high}L{a:.8g},{high}Z" for a, b in scaled)
            fill = faint(colour, 0.2 if heights == (0, 1) else 0.85)
            self._shape(
                name,
                "path",
                None,
                path=path,
                yref="paper" if self.rows > 1 else "y domain",
                fillcolor=fill,
                layer="below",
            )

    def _shape(self, name: str, kind: str, colour: str | None, **shape: Any) -> None:
        line = {"color": colour, "width": 1.5, "dash": "dash"} if colour else {"width": 0}
        self.layout["shapes"].append({"type": kind, "name": name, "showlegend": bool(name), "line": line, **shape})

    def figure(self) -> go.Figure:
        return go.Figure(self.traces, self.layout)
