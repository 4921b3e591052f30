"""Find the rows of an ECG among a drawing's lines, by geometry alone. Lengths are in points (pt).

A trace is what most lines share: one pen, and one small step to the right.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from afib.common.arrays import Floats, Mask

POINTS_PER_MM = 72 / 25.4
# From 3,500 down to 45 samples a second, at 25 mm/s.
_MIN_STEP_PT = 0.02
_MAX_STEP_PT = 1.6
_MAX_STEP_ERROR_FRACTION = 0.6  # coordinates may be rounded
_MIN_ROW_STEPS = 100
_MAX_TOUCHING_PT = 0.03  # between coordinates that count as the same
_MAX_REPEAT_ERROR_PT = 0.006  # between the heights of one sample that is drawn twice
_MAX_TRACE_LINE_PT = 75.0  # a wider line belongs to the grid
_MAX_GAP_IN_ROW_PT = 150.0
_MAX_RISE_IN_ROW_PT = 25.0  # across a gap
_MAX_PIECES = 20_000  # on a page
_MIN_VERTICAL_GRID_LINE_PT = 25.0
_GRID_SPACINGS_MM = np.array([1, 5, 25])
_MAX_GRID_SNAP_PT = 1.3
_MAX_ROW_SPACING_ERROR_PT = 12.0  # within which two rows are as far apart as the others
_QUARTER_TURNS = (1, 1j, -1j, -1)  # as factors for points in the complex plane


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
    """One line of trace: its height at each step, NaN in gaps."""

    page: int
    y: Floats

    @property
    def baseline(self) -> float:
        return float(np.nanmedian(self.y))


@dataclass(frozen=True, eq=False)
class Drawing:
    """The rows of a trace, and all `lines`, turned by `rotation` so that time runs to the right."""

    lines: Lines
    rotation: complex
    step_pt: float
    rows: list[Row]

    @property
    def points_per_mm(self) -> float:
        """The size of the grid, which shrinks and grows with the page. Without a grid, that of paper."""
        lines = self.lines
        is_vertical = (np.abs(lines.dx) < _MAX_TOUCHING_PT) & (np.abs(lines.dy) > _MIN_VERTICAL_GRID_LINE_PT)
        grid_x = np.unique(lines.x0[is_vertical & (lines.page == self.rows[0].page)])
        spacings = np.diff(grid_x[np.diff(grid_x, prepend=-np.inf) > 1])  # a line may be drawn twice, side by side
        if not len(spacings):
            return POINTS_PER_MM
        regular_spacings = spacings[np.abs(spacings / np.median(spacings) - 1) < 0.05]
        if len(regular_spacings) < max(5, len(spacings) / 2):
            return POINTS_PER_MM
        scales = regular_spacings.mean() / _GRID_SPACINGS_MM
        return float(next((scale for scale in scales if 0.6 < scale / POINTS_PER_MM < 1.5), POINTS_PER_MM))

    def join_rows(self, rows: list[Row]) -> Floats:
        """Lay rows end to end, each at the height at which the last one stopped."""
        if len(rows) == 1:
            return rows[0].y
        is_same_page = np.array([before.page == after.page for before, after in pairwise(rows)])
        offsets = self._estimate_offsets(rows, is_same_page)
        # Some apps start a row with the sample that ended the last.
        jumps = np.array([after.y[0] - before.y[-1] for before, after in pairwise(rows)])
        if is_same_page.all() and len(jumps) > 1:
            jumps_are_exact = np.ptp(jumps) < _MAX_REPEAT_ERROR_PT
        else:
            jumps_are_exact = (np.abs(jumps - offsets) < _MAX_REPEAT_ERROR_PT).all()
        repeated_samples = 0
        if jumps_are_exact and max(len(row.y) for row in rows) % 10 != 0:  # a round count holds no extra one
            repeated_samples, offsets = 1, jumps
        pieces = [rows[0].y]
        pieces += [row.y[repeated_samples:] - offset for row, offset in zip(rows[1:], np.cumsum(offsets), strict=True)]
        return _concatenate_without_stray_points(pieces)

    def _estimate_offsets(self, rows: list[Row], is_same_page: Mask) -> Floats:
        """Return how much higher each row is drawn than the one before."""
        seams = list(pairwise(rows))
        baseline_offsets = np.array([after.baseline - before.baseline for before, after in seams])
        end_offsets = [
            (after.y[0] - before.y[-1], after.y[1] - before.y[-1], after.y[0] - before.y[-2]) for before, after in seams
        ]
        estimates = np.nanmedian(np.column_stack((end_offsets, baseline_offsets)), axis=1)
        # A seam inside a QRS complex gives a poor estimate. But rows are evenly spaced, and a lead keeps its place.
        flattest_seam = np.where(is_same_page, np.nan_to_num(np.ptp(end_offsets, axis=1), nan=1e6), np.inf).argmin()
        expected = np.where(is_same_page, estimates[flattest_seam], 0)
        estimates = np.where(np.abs(baseline_offsets - expected) < _MAX_ROW_SPACING_ERROR_PT, expected, estimates)
        return np.array(
            [
                self._snap_to_grid(estimate, before.page, after.page)
                for estimate, (before, after) in zip(estimates, seams, strict=True)
            ]
        )

    def _snap_to_grid(self, estimate: float, *pages: int) -> float:
        """Return the distance near an estimate that most often lies between horizontal lines of two pages."""
        lines = self.lines
        is_horizontal = (np.abs(lines.dy) < _MAX_TOUCHING_PT) & (np.abs(lines.dx) > _MAX_TRACE_LINE_PT)
        before, after = (np.unique(lines.y0[is_horizontal & (lines.page == page)].round(3))[:1000] for page in pages)
        distances = (after[:, None] - before).ravel()
        distances = distances[np.abs(distances - estimate) < _MAX_GRID_SNAP_PT]
        if not len(distances):
            return estimate
        rounded, counts = np.unique(distances.round(1), return_counts=True)
        return float(np.median(distances[distances.round(1) == rounded[counts.argmax()]]))


def _concatenate_without_stray_points(pieces: list[Floats]) -> Floats:
    """Kardia starts each page's row from a stray point. Put the mean of its neighbours in its place."""
    y = np.concatenate(pieces)
    starts = np.cumsum([len(piece) for piece in pieces[:-1]])
    midpoint, rise = (y[starts - 1] + y[starts + 1]) / 2, np.abs(y[starts + 1] - y[starts - 1])
    outer_rise = np.abs(y[starts - 1] - y[starts - 2]) + np.abs(y[starts + 2] - y[starts + 1])
    y[starts] = np.where(np.abs(y[starts] - midpoint) > rise + outer_rise + 1, midpoint, y[starts])
    return y


