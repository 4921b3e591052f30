"""From rows of cells to a table: find the header, and make the columns numeric.

Delimited text and JSON share this.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from afib.errors import AfibError, quoted
from afib.io import limits, vocabulary
from afib.io.contents import Contents, Table, as_samples
from afib.io.parsing import cell_values

_RATE = re.compile(
    r"(?<![\d.])(?<!\d,)(\d{1,5}(?:[.,]\d{1,9})?)[\s\"]{0,3}(?:hz|hertz)\b"
    r"|(?:\bfs|sampl\w{1,3}[ _]?(?:rate|freq\w{0,5}))(?: ?[(\[]hz[)\]])?[\s\":=,;]{1,5}(\d{1,5}(?:[.,]\d{1,9})?)"
)
_SPOILT_ROWS = 4
_VOLTS = re.compile(r"[\s,;:\"]([µμum]V)[\s,;\"]*$", re.MULTILINE)


@dataclass(frozen=True)
class Head:
    """Where a table's data starts, its column names if it has any, and the text above them."""

    start: int
    names: list[str] | None
    width: int
    preamble: str


def is_data(row: list[str]) -> bool:
    """Tell whether a row is mostly numbers or times."""
    filled = [cell for cell in row if cell.lower() not in cell_values.MISSING]
    return bool(filled) and not filled[0].startswith("#") and 2 * sum(map(cell_values.is_value, filled)) >= len(filled)


