"""Series that do not come one number a row: in one string, wrapped over columns, or in packets."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from afib.common.arrays import Floats, Ints
from afib.io import limits
from afib.io.contents import as_samples
from afib.io.stages import repair_timestamps

MIN_RUN_LENGTH = 8  # numbers in a string; fewer may be a date, a position or a version
WRAPPED_WARNING = "The columns were read as one series, row after row, because each row continues the one before."
_INSPECTED_CHARACTERS = 2000
INSPECTED_ROWS = 20_000
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)([eE][-+]?\d+)?")
_BRACKETS = "[](){}\"' \t\n"
# Steps along a wrapped wave are at most this part of the steps down its columns. For channels, the part is 1 or more.
_MAX_WAVE_STEP_RATIO = 0.85
# For wrapped intervals: the mean step down a column over that along a row; and the step, over the median interval,
# from which they count as irregular. Origin: chosen by hand, and checked on `nsr2db` and on leads of `chapman`.
_MIN_REGULAR_DOWN_RATIO = 1.05
_MIN_IRREGULAR_DOWN_RATIO = 0.8
_MIN_IRREGULAR_STEP = 0.1
_MAX_SLOPE_CORRELATION = 0.15  # between rows that follow each other in time. Origin: chosen by hand, not tuned.
_MIN_LASTING_LAG_PACKETS = 4  # a lag that ends sooner was a late packet, and no lost one
_MAX_STAMP_SCATTER = 0.25  # of a packet's length; stamps that scatter more tell when it arrived


def _choose_separator(start: str) -> str:
    """Return the pattern between the numbers. A comma beside another separator is a decimal mark."""
    for mark, pattern in ((";", r"\s*;\s*"), (r"\|", r"\s*\|\s*"), (r",\s", r"\s*,\s*"), (r"\s", r"\s+")):
        if len(re.findall(mark, start)) > start.count(",") / 3:
            return pattern
    return r"\s*,\s*"


def is_run(text: str) -> bool:
    """Tell whether a string is a list of numbers."""
    if len(text) < 2 * MIN_RUN_LENGTH - 1:
        return False
    start = text[:_INSPECTED_CHARACTERS].strip(_BRACKETS)
    cells = re.split(_choose_separator(start), start)
    number_count = sum(_NUMBER.fullmatch(cell) is not None for cell in cells)
    return number_count >= max(MIN_RUN_LENGTH, len(cells) / 2)


def split_run(text: str) -> list[str]:
    """Split a list of numbers into cells with decimal points."""
    text = text.strip(_BRACKETS + ",;")
    separator = _choose_separator(text[:_INSPECTED_CHARACTERS])
    if "," in separator:
        return re.split(separator, text.replace('"', ""))
    return re.split(separator, text.replace('"', "").replace(",", "."))


def to_numbers(cells: Sequence[object]) -> Floats:
    """Return cells as numbers, with NaN for the rest."""
    return as_samples(pd.to_numeric(pd.Series(cells, dtype=object), errors="coerce").to_numpy(float, na_value=np.nan))


def have_size_of_intervals(values: Floats) -> bool:
    finite = values[np.isfinite(values)]
    if not len(finite) or finite.min() <= 0:
        return False
    return any(0.25 <= np.median(finite) / per_second <= 2.5 for per_second in (1, 1000))


def _take_full_rows(matrix: Floats) -> Floats:
    rows = as_samples(matrix[:INSPECTED_ROWS])
    return rows[np.isfinite(rows).all(axis=1)]


def _measure_steps(rows: Floats) -> tuple[float, float, float]:
    """Return the mean step along a row, from a row's end to the next row's start, and down a column."""
    along, onwards, down = np.diff(rows, axis=1), rows[1:, 0] - rows[:-1, -1], np.diff(rows, axis=0)
    return float(np.abs(along).mean()), float(np.abs(onwards).mean()), float(np.abs(down).mean())


def are_channels(matrix: Floats) -> bool:
    """Tell whether the columns clearly are series of their own: each goes on from itself, not from the last."""
    rows = _take_full_rows(matrix)
    if len(rows) < 2:
        return False
    along, onwards, down = _measure_steps(rows)
    return 2 * down < along or 2 * along < onwards


def is_wrapped(matrix: Floats) -> bool:
    """Tell whether the columns are one series that runs along each row and on into the next.

    The step from a row's end to the next row's start is then like any step within a row. Between channels it is not.
    """
    rows = _take_full_rows(matrix)
    if len(rows) < 2 or rows.shape[1] < 2:
        return False
    along, onwards, down = _measure_steps(rows)
    # Three standard errors of a mean of this many steps, which in an ECG are now and then very large.
    tolerance = 1.1 + 6 / np.sqrt(len(rows) - 1)
    if not 0 < onwards < along * tolerance:
        return False
    if max(along, onwards) < _MAX_WAVE_STEP_RATIO * down and onwards < along * 2:
        return True
    if not have_size_of_intervals(rows.ravel()) or onwards < along / tolerance:
        return False
    if rows.mean(axis=0).std() > 2 * rows.std() / np.sqrt(len(rows)):  # the columns have levels of their own
        return False
    if along > _MIN_IRREGULAR_STEP * np.median(rows):  # AF has no order to show, and steps as far down as along
        return down > _MIN_IRREGULAR_DOWN_RATIO * along
    # Sinus rhythm shows its order: neighbours are nearer than intervals a row apart, or, with breathing, two apart.
    two_apart = np.abs(rows[:, 2:] - rows[:, :-2]).mean() if rows.shape[1] > 3 else 0
    swings = _MAX_WAVE_STEP_RATIO * two_apart > max(along, onwards) and down > _MIN_IRREGULAR_DOWN_RATIO * along
    return bool(down > max(_MIN_REGULAR_DOWN_RATIO * along, onwards) or swings)


def are_long_rows_wrapped(matrix: Floats) -> bool:
    """Tell the same of a few long rows. Channels of one heart may pass `is_wrapped`, but their steep parts coincide."""
    if len(matrix) < 3 or not is_wrapped(matrix):
        return False
    slopes = pd.DataFrame(np.abs(np.diff(matrix[:, :INSPECTED_ROWS])).T)
    return bool(np.median(np.nan_to_num(np.diag(slopes.corr(), 1), nan=1)) < _MAX_SLOPE_CORRELATION)


def unwrap(matrix: Floats) -> Floats:
    """Return the rows one after another, without the empty cells that end a short row."""
    is_filled_later = np.logical_or.accumulate(np.isfinite(matrix)[:, ::-1], axis=1)[:, ::-1]
    return matrix[is_filled_later]


def time_packets(stamps: Floats, counts: Ints) -> Floats:
    """Return a time for each sample, in the stamps' unit. A lost packet leaves its time empty.

    Where the stamps are too coarse or uneven for that, each sample gets its packet's stamp.
    """
    shared_stamps = np.repeat(stamps, counts)
    if len(stamps) < 2 or not counts.all() or not (np.diff(stamps) > 0).all():
        return shared_stamps
    # A stamp is that of a packet's first sample or of its last; with packets of unequal size, only one fits.
    fits = []
    for stamped_rows in (np.cumsum(counts) - counts, np.cumsum(counts) - 1):
        steps = np.diff(stamps) / np.diff(stamped_rows)
        step = np.percentile(steps, 50, method="lower")
        fits.append((np.abs(steps / step - 1).clip(max=1).mean(), step, stamped_rows))
    scatter, step, stamped_rows = min(fits, key=lambda fit: fit[0])
    if scatter > _MAX_STAMP_SCATTER:
        return shared_stamps
    lag = (stamps - stamps[0]) / step - stamped_rows
    delays = repair_timestamps.find_lasting_delays(lag, _MIN_LASTING_LAG_PACKETS)
    size = counts[0] if np.ptp(counts[:-1]) == 0 else 1
    lost = np.append(0, np.cumsum(np.where(delays > np.median(counts) / 2, np.round(delays / size) * size, 0)))
    step, start = np.polyfit(stamped_rows + lost, stamps - stamps[0], 1)
    return stamps[0] + start + (np.arange(counts.sum()) + np.repeat(lost, counts)) * step


def count_lost_packets(numbers: Floats) -> Ints:
    """Return how many packets are missing before each, by a counter that may start again at a power of two."""
    numbers = as_samples(numbers)
    steps = np.diff(numbers)
    if not np.isfinite(numbers).all() or np.percentile(steps, 50, method="lower") != 1:
        return np.zeros(len(numbers), int)
    period = 2 ** np.ceil(np.log2(np.abs(numbers).max() + 1))
    lost = np.where(steps < 0, steps + period, steps) - 1
    # A longer gap is a gap all the same, and must not take more memory than the samples allow.
    longest = limits.MAX_GRID_POINTS_PER_SAMPLE * len(numbers) // max(int(np.count_nonzero(lost)), 1)
    return np.append(0, lost.clip(0, longest)).astype(int)