class _Stroke(NamedTuple):
    """A pen and a step to the right, and how many lines share them."""

    line_count: int
    pen: float
    step_pt: float


def find_drawing(line_table: Floats) -> Drawing | None:
    """Return the drawing with its rows, page by page and from the top; None if it has no trace.

    `line_table` has a row for each line, with the fields of `Lines` as its columns.
    """
    lines = Lines(*line_table[(np.abs(line_table) < 1e6).all(axis=1)].T)
    strokes = {rotation: _find_commonest_stroke(lines.rotate(rotation)) for rotation in _QUARTER_TURNS}
    rotation = max(strokes, key=lambda rotation: strokes[rotation].line_count)
    line_count, pen, step_pt = strokes[rotation]
    if line_count < _MIN_ROW_STEPS:
        return None
    lines = lines.rotate(rotation)
    trace = lines.select((lines.pen == pen) & (lines.dx > step_pt / 4) & (lines.dx < _MAX_TRACE_LINE_PT))
    rows = [row for page in np.unique(trace.page) for row in _find_rows(trace.select(trace.page == page), step_pt)]
    return Drawing(lines, rotation, step_pt, rows) if rows else None


def _find_commonest_stroke(lines: Lines) -> _Stroke:
    is_step = (lines.dx > _MIN_STEP_PT) & (lines.dx < _MAX_STEP_PT)
    if not is_step.any():
        return _Stroke(0, 0, 0)
    pen = np.bincount(lines.pen[is_step].astype(int)).argmax()
    steps = lines.dx[is_step & (lines.pen == pen)]
    steps = steps[np.abs(steps / np.percentile(steps, 50, method="lower") - 1) < _MAX_STEP_ERROR_FRACTION]
    return _Stroke(len(steps), float(pen), float(steps.mean()))


def _find_rows(lines: Lines, step_pt: float) -> list[Row]:
    """Join one page's lines into pieces, and the pieces into rows, whatever the order of drawing."""
    starts, ends = np.column_stack((lines.x0, lines.y0)), np.column_stack((lines.x1, lines.y1))
    breaks = np.flatnonzero(np.abs(starts[1:] - ends[:-1]).max(axis=1) > _MAX_TOUCHING_PT) + 1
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
    rows = (_sample_row(int(lines.page[0]), row_pieces, step_pt) for row_pieces in pieces_by_row)
    return sorted((row for row in rows if row), key=lambda row: -row.baseline)


def _sample_row(page: int, pieces: list[Floats], step_pt: float) -> Row | None:
    x, y = np.vstack(pieces).T
    advances = np.diff(x, prepend=-np.inf) > step_pt / 4
    x, y = x[advances], y[advances]
    single_steps = np.flatnonzero(np.abs(np.diff(x) / step_pt - 1) < _MAX_STEP_ERROR_FRACTION)
    if len(single_steps) < _MIN_ROW_STEPS:
        return None
    trace = slice(single_steps[0], single_steps[-1] + 2)  # without a calibration pulse's long lines
    x, y = x[trace], y[trace]
    if len(single_steps) == len(x) - 1:
        return Row(page, y)
    grid = x[0] + step_pt * np.arange(round((x[-1] - x[0]) / step_pt) + 1)
    heights = np.interp(grid, x, y)
    for before, after in pairwise(pieces):
        heights[(grid > before[-1, 0] + step_pt / 2) & (grid < after[0, 0] - step_pt / 2)] = np.nan
    return Row(page, heights)
