"""Find the rows of an ECG among a drawing's lines, by geometry alone. Lengths are in points (pt).

A trace is what most lines share: one pen, and one small step to the right.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from afib.common.arrays import Floats, Mask
from afib.io.parsing.trace_rows import (
    MAX_TOUCHING_PT,
    MIN_ROW_STEPS,
    MIN_STEP_PT,
    Lines,
    Row,
    find_rows,
    select_usual_steps,
)

POINTS_PER_MM = 72 / 25.4
_MAX_STEP_PT = 2.4  # 30 samples a second at 25 mm/s, and less than the 1 mm of a dotted grid
_MAX_REPEAT_ERROR_PT = 0.006  # between the heights of one sample that is drawn twice
_MAX_TRACE_LINE_PT = 75.0  # a wider line belongs to the grid
_MIN_VERTICAL_GRID_LINE_PT = 25.0
_GRID_SPACINGS_MM = np.array([1, 5, 25])
_MAX_GRID_SNAP_PT = 1.3
_MAX_ROW_SPACING_ERROR_PT = 12.0  # within which two rows are as far apart as the others
_QUARTER_TURNS = (1, 1j, -1j, -1)  # as factors for points in the complex plane
# What a row in another pen than the commonest needs, so that a logo or a dotted line is not taken for one.
_MIN_OTHER_ROW_WIDTH_PT = 140.0  # 2 s at 25 mm/s
_MIN_OTHER_ROW_HEIGHT_PT = 3.0
_MAX_OTHER_ROW_GAP_FRACTION = 0.1
_MAX_PENS = 16  # on a page


@dataclass(frozen=True, eq=False)
class Page:
    """A page's rows from the top, and all its `lines`, turned by `rotation` so that time runs to the right."""

    lines: Lines
    rotation: complex
    rows: list[Row]

    @cached_property
    def points_per_mm(self) -> float:
        """The size of the grid, which shrinks and grows with the page. Without a grid, that of paper."""
        lines = self.lines
        is_vertical = (np.abs(lines.dx) < MAX_TOUCHING_PT) & (np.abs(lines.dy) > _MIN_VERTICAL_GRID_LINE_PT)
        grid_x = np.unique(lines.x0[is_vertical])
        spacings = np.diff(grid_x[np.diff(grid_x, prepend=-np.inf) > 1])  # a line may be drawn twice, side by side
        if not len(spacings):
            return POINTS_PER_MM
        regular_spacings = spacings[np.abs(spacings / np.median(spacings) - 1) < 0.05]
        if len(regular_spacings) < max(5, len(spacings) / 2):
            return POINTS_PER_MM
        scales = regular_spacings.mean() / _GRID_SPACINGS_MM
        return float(next((scale for scale in scales if 0.6 < scale / POINTS_PER_MM < 1.5), POINTS_PER_MM))

    @cached_property
    def grid_heights(self) -> Floats:
        is_horizontal = (np.abs(self.lines.dy) < MAX_TOUCHING_PT) & (np.abs(self.lines.dx) > _MAX_TRACE_LINE_PT)
        return np.unique(self.lines.y0[is_horizontal].round(3))[:1000]


@dataclass(frozen=True, eq=False)
class Drawing:
    """The pages that have a trace, by number."""

    pages: dict[int, Page]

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
        before, after = (self.pages[page].grid_heights for page in pages)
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
    """A direction and a pen with a small step to the right, and how many lines share them."""

    line_count: int
    rotation: complex
    pen: float
    step_pt: float


def find_drawing(line_table: Floats) -> Drawing | None:
    """Return the pages with their rows; None if there is no trace.

    `line_table` has a row for each line, with the fields of `Lines` as its columns.
    """
    lines = Lines(*line_table[(np.abs(line_table) < 1e6).all(axis=1)].T)
    commonest = _find_commonest_stroke(lines)
    if commonest is None:
        return None
    pages = {int(number): _read_page(lines.select(lines.page == number), commonest) for number in np.unique(lines.page)}
    pages = {number: page for number, page in pages.items() if page.rows}
    return Drawing(pages) if pages else None


def _read_page(lines: Lines, commonest: _Stroke) -> Page:
    """Find the rows in the document's commonest pen, and any others: a second ECG may be drawn in its own way."""
    rotation = (_find_commonest_stroke(lines) or commonest).rotation
    lines, rows = lines.rotate(rotation), []
    for stroke in _list_strokes(lines, rotation):
        is_trace = (lines.pen == stroke.pen) & (lines.dx > MIN_STEP_PT / 2) & (lines.dx < _MAX_TRACE_LINE_PT)
        is_commonest = (rotation, stroke.pen) == (commonest.rotation, commonest.pen)
        rows += [row for row in find_rows(lines.select(is_trace), stroke.step_pt) if is_commonest or _is_trace(row)]
    return Page(lines, rotation, sorted(rows, key=lambda row: -row.baseline))


def _is_trace(row: Row) -> bool:
    return bool(
        row.width_pt > _MIN_OTHER_ROW_WIDTH_PT
        and np.nanmax(row.y) - np.nanmin(row.y) > _MIN_OTHER_ROW_HEIGHT_PT
        and np.isnan(row.y).mean() < _MAX_OTHER_ROW_GAP_FRACTION
    )


def _find_commonest_stroke(lines: Lines) -> _Stroke | None:
    strokes = [stroke for rotation in _QUARTER_TURNS for stroke in _list_strokes(lines.rotate(rotation), rotation)]
    return max(strokes, key=lambda stroke: stroke.line_count, default=None)


def _list_strokes(turned_lines: Lines, rotation: complex) -> list[_Stroke]:
    """Return the pens that take enough small steps to the right for a row."""
    is_step = (turned_lines.dx > MIN_STEP_PT) & (turned_lines.dx < _MAX_STEP_PT)
    steps, step_pens = turned_lines.dx[is_step], turned_lines.pen[is_step]
    pens, counts = np.unique(step_pens, return_counts=True)
    strokes = []
    for pen in pens[np.argsort(-counts)[:_MAX_PENS]]:
        usual_steps = select_usual_steps(steps[step_pens == pen])
        if len(usual_steps) >= MIN_ROW_STEPS:
            strokes.append(_Stroke(len(usual_steps), rotation, float(pen), float(usual_steps.mean())))
    return strokes
