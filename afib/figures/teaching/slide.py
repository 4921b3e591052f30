"""A plot for a projector: large type, level titles, and labels on the traces in place of a legend."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from afib.common.spans import Span
from afib.figures.plot import GREY, Plot

HEIGHT_PX = 358  # what a window 720 px high leaves for a lesson's picture
FONT_PX = 18
_TITLE_PX = 28  # the room above each panel
_X_AXIS_PX = 56  # the room for the numbers and the title of the x axis


class Slide(Plot):
    """Panels above each other. A y axis has no numbers until `show_y_axis` gives it some."""

    def __init__(self, x_title: str, titles: Sequence[str], *, height: int = HEIGHT_PX, x_range: Span | None = None):
        super().__init__(x_title, [""] * len(titles), height=height, x_range=x_range)
        margin = {"l": 8, "r": 8, "t": _TITLE_PX, "b": _X_AXIS_PX}
        self.layout.update(annotations=[], showlegend=False, margin=margin)
        self.update_x_axis(showgrid=False, fixedrange=True)
        gap = _TITLE_PX / (height - _TITLE_PX - _X_AXIS_PX)
        panel_height = (1 - gap * (len(titles) - 1)) / len(titles)
        for row, title in enumerate(titles):
            top = 1 - row * (panel_height + gap)
            domain = [max(top - panel_height, 0), top]
            self.update_y_axis(row, domain=domain, showticklabels=False, showgrid=False, fixedrange=True)
            self._annotate(f"<b>{title}</b>", x=0, y=top, xref="paper", yref="paper", xanchor="left", yanchor="bottom")

    def show_y_axis(self, row: int = 0, **options: Any) -> None:
        self.update_y_axis(row, showticklabels=True, showgrid=True, **options)

    def write(self, text: str, x: float, y: float, row: int = 0, **options: Any) -> None:
        """Write at a point of a panel."""
        self._annotate(text, x=x, y=y, yref=f"y{row + 1}" if row else "y", **options)

    def point_at(self, text: str, x: float, y: float, row: int = 0, *, right_px: int = 0, up_px: int = 34) -> None:
        """Label a point of a panel with an arrow, whose words lie this far to the right and above."""
        arrow = {"showarrow": True, "arrowhead": 2, "arrowwidth": 2, "arrowcolor": GREY, "standoff": 4}
        anchor = "left" if right_px > 0 else "right" if right_px < 0 else "center"
        self.write(text, x, y, row, ax=right_px, ay=-up_px, xanchor=anchor, **arrow)

    def _annotate(self, text: str, **options: Any) -> None:
        self.layout["annotations"].append({"text": text, "showarrow": False} | options)

    def to_figure(self) -> go.Figure:
        return set_font_size(super().to_figure(), FONT_PX)


def set_font_size(figure: go.Figure, size_px: int) -> go.Figure:
    font = {"size": size_px}
    figure.update_layout(font=font, legend={"font": font}, xaxis={"tickfont": font, "title": {"font": font}})
    return figure.update_yaxes(tickfont=font)
