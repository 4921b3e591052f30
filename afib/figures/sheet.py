"""Traces stacked on one sheet, which wraps into rows as a line of text does."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Span, Spans
from afib.figures.plot import BLUE, Plot, extremes, faint, in_view, text, time_ticks

_GRID = "#D9534F"
_BOX_S, _BOX_MV, _FINE = 0.2, 0.5, 5
_FINE_UP_TO_S = 5.0  # in a longer row the small boxes would run together
_MARGINS_PX = 62
_BAND_PX = 160  # a band along a taller row is as thick as along one of this height
_MARK = 0.06  # of a lane's height: where marks sit inside a row's edge


@dataclass(frozen=True, eq=False)
class Trace:
    """Values around zero, in the sheet's unit of height."""

    label: str
    times_s: Floats
    values: Floats
    colour: str = BLUE


class Sheet(Plot):
    """Rows of `row_s`, each of lanes of the given heights. A lane holds one trace, or several side by side.

    x is the time in the first row, and y runs down from zero.
    """

    def __init__(self, view: Span, row_s: float, lanes: list[list[Trace]], heights: list[float], px_a_unit: float):
        self.view, self.row_s, self.row_height = view, row_s, float(sum(heights))
        self.starts_s = np.arange(view[0], view[1] - 1e-6, row_s)
        self._inset, total = _MARK * min(heights) + 6 / px_a_unit, self.row_height * len(self.starts_s)
        super().__init__("", [""], height=round(total * px_a_unit) + _MARGINS_PX, x_range=(view[0], view[0] + row_s))
        self._band = min(1, _BAND_PX / (self.row_height * px_a_unit))
        self.wrapped = len(self.starts_s) > 1
        self.y_axis(range=[-total, 0], showticklabels=False, showgrid=False)
        self.x_axis(**self._ticks())
        self.layout["annotations"] = []
        for row, start_s in enumerate(self.starts_s):
            tops = -row * self.row_height - np.r_[0, np.cumsum(heights)]
            for lane, traces in enumerate(lanes):
                edges_s = np.linspace(start_s, start_s + row_s, len(traces) + 1)
                for column, trace in enumerate(traces):
                    when = f" · {spans.timestamp(start_s, 1 if start_s % 1 else 0)}" if self.wrapped else ""
                    self._lay(trace, (edges_s[column], edges_s[column + 1]), row, (tops[lane] + tops[lane + 1]) / 2)
                    self._label(
                        trace.label + (when if lane == 0 else ""), edges_s[column] - row * row_s, tops[lane + 1]
                    )

    def _ticks(self) -> dict[str, object]:
        if not self.wrapped:
            return time_ticks(self.view, 6 if self.row_s > _FINE_UP_TO_S else 4)
        offsets_s = np.arange(0, self.row_s + 1e-6, max(self.row_s // 5, 1))
        return {"tickvals": self.view[0] + offsets_s, "ticktext": [f"+{offset:g} s" for offset in offsets_s]}

    def _lay(self, trace: Trace, part: Span, row: int, middle: float) -> None:
        shown = np.flatnonzero(in_view(trace.times_s, part))
        shown = shown[extremes(trace.values[shown])]
        x, y = trace.times_s[shown] - row * self.row_s, trace.values[shown] + middle
        self.line(x, y, colour=trace.colour, width=1.3, hoverinfo="skip")

    def _label(self, label: str, x: float, y: float) -> None:
        place = {"x": x, "y": y, "xanchor": "left", "yanchor": "bottom", "showarrow": False}
        self.layout["annotations"].append({"text": text(label), "font": {"size": 12}, **place})

    def labels_beside(self) -> None:
        """Write the lanes' labels in the margin, for traces that leave no room between them."""
        labels, self.layout["annotations"] = self.layout["annotations"], []
        bottoms = np.array([0, *(label["y"] for label in labels)])
        middles = (bottoms[1:] + bottoms[:-1]) / 2
        self.y_axis(showticklabels=True, tickvals=middles, ticktext=[label["text"] for label in labels])

    def time_at(self, x: float, y: float) -> float:
        return x + self.row_s * min(max(int(-y / self.row_height), 0), len(self.starts_s) - 1)

    def _placed(self, times_s: Floats, *, top: bool) -> tuple[Floats, Floats]:
        rows = np.minimum((times_s - self.view[0]) // self.row_s, len(self.starts_s) - 1)
        return times_s - rows * self.row_s, -rows * self.row_height - (
            self._inset if top else self.row_height - self._inset
        )

    def marks(self, times_s: Floats, name: str, colour: str, symbol: str) -> None:
        """Mark times along the top of their rows."""
        if len(times_s := times_s[in_view(times_s, self.view)]):
            self.dots(*self._placed(times_s, top=True), name, colour, size=9, symbol=symbol, hoverinfo="skip")

    def words(self, times_s: Floats, words: list[str], name: str, colour: str) -> None:
        """Write at times, just under the marks."""
        if len(shown := np.flatnonzero(in_view(times_s, self.view))):
            x, y = self._placed(times_s[shown], top=True)
            style: dict[str, Any] = {
                "mode": "markers+text",
                "textposition": "bottom right",
                "textfont": {"color": colour},
            }
            marker = {"color": colour, "symbol": "line-ns-open", "size": 9}
            self.add(
                "scatter",
                name,
                x=x,
                y=y,
                text=[text(words[i]) for i in shown],
                marker=marker,
                hoverinfo="skip",
                **style,
            )

    def targets(self, step_s: float = 0.02) -> None:
        """Lay unseen points along each row, because a line cannot be clicked."""
        x, y = self._placed(times_s := np.arange(*self.view, step_s), top=True)
        hover: dict[str, Any] = {"text": [spans.timestamp(at_s, 2) for at_s in times_s], "hoverinfo": "text"}
        self.dots(x, y + self._inset - self.row_height / 2, colour="rgba(0,0,0,0)", **hover)

    def shade(self, stretches: Spans, name: str = "", colour: str = "#8A929B", heights: Span = (0, 1)) -> None:
        heights = heights if heights == (0, 1) else (heights[0] * self._band, heights[1] * self._band)
        boxes = [
            (start_s - row * self.row_s, end_s - row * self.row_s, *((np.array(heights) - row - 1) * self.row_height))
            for row, first_s in enumerate(self.starts_s)
            for start_s, end_s in spans.intersect(stretches, spans.of([(first_s, first_s + self.row_s)]))
        ]
        self.boxes(boxes, name, faint(colour, 0.2 if heights == (0, 1) else 0.85), "y")

    def as_ecg_paper(self, millivolts_a_box: float | None) -> None:
        """Draw the grid, with square boxes of 0.2 s. Only the grid is to scale: no screen shows true millimetres."""
        size = f" by {millivolts_a_box:g} mV" if millivolts_a_box else ", as at 25 mm/s"
        paper = ", as at 25 mm/s and 10 mm/mV" if millivolts_a_box == _BOX_MV else ""
        labelled = dict(
            zip(np.round(self.layout["xaxis"]["tickvals"], 3), self.layout["xaxis"]["ticktext"], strict=True)
        )
        lines_s = np.arange(np.ceil(self.view[0] / _BOX_S - 1e-6), (self.view[0] + self.row_s) / _BOX_S + 1e-6) * _BOX_S
        lines_s = np.union1d(lines_s.round(3), list(labelled))
        grid: dict[str, Any] = {"showgrid": True, "gridcolor": faint(_GRID, 0.35), "constrain": "domain"}
        fine = {"showgrid": self.row_s <= _FINE_UP_TO_S, "gridcolor": faint(_GRID, 0.1)}
        self.x_axis(**grid, tickvals=lines_s, ticktext=[labelled.get(at_s, "") for at_s in lines_s], tickangle=0)
        self.x_axis(
            minor=fine | {"dtick": _BOX_S / _FINE},
            title={"text": f"A large box is 0.2 s{size}{paper}", "font": {"size": 12}, "standoff": 4},
        )
        self.y_axis(**grid, dtick=_BOX_MV, minor=fine | {"dtick": _BOX_MV / _FINE})
        self.y_axis(scaleanchor="x", scaleratio=_BOX_S / _BOX_MV)
        self.layout["height"] += 20
