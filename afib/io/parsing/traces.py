"""Find the rows of an ECG among a drawing's lines, by geometry alone. Lengths are in points.

A trace is what most lines share: one pen, and one small step to the right.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from afib.common.arrays import Floats

POINTS_A_MM = 72 / 25.4
_STEPS = (0.02, 1.6)  # from 3,500 down to 45 samples a second, at 25 mm/s
_FEWEST_STEPS = 100  # in a row
_TOUCHING, _EXACT = 0.03, 0.006
_LONGEST_LINE, _WIDEST_GAP, _SAME_ROW = 75.0, 150.0, 25.0
_MOST_PIECES = 20_000
_GRID_LINE = 25.0  # the shortest
_GRID_MM = np.array([1, 5, 25])
_NEAR_GRID, _LIKE_OTHERS = 1.3, 12.0


@dataclass(frozen=True, eq=False)
class Row:
    """One line of trace: its height at each step from `left`, NaN in gaps."""

    page: int
    left: float
    y: Floats

    @property
    def level(self) -> float:
        return float(np.nanmedian(self.y))


@dataclass(frozen=True, eq=False)
class Drawing:
    """`lines` holds page, pen, x and y, and x and y again; turned by `turn`, so that time runs to the right."""

    lines: Floats
    turn: complex
    step: float
    rows: list[Row]

    @property
    def points_a_mm(self) -> float:
        """The size of the grid, which shrinks and grows with the page. Without a grid, that of paper."""
        page, _, x0, y0, x1, y1 = self.lines.T
        upright = (page == self.rows[0].page) & (np.abs(x1 - x0) < _TOUCHING) & (np.abs(y1 - y0) > _GRID_LINE)
        places = np.unique(x0[upright])
        gaps = np.diff(places[np.diff(places, prepend=-np.inf) > 1])  # a line may be drawn twice, side by side
        alike = gaps[np.abs(gaps / np.median(gaps) - 1) < 0.05] if len(gaps) else gaps
        sizes = alike.mean() / _GRID_MM if len(alike) >= max(5, len(gaps) / 2) else np.empty(0)
        return float(next((size for size in sizes if 0.6 < size / POINTS_A_MM < 1.5), POINTS_A_MM))

    def joined(self, rows: list[Row]) -> Floats:
        """Lay rows end to end, each at the height at which the last one stopped."""
        seams = list(pairwise(rows))
        if not seams:
            return rows[0].y
        within, levels = np.array([(a.page == b.page, b.level - a.level) for a, b in seams]).T
        within = within.astype(bool)
        ends = [(b.y[0] - a.y[-1], b.y[1] - a.y[-1], b.y[0] - a.y[-2]) for a, b in seams]
        guesses = np.nanmedian(np.column_stack((ends, levels)), axis=1)
        # A seam inside a QRS complex gives a poor guess. But rows are evenly spaced, and a lead keeps its place.
        calmest = np.where(within, np.nan_to_num(np.ptp(ends, axis=1), nan=1e6), np.inf).argmin()
        usual = np.where(within, guesses[calmest], 0)
        guesses = np.where(np.abs(levels - usual) < _LIKE_OTHERS, usual, guesses)
        shifts = np.array([self._on_grid(guess, a.page, b.page) for guess, (a, b) in zip(guesses, seams, strict=True)])
        # Some apps start a row with the sample that ended the last.
        jumps = np.array([b.y[0] - a.y[-1] for a, b in seams])
        exact = np.ptp(jumps) < _EXACT if within.sum() == len(seams) > 1 else (np.abs(jumps - shifts) < _EXACT).all()
        repeated = int(bool(exact) and max(len(row.y) for row in rows) % 10 != 0)  # a round count holds no extra one
        shifts = jumps if repeated else shifts
        rest = (row.y[repeated:] - shift for row, shift in zip(rows[1:], np.cumsum(shifts), strict=True))
        y = np.concatenate((rows[0].y, *rest))
        # Kardia starts each page's row from a stray point.
        first = np.cumsum([len(row.y) - repeated for row in rows[:-1]]) + repeated
        between, rise = (y[first - 1] + y[first + 1]) / 2, np.abs(y[first + 1] - y[first - 1])
        around = np.abs(y[first - 1] - y[first - 2]) + np.abs(y[first + 2] - y[first + 1])
        y[first] = np.where(np.abs(y[first] - between) > rise + around + 1, between, y[first])
        return y

    def _on_grid(self, guess: float, *pages: int) -> float:
        """Return the distance near a guess that most often lies between two level lines."""
        page, _, x0, y0, x1, y1 = self.lines.T
        level = (np.abs(y1 - y0) < _TOUCHING) & (np.abs(x1 - x0) > _LONGEST_LINE)
        before, after = (np.unique(y0[level & (page == number)].round(3))[:1000] for number in pages)
        distances = (after[:, None] - before).ravel()
        distances = distances[np.abs(distances - guess) < _NEAR_GRID]
        if not len(distances):
            return guess
        rounded, counts = np.unique(distances.round(1), return_counts=True)
        return float(np.median(distances[distances.round(1) == rounded[counts.argmax()]]))


def find(lines: Floats) -> Drawing | None:
    """Return the drawing with its rows, page by page and from the top; None if it has no trace."""
    lines = lines[(np.abs(lines) < 1e6).all(axis=1)]
    turns = (1, 1j, -1j, -1)
    count, pen, step, turn = max(((*_commonest(_turned(lines, turn)), turn) for turn in turns), key=lambda f: f[0])
    if count < _FEWEST_STEPS:
        return None
    lines = _turned(lines, turn)
    ahead = lines[:, 4] - lines[:, 2]
    own = lines[(lines[:, 1] == pen) & (ahead > step / 4) & (ahead < _LONGEST_LINE)]
    rows = [row for page in np.unique(own[:, 0]) for row in _rows(own[own[:, 0] == page], step)]
    return Drawing(lines, turn, step, rows) if rows else None


def _turned(lines: Floats, turn: complex) -> Floats:
    ends = (lines[:, 2::2] + 1j * lines[:, 3::2]) * turn
    return np.column_stack((lines[:, :2], ends[:, 0].real, ends[:, 0].imag, ends[:, 1].real, ends[:, 1].imag))


def _commonest(lines: Floats) -> tuple[int, float, float]:
    """Return how many lines share the commonest pen and step, that pen, and that step."""
    ahead = lines[:, 4] - lines[:, 2]
    small = (ahead > _STEPS[0]) & (ahead < _STEPS[1])
    if not small.any():
        return 0, 0, 0
    pen = np.bincount(lines[small, 1].astype(int)).argmax()
    steps = ahead[small & (lines[:, 1] == pen)]
    steps = steps[np.abs(steps / np.percentile(steps, 50, method="lower") - 1) < 0.6]  # coordinates may be rounded
    return len(steps), float(pen), float(steps.mean())


def _rows(lines: Floats, step: float) -> list[Row]:
    """Join one page's lines into pieces, and the pieces into rows, whatever the order of drawing."""
    apart = np.abs(lines[1:, 2:4] - lines[:-1, 4:6]).max(axis=1) > _TOUCHING
    if apart.sum() > _MOST_PIECES:
        return []
    open_rows: list[list[Floats]] = []
    ends = np.empty((0, 2))
    for piece in sorted(np.split(lines, np.flatnonzero(apart) + 1), key=lambda piece: piece[0, 2]):
        points = np.vstack((piece[:1, 2:4], piece[:, 4:6]))
        gap, rise = np.abs(points[0] - ends).T
        fits = (
            (points[0, 0] > ends[:, 0] - step / 2) & (gap < _WIDEST_GAP) & (rise < _SAME_ROW * (1 + (gap < 2 * step)))
        )
        if fits.any():
            index = int(np.where(fits, gap + rise, np.inf).argmin())
            open_rows[index].append(points)
            ends[index] = points[-1]
        else:
            open_rows.append([points])
            ends = np.vstack((ends, points[-1]))
    rows = (_sampled(int(lines[0, 0]), pieces, step) for pieces in open_rows)
    return sorted((row for row in rows if row), key=lambda row: -row.level)


def _sampled(page: int, pieces: list[Floats], step: float) -> Row | None:
    x, y = np.vstack(pieces).T
    fresh = np.diff(x, prepend=-np.inf) > step / 4
    x, y = x[fresh], y[fresh]
    single = np.flatnonzero(np.abs(np.diff(x) / step - 1) < 0.6)
    if len(single) < _FEWEST_STEPS:
        return None
    x, y = (values[single[0] : single[-1] + 2] for values in (x, y))  # without a calibration pulse's long lines
    if len(single) == len(x) - 1:
        return Row(page, float(x[0]), y)
    grid = x[0] + step * np.arange(round((x[-1] - x[0]) / step) + 1)
    heights = np.interp(grid, x, y)
    for before, after in pairwise(pieces):
        heights[(grid > before[-1, 0] + step / 2) & (grid < after[0, 0] - step / 2)] = np.nan
    return Row(page, float(x[0]), heights)
