"""Turn cells of text into numbers and times, however they are spelt."""

import re

import numpy as np
import pandas as pd

from afib.common.arrays import Floats

_NUMBER_PATTERN = r"[-+]?(?:\d[\d ,.']*|[.,]\d+)(?:[eE][-+]?\d+)?"
_CLOCK_PATTERN = r"(?<![\d:+-])(\d{1,2}):(\d\d)(?::(\d\d))?(?:[:.,](\d+))?"
_UNIT_PATTERN = r"[mµμun]?s|m?sec|[mµμu]?V|m?g|m/s\^?[2²]|(?:rad|deg|°)/s|bpm"
INTERVAL_PATTERN = r"(?:[1-9]\d{2,3}(?:\.\d+)?|[0-3]\.\d+)\b"  # in ms or in s
_INTERVAL_LIST_PATTERN = rf"\[?{INTERVAL_PATTERN}(?:[ ,;|]+{INTERVAL_PATTERN})*\]?"
_DATE_TIME_PATTERN = r"[\dT/. -]*\d\d?:\d\d[\d:.,+ -]*(?:[APap][Mm]|Z|UTC|GMT)?[\d:+ -]*"
_VALUE = re.compile(rf"{_NUMBER_PATTERN}(?: ?(?:{_UNIT_PATTERN}))?|{_INTERVAL_LIST_PATTERN}|{_DATE_TIME_PATTERN}")
MISSING_MARKERS = frozenset({"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", "inf", "-inf"})
# For Python's own strings only: Arrow cannot look behind.
_THOUSANDS_SPACE = re.compile(r"(?<=\d)[ '](?=\d{3}(?!\d))")
_DAY_S = 86400.0


def is_value(cell: str) -> bool:
    """Tell whether a cell is a number or a time."""
    return len(cell) < 64 and _VALUE.fullmatch(cell) is not None


def split_off_units(cells: pd.Series) -> tuple[pd.Series, list[str]]:
    """Take a unit off the end of each number. Returns the cells, and the units that were there."""
    pattern = rf"^({_NUMBER_PATTERN}) ?({_UNIT_PATTERN})$"
    if cells.dropna().head(50).str.extract(pattern)[1].isna().all():
        return cells, []
    matches = cells.str.extract(pattern)
    numbers, units = matches[0], matches[1]
    return numbers.str.strip().fillna(cells), sorted(units.dropna().unique())


def split_interval_lists(cells: pd.Series) -> pd.Series | None:
    """Split cells that hold several intervals, as from a row a second. None if none does."""
    text = cells.dropna()
    has_several = text.str.fullmatch(_INTERVAL_LIST_PATTERN) & text.str.contains(r"\d[ ,;|]+\d|\[")
    # One comma in most cells is a decimal mark, and so is one before a number that is no interval.
    has_one_comma = text.str.fullmatch(r"\d+,\d+")
    if not has_several.any() or has_one_comma.mean() > 0.8 or (has_one_comma & ~has_several).any():
        return None
    return cells.str.strip("[] ").str.split(r"[ ,;|]+", regex=True)


def parse_numbers(cells: pd.Series) -> Floats:
    """Parse numbers with a decimal point or comma and any grouping of thousands; NaN for the rest."""
    text = cells
    if cells.str.contains(r"\d[ ']\d").any():
        text = cells.astype(pd.StringDtype("python")).str.replace(_THOUSANDS_SPACE, "", regex=True)
    first_cells = text.dropna().head(5000)
    if is_thousands_mark(first_cells, ",", "."):
        text = text.str.replace(",", "")
    else:
        if is_thousands_mark(first_cells, ".", ","):
            text = text.str.replace(".", "")
        text = text.str.replace(",", ".")
    return pd.to_numeric(text, errors="coerce").to_numpy(float, na_value=np.nan)


def is_thousands_mark(cells: pd.Series, mark: str, decimal_mark: str) -> bool:
    """Tell whether `mark` groups thousands in a column, as in 1,024.5, or in 1,024 beside 980."""
    marked = cells[cells.str.contains(mark, regex=False)]
    grouped_number = rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+(?:\{decimal_mark}\d*)?"
    if marked.empty or not marked.str.fullmatch(grouped_number).all():
        return False
    has_two_marks = marked.str.contains(rf"\{mark}.*[.,]").any()
    return bool(has_two_marks or cells.str.fullmatch(rf"[-+]?\d{{3}}(?:\{decimal_mark}\d*)?").any())


def parse_times(cells: pd.Series) -> Floats | None:
    """Parse dates and times of day, running on past midnight. None if the cells are not times."""
    first_cells = cells.dropna().head(20)
    if first_cells.empty or first_cells.str.contains(r"\d:\d\d").mean() < 0.5:
        return None
    if first_cells.str.match(r"\d{4}-\d\d-\d\d[T ]\d\d:").all():
        dates = pd.to_datetime(cells.str.replace(",", "."), format="ISO8601", utc=True, errors="coerce")
        if dates.notna().sum() >= 0.9 * cells.notna().sum():
            return (dates - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy(float, na_value=np.nan)
    # Day and month can come in either order, so only the time of day is used.
    parts = cells.str.extract(_CLOCK_PATTERN)
    hours, minutes, seconds = (pd.to_numeric(parts[index]).to_numpy(float, na_value=np.nan) for index in range(3))
    fraction = pd.to_numeric("0." + parts[3].fillna("0")).to_numpy(float)
    if np.isnan(seconds).all() and fraction.any():  # a spreadsheet's mm:ss.0
        minutes, seconds = hours, minutes
        return _unwrap(minutes * 60 + seconds + fraction, 3600.0)
    if first_cells.str.contains(r"\d:\d\d:\d\d:\d").any():  # milliseconds after a colon may lack leading zeros
        fraction = pd.to_numeric(parts[3]).to_numpy(float, na_value=0) / 1000
    period_s = _DAY_S / 2 if first_cells.str.contains("[APap][Mm]").any() else _DAY_S
    return _unwrap((hours * 3600 + minutes * 60 + np.nan_to_num(seconds) + fraction) % period_s, period_s)


def _unwrap(seconds: Floats, period_s: float) -> Floats:
    is_finite = np.isfinite(seconds)
    seconds[is_finite] = np.unwrap(seconds[is_finite], period=period_s)
    return seconds


def parse_time_of_day(text: str) -> float | None:
    """Return the local time that a text gives, in seconds after midnight.

    None for a time in UTC, whose zone is unknown; and within a minute of midnight, which is a stopwatch or a blank.
    """
    match = re.search(
        r"(?<![\d:])([01]?\d|2[0-3]):([0-5]\d):([0-5]\d(?:\.\d+)?)[\d:,]* ?([AP]M|Z|UTC|GMT)?", text.upper()
    )
    if match is None:
        return None
    hour, minute, second, marker = match.groups()
    if marker in ("Z", "UTC", "GMT") or text.endswith("+00:00"):
        return None
    hours = int(hour) % 12 if marker else int(hour)
    if marker == "PM":
        hours += 12
    time_s = 3600 * hours + 60 * int(minute) + float(second)
    return time_s if time_s >= 60 else None
