"""A class's intervals as a grid of plots on one scale, with text that can be read from the back of a room."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import plotly.graph_objects as go

from afib.common.spans import Span
from afib.figures import rhythm
from afib.figures.plot import BLUE, GREY, with_opacity
from afib.recording import Beats

PlotKind = Literal["tachogram", "poincare"]

_MIN_RR_RANGE_MS = (400, 1200)  # so that a steady pulse looks steady, whoever else is on the board
_RR_PADDING_MS = 30  # the range grows where an interval would come nearer than this to its ends
_RR_TICK_STEP_MS = 500
_MIN_FINE_TICKS_HEIGHT_PX = 180  # a higher tile has room for twice as many numbers
_MAX_TIME_TICKS = 4
_HEIGHT_PX = 520  # what is left of a projector's 720 under the title and the controls
_NARROW_ROW_HEIGHT_PX = 240
_MAX_NARROW_SINGLE_COLUMN = 6  # places; more of them stand in two columns on a phone
_FONT_PX = 22
_NARROW_FONT_PX = 16
_COLUMN_GAP = 0.025  # of the grid's width
_GRID_COLOUR = with_opacity(GREY, 0.35)


@dataclass(frozen=True)
class Tile:
    title: str
    beats: Beats
    colour: str = BLUE


@dataclass(frozen=True)
class Scales:
    rr_range_ms: Span
    duration_s: float

    @classmethod
    def covering(cls, tiles: Sequence[Tile], duration_s: float) -> "Scales":
        """Return scales that hold every tile's trusted intervals."""
        rr_ms = np.concatenate([tile.beats.rr_ms[tile.beats.trusted] for tile in tiles])
        low_ms = np.min(rr_ms - _RR_PADDING_MS, initial=_MIN_RR_RANGE_MS[0])
        high_ms = np.max(rr_ms + _RR_PADDING_MS, initial=_MIN_RR_RANGE_MS[1])
        return cls((float(low_ms), float(high_ms)), duration_s)


def draw_board(
    tiles: Sequence[Tile], kind: PlotKind, scales: Scales, *, place_count: int, is_narrow: bool = False
) -> go.Figure:
    """Draw tiles in a grid with `place_count` places, so that those of a last page are as large as the others.

    The tiles share their axes' labels. A phone shows only a few rows at once, so there each row has its own.
    """
    font_px = _NARROW_FONT_PX if is_narrow else _FONT_PX
    title_px, x_labels_px = round(1.6 * font_px), 3 * font_px
    if is_narrow:
        column_count = 1 if place_count <= _MAX_NARROW_SINGLE_COLUMN else 2
        row_count = math.ceil(len(tiles) / column_count)
        grid_height_px = row_count * _NARROW_ROW_HEIGHT_PX
    else:
        column_count = math.ceil(math.sqrt(place_count))
        row_count = math.ceil(place_count / column_count)
        grid_height_px = _HEIGHT_PX - x_labels_px
    margin = {"l": 4 * font_px, "r": font_px, "t": 0, "b": 0 if is_narrow else x_labels_px, "pad": 0}
    tile_width = (1 - _COLUMN_GAP * (column_count - 1)) / column_count
    tile_height_px = grid_height_px / row_count - title_px - (x_labels_px if is_narrow else 0)
    marker_px = 6 if is_narrow or column_count > 3 else 10 if row_count == 1 else 8

    layout: dict[str, Any] = {}
    traces, labels, row_spans = [], [], []
    for index, tile in enumerate(tiles):
        row, column = divmod(index, column_count)
        left, top = column * (tile_width + _COLUMN_GAP), 1 - row / row_count - title_px / grid_height_px
        bottom = max(top - tile_height_px / grid_height_px, 0)
        suffix = str(index + 1) if index else ""
        x_axis, y_axis = _style_axes(kind, scales, font_px, tile_height_px)
        is_lowest = index + column_count >= len(tiles)
        x_axis |= {"domain": [left, min(left + tile_width, 1)], "showticklabels": is_lowest or is_narrow}
        y_axis |= {"domain": [bottom, top], "showticklabels": column == 0}
        layout[f"xaxis{suffix}"] = x_axis | {"anchor": f"y{suffix}"}
        layout[f"yaxis{suffix}"] = y_axis | {"anchor": f"x{suffix}"}
        for trace in _draw_tile(tile, kind, scales, marker_px):
            traces.append(trace | {"type": "scatter", "xaxis": f"x{suffix}", "yaxis": f"y{suffix}"})
        labels.append({"text": f"<b>{tile.title}</b>", "x": left, "y": top, "xanchor": "left", "yanchor": "bottom"})
        if column == 0:
            row_spans.append((bottom, top))

    x_title = "Time (s)" if kind == "tachogram" else "Previous interval (ms)"
    for bottom, top in row_spans if is_narrow else [(row_spans[-1][0], row_spans[0][1])]:
        x_position = {"x": 0.5, "y": bottom, "xanchor": "center", "yanchor": "top", "yshift": -1.4 * font_px}
        y_position = {"x": 0, "y": (bottom + top) / 2, "xanchor": "left", "yanchor": "middle", "xshift": -margin["l"]}
        labels += [{"text": x_title, **x_position}, {"text": "Interval (ms)", "textangle": -90, **y_position}]
    label_style = {"xref": "paper", "yref": "paper", "showarrow": False, "font": {"size": font_px}}
    layout |= {"height": grid_height_px + margin["b"], "margin": margin, "showlegend": False, "hovermode": False}
    return go.Figure(traces, layout | {"annotations": [label | label_style for label in labels]})


