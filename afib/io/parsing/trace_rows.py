"""From the lines of one pen on one page to rows of evenly spaced heights. Lengths are in points (pt)."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from afib.common.arrays import Floats, Mask

MIN_STEP_PT = 0.02  # 3,500 samples a second, at 25 mm/s
MIN_ROW_STEPS = 100
MAX_TOUCHING_PT = 0.03  # between coordinates that count as the same
_MAX_STEP_ERROR_FRACTION = 0.6  # coordinates may be rounded
_MAX_SAME_STEP_ERROR_FRACTION = 0.002
_MAX_GAP_IN_ROW_PT = 150.0
_MAX_RISE_IN_ROW_PT = 25.0  # across a gap
_MAX_PIECES = 20_000  # on a page
# Uneven points further apart than this (90 a second at 25 mm/s) are put on a finer grid, which keeps their peaks.
_MAX_FINE_STEP_PT = 0.79
_FINER_GRID_FACTOR = 4


class Lines(NamedTuple):
    """Straight strokes, each from (x0, y0) to (x1, y1)."""

    page: Floats
    pen: Floats
    x0: Floats
    y0: Floats
    x1: Floats
    y1: Floats

    @property
    def dx(self) -> Floats:
        return self.x1 - self.x0

    @property
    def dy(self) -> Floats:
        return self.y1 - self.y0

    def select(self, mask: Mask) -> "Lines":
        return Lines(*(values[mask] for values in self))

    def rotate(self, rotation: complex) -> "Lines":
        start, end = (self.x0 + 1j * self.y0) * rotation, (self.x1 + 1j * self.y1) * rotation
        return Lines(self.page, self.pen, start.real, start.imag, end.real, end.imag)


@dataclass(frozen=True, eq=False)
class Row:
    """One line of trace: its height at each step, NaN in gaps. `point_count` is how many points were drawn."""

    page: int
    y: Floats
    left_pt: float
    step_pt: float
    point_count: int

    @property
    def baseline(self) -> float:
        return float(np.nanmedian(self.y))

    @property
    def width_pt(self) -> float:
        return (len(self.y) - 1) * self.step_pt

    @property
    def right_pt(self) -> float:
        return self.left_pt + self.width_pt

    def with_step(self, step_pt: float) -> "Row":
        """Return the row at another step; itself if it has that step."""
        if abs(self.step_pt / step_pt - 1) < _MAX_SAME_STEP_ERROR_FRACTION:
            return self
        positions = np.arange(round(self.width_pt / step_pt) + 1) * step_pt / self.step_pt
        return replace(self, y=np.interp(positions, np.arange(len(self.y)), self.y), step_pt=step_pt)

    def starting_at(self, left_pt: float) -> "Row":
        """Return the row with a gap before it, from a place further left."""
        missing_count = int((self.left_pt - left_pt) / self.step_pt + 0.1)
        return replace(self, y=np.pad(self.y, (missing_count, 0), constant_values=np.nan), left_pt=left_pt)


def select_usual_steps(steps: Floats) -> Floats:
    return steps[_is_single_step(steps, float(np.percentile(steps, 50, method="lower")))]


def _is_single_step(steps: Floats, step_pt: float) -> Mask:
    return np.abs(steps / step_pt - 1) < _MAX_STEP_ERROR_FRACTION


def find_rows(lines: Lines, step_pt: float) -> list[Row]:
    """Join one page's lines into pieces, and the pieces into rows, whatever the order of drawing."""
    starts, ends = np.column_stack((lines.x0, lines.y0)), np.column_stack((lines.x1, lines.y1))
    breaks = np.flatnonzero(np.abs(starts[1:] - ends[:-1]).max(axis=1) > MAX_TOUCHING_PT) + 1
    if len(breaks) > _MAX_PIECES:
        return []
    pieces = [np.vstack((starts[first], ends[first:last])) for first, last in pairwise([0, *breaks, len(starts)])]
    pieces_by_row: list[list[Floats]] = []
    row_ends = np.empty((0, 2))
    for points in sorted(pieces, key=lambda points: points[0, 0]):
        gap, rise = np.abs(points[0] - row_ends).T
        max_rise = np.where(gap < 2 * step_pt, 2 * _MAX_RISE_IN_ROW_PT, _MAX_RISE_IN_ROW_PT)
        continues_row = (points[0, 0] > row_ends[:, 0] - step_pt / 2) & (gap < _MAX_GAP_IN_ROW_PT) & (rise < max_rise)
        if continues_row.any():
            nearest_row = int(np.where(continues_row, gap + rise, np.inf).argmin())
            pieces_by_row[nearest_row].append(points)
            row_ends[nearest_row] = points[-1]
        else:
            pieces_by_row.append([points])
            row_ends = np.vstack((row_ends, points[-1]))
    rows = (_sample_row(int(lines.page[0]), row_pieces) for row_pieces in pieces_by_row)
    return sorted((row for row in rows if row), key=lambda row: -row.baseline)


def _sample_row(page: int, pieces: list[Floats]) -> Row | None:
    """Each row has a step of its own, since a rhythm strip may be drawn at another speed."""
    x, y = np.vstack(pieces).T
    steps = np.diff(x)
    steps = steps[steps > MIN_STEP_PT / 2]
    if len(steps) < MIN_ROW_STEPS:
        return None
    step_pt = float(select_usual_steps(steps).mean())
    advances = np.diff(x, prepend=-np.inf) > step_pt / 4
    x, y = x[advances], y[advances]
    single_steps = np.flatnonzero(_is_single_step(np.diff(x), step_pt))
    if len(single_steps) < MIN_ROW_STEPS:
        return None
    trace = slice(single_steps[0], single_steps[-1] + 2)  # without a calibration pulse's long lines
    x, y = x[trace], y[trace]
    if len(single_steps) == len(x) - 1:
        even_step_pt = float(x[-1] - x[0]) / (len(x) - 1)
        if np.abs(x - np.linspace(x[0], x[-1], len(x))).max() < max(even_step_pt, 1.0):
            return Row(page, y, float(x[0]), even_step_pt, len(x))
    max_gap_pt = step_pt / 2
    if step_pt > _MAX_FINE_STEP_PT:
        step_pt /= _FINER_GRID_FACTOR
    grid = x[0] + step_pt * np.arange(round((x[-1] - x[0]) / step_pt) + 1)
    heights = np.interp(grid, x, y)
    for before, after in pairwise(pieces):
        heights[(grid > before[-1, 0] + max_gap_pt) & (grid < after[0, 0] - max_gap_pt)] = np.nan
    return Row(page, heights, float(x[0]), step_pt, len(x))