def find_head(rows: list[list[str]]) -> Head | None:
    """Find the data in a file's first rows, under any titles, `key,value` lines and unit row."""
    data = [index for index, row in enumerate(rows) if is_data(row)]
    if not data:
        return None
    body = [rows[index] for index in data[len(data) // 2 :]]
    width = max(map(_width, body))
    limits.check_shape(width)
    numeric = [i for i in range(width) if 2 * sum(cell_values.is_value(_cell(row, i)) for row in body) > len(body)]

    def fits(row: list[str]) -> bool:
        return all(cell_values.is_value(c := _cell(row, i)) or c.lower() in cell_values.MISSING for i in numeric)

    def starts_table(place: int) -> bool:
        following = data[place : place + 3]
        between = (row for row in rows[following[0] : following[-1]] if any(row) and not is_data(row))
        return fits(rows[data[place]]) and not any(map(names_columns, between)) and _width(rows[data[place]]) <= width

    start = data[next((place for place in range(len(data)) if starts_table(place)), 0)]
    # A spoilt first row is no reason to lose the header above it.
    recent = [index for index in range(start) if any(rows[index])][-_SPOILT_ROWS:]
    named = [index for index in recent if names_columns(rows[index]) and _is_header(rows[index], width)]
    if named and all(any(map(cell_values.is_value, rows[index])) for index in recent if index > named[-1]):
        start = named[-1] + 1
    above = [row for row in rows[:start] if any(row)]
    units = above.pop() if len(above) > 1 and _is_unit_row(above[-1]) and names_columns(above[-2]) else []
    units = [unit if vocabulary.is_unit(unit.strip("()[]")) else "" for unit in units]
    names = None
    if above and _is_header(above[-1], width):
        header = above.pop()
        names = [_cell(header, i).lstrip("#% ") for i in range(max(width, _width(header)))]
        names = [f"{n} ({u.strip('()[]')})" if (u := _cell(units, i)) else n for i, n in enumerate(names)]
        limits.check_shape(len(names))
        names = _without_device(names)
    return Head(start, names, len(names) if names else width, "\n".join(",".join(row) for row in above))


def to_contents(name: str, frame: pd.DataFrame, head: Head) -> Contents:
    """Keep a frame's numeric and time columns. Text columns, where names and ids live, end here."""
    contents = Contents(simulated="simulated" in head.preamble.lower())
    table = Table(name, {}, fs=_stated_rate(head.preamble), named=head.names is not None)
    volts = _VOLTS.search(head.preamble)
    says_ecg = re.search(r"\b(ecg|ekg)\b", head.preamble.lower())
    if volts or says_ecg:
        table.hint = "ecg"
    if not says_ecg and (foreign := vocabulary.foreign_in(head.preamble)):
        table.hint, table.foreign = None, foreign
    if volts and not table.fs:
        table.fs = _translated_rate(head.preamble)
    frame = _one_interval_a_row(frame, head.names or [])
    for index in range(frame.shape[1]):
        label = (head.names[index] if head.names else "") or f"column {index + 1}"
        label += f" ({volts[1]})" if volts and frame.shape[1] == 1 and not head.names else ""
        label += f" {index + 1}" if label in table.columns else ""
        if not vocabulary.is_private(label):
            _add_column(table, label, frame.iloc[:, index], contents)
    if not table.columns:
        raise no_numbers(name)
    contents.tables.append(table)
    return contents


def _one_interval_a_row(frame: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Repeat each row for every interval that its cell of intervals holds."""
    for key, name in zip(frame.columns, names, strict=False):
        if vocabulary.parse(name).role == "rr" and not pd.api.types.is_numeric_dtype(frame[key]):
            lists = cell_values.interval_lists(frame[key].astype("string").str.strip(" \t'\""))
            if lists is not None:
                frame = frame.copy()
                frame[key] = lists
                return frame.explode(key, ignore_index=True)
    return frame


def no_numbers(name: str) -> AfibError:
    return AfibError(
        f"{quoted(name)} has no rows of numbers. Export the raw samples or intervals as plain numbers, "
        "and check that the recording was started."
    )


def _add_column(table: Table, label: str, column: pd.Series, contents: Contents) -> None:
    wanted = vocabulary.parse(label).role in ("motion", "ecg", "rr", "beats")
    if pd.api.types.is_numeric_dtype(column):
        values = column.to_numpy(float, na_value=np.nan)
    else:
        text = column.astype("string").str.strip(" \t'\"")
        text = text.mask(text.str.lower().isin(cell_values.MISSING))
        text, units = cell_values.without_units(text)
        if len(units) > 1 and vocabulary.parse(label).role:
            raise AfibError(
                f"The cells of {quoted(label)} carry different units ({', '.join(units)}). Save them in one unit."
            )
        label = f"{vocabulary.without_unit(label)} ({units[0]})" if len(units) == 1 else label
        seconds = cell_values.to_seconds(text)
        values = cell_values.to_numbers(text) if seconds is None else seconds
        bad = text[text.notna().to_numpy() & np.isnan(values)]
        spelt = vocabulary.parse(label).role == "time" and bad.head(9).str.fullmatch(r"[\d.,]+ ?[^\W\d]+\.?").all()
        if (wanted or spelt) and len(bad) > max(0.02 * len(text), 3):
            raise AfibError(
                f"{len(bad):,} cells of {quoted(label)} are not plain numbers, such as {quoted(bad.iloc[0], 16)}. "
                "Save them without units or brackets, and with any minus sign in front."
            )
        if len(bad) > np.isfinite(values).sum():
            return
        if len(bad):
            message = f"Cells of {quoted(label)} that are not numbers count as missing: {len(bad):,}."
            (contents.warnings if wanted else contents.notes).append(message)
        if seconds is not None:
            table.clocks += (label,)
            contents.time_of_day_s = contents.time_of_day_s or cell_values.time_of_day(text.dropna().iloc[0])
    if np.isfinite(values := as_samples(values)).any():
        table.columns[label] = values
    elif wanted:
        contents.warnings.append(f"The column {quoted(label)} is empty.")


def _stated_rate(preamble: str) -> float | None:
    lines = [line for line in preamble.lower().splitlines() if not re.search("filter|notch|pass|mains", line)]
    rates = {float((a or b).replace(",", ".")) for a, b in _RATE.findall("\n".join(lines))}
    return rates.pop() if len(rates) == 1 else None


def _translated_rate(preamble: str) -> float | None:
    """Find a watch's rate in any language: the one line that ends in a likely number and a word."""
    rates = re.findall(r"^[^\d\n]+,([1-9]\d{2}(?:[.,]\d+)?) ?[^\W\d]{2,12}\.?,*$", preamble, re.MULTILINE)
    return float(rates[0].replace(",", ".")) if len(rates) == 1 else None


def _without_device(names: list[str]) -> list[str]:
    """Drop the device's name, which Shimmer puts in front of every column."""
    stamp = next((found for name in names if (found := re.match(r"(.+_)timestamp", name, re.IGNORECASE))), None)
    shared = stamp and all(name.startswith(stamp[1]) for name in names if name)
    return [name.removeprefix(stamp[1]) for name in names] if stamp and shared and "_cal" in names[0].lower() else names


def _cell(row: list[str], index: int) -> str:
    return row[index] if index < len(row) else ""


def _width(row: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)


def names_columns(row: list[str]) -> bool:
    return any(_is_column_name(cell.lstrip("#% ")) for cell in row[: limits.MAX_CHANNELS])


def _is_column_name(cell: str) -> bool:
    """Another signal's name counts only as a single word: in a sentence it is a title."""
    role = vocabulary.parse(cell).role
    return bool(role if role != "foreign" else vocabulary.foreign_in(cell) and " " not in vocabulary.without_unit(cell))


def _is_unit_row(row: list[str]) -> bool:
    filled = [cell.strip("()[]") for cell in row if cell.strip("()[]").lower() not in cell_values.MISSING]
    units = sum(map(vocabulary.is_unit, filled))
    # "Unit,µV" is a key and its value, and no row of two units.
    is_pair = len(filled) == 2 and units == 1 and vocabulary.parse(f"a ({filled[1]})").unit in vocabulary.VOLTS
    return 2 * units >= len(filled) and not is_pair


def _is_header(row: list[str], width: int) -> bool:
    if is_data(row) or _width(row) < width or (vocabulary.is_private(row[0]) and not names_columns(row)):
        return False
    if width == 1 or row[0].startswith("#"):
        # A lone line of text may be a title or a person's name: only a known word makes it a header.
        short = all(len(cell) < 40 and ":" not in cell for cell in row)
        known = names_columns(row[:width]) or row[0].lower() in ("sample", "samples")
        return short and known and (width > 1 or _width(row) == 1 or names_columns(row[1:]))
    return True