def _style_axes(
    kind: PlotKind, scales: Scales, font_px: int, height_px: float
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the options of a tile's x axis and y axis. Neither can be zoomed, which would end the shared scale."""
    frame = {"showline": True, "mirror": True, "linecolor": GREY, "showgrid": True, "gridcolor": _GRID_COLOUR}
    style = frame | {"fixedrange": True, "zeroline": False, "automargin": False, "tickfont": {"size": font_px}}
    rr_axis = style | {"range": scales.rr_range_ms, "dtick": _RR_TICK_STEP_MS, "tickformat": "d", "tickangle": 0}
    y_axis = rr_axis | {"dtick": _RR_TICK_STEP_MS / 2 if height_px > _MIN_FINE_TICKS_HEIGHT_PX else _RR_TICK_STEP_MS}
    if kind == "poincare":
        return rr_axis, y_axis
    # The last number is left out, as it would run into the first of the next tile.
    step_s = 20 * math.ceil(scales.duration_s / 20 / _MAX_TIME_TICKS)
    ticks_s = np.arange(0, scales.duration_s, step_s)
    return style | {"range": (0, scales.duration_s), "tickvals": ticks_s, "tickangle": 0}, y_axis


def _draw_tile(tile: Tile, kind: PlotKind, scales: Scales, marker_px: int) -> list[dict[str, Any]]:
    """Draw only trusted intervals: a beat that was missed would look like an irregular pulse."""
    beats, marker = tile.beats, {"color": tile.colour, "size": marker_px}
    if kind == "tachogram":
        line = {"color": with_opacity(tile.colour, 0.6), "width": 2}
        rr_ms = np.where(beats.trusted, beats.rr_ms, np.nan)
        return [{"x": beats.times_s[1:], "y": rr_ms, "mode": "lines+markers", "marker": marker, "line": line}]
    previous_rr_ms, rr_ms = rhythm.sample_interval_pairs(beats)
    diagonal = {"x": scales.rr_range_ms, "y": scales.rr_range_ms, "line": {"color": GREY, "dash": "dash", "width": 1.5}}
    return [diagonal | {"mode": "lines"}, {"x": previous_rr_ms, "y": rr_ms, "mode": "markers", "marker": marker}]
