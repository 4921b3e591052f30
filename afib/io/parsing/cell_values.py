"""Turn cells of text into numbers and times, however they are spelt."""

import re

import numpy as np
import pandas as pd

from afib.common.arrays import Floats

_NUMBER = r"[-+]?(?:\d[\d ,.']*|[.,]\d+)(?:[eE][-+]?\d+)?"
_CLOCK = r"(?<![\d:+-])(\d{1,2}):(\d\d)(?::(\d\d))?(?:[:.,](\d+))?"
_UNIT = r"[mµμun]?s|m?sec|[mµμu]?V|m?g|m/s\^?[2²]|(?:rad|deg|°)/s|bpm"
INTERVAL = r"(?:[1-9]\d{2,3}(?:\.\d+)?|[0-3]\.\d+)\b"  # in ms or in s
_INTERVALS = rf"\[?{INTERVAL}(?:[ ,;|]+{INTERVAL})*\]?"
_VALUE = re.compile(
    rf"{_NUMBER}(?: ?(?:{_UNIT}))?|{_INTERVALS}|[\dT/. -]*\d\d?:\d\d[\d:.,+ -]*(?:[APap][Mm]|Z|UTC|GMT)?[\d:+ -]*"
)
MISSING = frozenset({"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", "inf", "-inf"})
# For Python's own strings only: Arrow cannot look behind.
_THOUSANDS_GAP = re.compile(r"(?<=\d)[ '](?=\d{3}(?!\d))")
_DAY_S = 86400.0


def is_value(cell: str) -> bool:
    """Tell whether a cell is a number or a time."""
    return len(cell) < 64 and _VALUE.fullmatch(cell) is not None


def without_units(cells: pd.Series) -> tuple[pd.Series, list[str]]:
    """Take a unit off the end of each number. Returns the cells, and the units that were there."""
    pattern = rf"^({_NUMBER}) ?({_UNIT})$"
    if cells.dropna().head(50).str.extract(pattern)[1].isna().all():
        return cells, []
    parts = cells.str.extract(pattern)
    return parts[0].str.strip().fillna(cells), sorted(parts[1].dropna().unique())


def interval_lists(cells: pd.Series) -> pd.Series | None:
    """Split cells that hold several intervals, as from a row a second. None if none does."""
    text = cells.dropna()
    several = text.str.fullmatch(_INTERVALS) & text.str.contains(r"\d[ ,;|]+\d|\[")
    # One comma in most cells is a decimal mark, and so is one before a number that is no interval.
    commas = text.str.fullmatch(r"\d+,\d+")
    if not several.any() or commas.mean() > 0.8 or (commas & ~several).any():
        return None
    return cells.str.strip("[] ").str.split(r"[ ,;|]+", regex=True)


def to_numbers(cells: pd.Series) -> Floats:
    """Parse numbers with a decimal point or comma and any grouping of thousands; NaN for the rest."""
    text = cells
    if cells.str.contains(r"\d[ ']\d").any():
        text = cells.astype(pd.StringDtype("python")).str.replace(_THOUSANDS_GAP, "", regex=True)
    head = text.dropna().head(5000)
    if groups_thousands(head, ",", "."):
        text = text.str.replace(",", "")
    else:
        if groups_thousands(head, ".", ","):
            text = text.str.replace(".", "")
        text = text.str.replace(",", ".")
    return pd.to_numeric(text, errors="coerce").to_numpy(float, na_value=np.nan)


def groups_thousands(cells: pd.Series, mark: str, point: str) -> bool:
    """Tell whether `mark` groups thousands in a column, as in 1,024.5, or in 1,024 beside 980."""
    marked = cells[cells.str.contains(mark, regex=False)]
    grouped = rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+(?:\{point}\d*)?"
    if marked.empty or not marked.str.fullmatch(grouped).all():
        return False
    twice = marked.str.contains(rf"\{mark}.*[.,]").any()
    return bool(twice or cells.str.fullmatch(rf"[-+]?\d{{3}}(?:\{point}\d*)?").any())


def to_seconds(cells: pd.Series) -> Floats | None:
    """Parse dates and times of day, running on past midnight. None if the cells are not times."""
    head = cells.dropna().head(20)
    if head.empty or head.str.contains(r"\d:\d\d").mean() < 0.5:
        return None
    if head.str.match(r"\d{4}-\d\d-\d\d[T ]\d\d:").all():
        dates = pd.to_datetime(cells.str.replace(",", "."), format="ISO8601", utc=True, errors="coerce")
        if dates.notna().sum() >= 0.9 * cells.notna().sum():
            return (dates - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy(float, na_value=np.nan)
    # Day and month can come in either order, so only the time of day is used.
    parts = cells.str.extract(_CLOCK)
    first, second, third = (pd.to_numeric(parts[i]).to_numpy(float, na_value=np.nan) for i in range(3))
    fraction = pd.to_numeric("0." + parts[3].fillna("0")).to_numpy(float)
    if np.isnan(third).all() and fraction.any():  # a spreadsheet's mm:ss.0
        return _unwrapped(first * 60 + second + fraction, 3600.0)
    if head.str.contains(r"\d:\d\d:\d\d:\d").any():  # milliseconds after a colon may lack leading zeros
        fraction = pd.to_numeric(parts[3]).to_numpy(float, na_value=0) / 1000
    period_s = _DAY_S / 2 if head.str.contains("[APap][Mm]").any() else _DAY_S
    return _unwrapped((first * 3600 + second * 60 + np.nan_to_num(third) + fraction) % period_s, period_s)


def _unwrapped(seconds: Floats, period_s: float) -> Floats:
    known = np.isfinite(seconds)
    seconds[known] = np.unwrap(seconds[known], period=period_s)
    return seconds


def time_of_day(text: str) -> float | None:
    """Return the local time that a text gives, in seconds after midnight.

    None for a time in UTC, whose zone is unknown; and within a minute of midnight, which is a stopwatch or a blank.
    """
    found = re.search(
        r"(?<![\d:])([01]?\d|2[0-3]):([0-5]\d):([0-5]\d(?:\.\d+)?)[\d:,]* ?([AP]M|Z|UTC|GMT)?", text.upper()
    )
    if found is None or found[4] in ("Z", "UTC", "GMT") or text.endswith("+00:00"):
        return None
    hour = int(found[1]) % 12 + 12 * (found[4] == "PM") if found[4] else int(found[1])
    seconds = 3600 * hour + 60 * int(found[2]) + float(found[3])
    return seconds if seconds >= 60 else None
