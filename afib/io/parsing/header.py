"""Find where the data starts among a text's first rows, and the column names and units above it."""

import re
from dataclasses import dataclass

from afib.io import limits, vocabulary
from afib.io.parsing.cell_values import MISSING_MARKERS, is_value

_HEADER_SEARCH_ROWS = 4  # above the first sound row of data, in case the rows before it are damaged
_TITLES_KEY = r"(?:channel|column|signal)[ _]?(?:title|name|label)s?|channels|columns|labels"
_UNITS_KEY = r"unit[ _]?names?|units?"


@dataclass(frozen=True, kw_only=True)
class Header:
    """A table's column names if it has any, the text above them, and where its data lies."""

    names: list[str] | None
    preamble: str = ""
    first_data_row: int = 0
    column_count: int = 0


def is_data_row(row: list[str]) -> bool:
    """Tell whether a row is mostly numbers or times."""
    cells = [cell for cell in row if cell.lower() not in MISSING_MARKERS]
    if not cells or cells[0].startswith("#") or _is_setting(row):
        return False
    return sum(map(is_value, cells)) >= len(cells) / 2


def _is_setting(row: list[str]) -> bool:
    """Tell whether a row is a key and its values, as in "Range=, 2 mV"."""
    return row[0].endswith("=") and row[0][0].isalpha()


def find_header(rows: list[list[str]]) -> Header | None:
    """Find the data in a file's first rows, under any titles, `key,value` lines and unit row."""
    data_indices = [index for index, row in enumerate(rows) if is_data_row(row)]
    if not data_indices:
        return None
    later_rows = [rows[index] for index in data_indices[len(data_indices) // 2 :]]
    width = max(map(_measure_width, later_rows))
    limits.check_shape(width)
    numeric_columns = [
        column
        for column in range(width)
        if sum(is_value(_get_cell(row, column)) for row in later_rows) > len(later_rows) / 2
    ]
    start = _find_first_data_row(rows, data_indices, numeric_columns, width)
    start = _include_damaged_rows(rows, start, width)
    rows_above = [row for row in rows[:start] if any(row)]
    units = []
    if len(rows_above) > 1 and _is_unit_row(rows_above[-1]) and has_column_names(rows_above[-2]):
        units = [cell.strip("()[]") for cell in rows_above.pop()]
    names = None
    if rows_above and _is_header_row(rows_above[-1], width):
        names = _read_names(rows_above.pop(), units, width)
        width = len(names)
    preamble = "\n".join(",".join(row) for row in rows_above)
    names = names or _find_names_in_settings(preamble, width)
    return Header(names=names, preamble=preamble, first_data_row=start, column_count=width)


def _find_first_data_row(rows: list[list[str]], data_indices: list[int], numeric_columns: list[int], width: int) -> int:
    """Return the first row that has the table's shape, and no header between it and the next two rows of data."""
    for position, index in enumerate(data_indices):
        cells = (_get_cell(rows[index], column) for column in numeric_columns)
        following_rows = rows[index : max(data_indices[position : position + 3])]
        if (
            all(is_value(cell) or cell.lower() in MISSING_MARKERS for cell in cells)
            and not any(has_column_names(row) for row in following_rows if any(row) and not is_data_row(row))
            and _measure_width(rows[index]) <= width
        ):
            return index
    return data_indices[0]


def _include_damaged_rows(rows: list[list[str]], start: int, width: int) -> int:
    """Move the start up to a header just above it. A damaged first row is no reason to lose the header."""
    nearby = [index for index in range(start) if any(rows[index])][-_HEADER_SEARCH_ROWS:]
    headers = [index for index in nearby if has_column_names(rows[index]) and _is_header_row(rows[index], width)]
    if headers and all(any(map(is_value, rows[index])) for index in nearby if index > headers[-1]):
        return headers[-1] + 1
    return start


def _read_names(row: list[str], units: list[str], width: int) -> list[str]:
    units = [unit if vocabulary.is_unit(unit) else "" for unit in units]
    names = []
    for column in range(max(width, _measure_width(row))):
        name, unit = _get_cell(row, column).lstrip("#% "), _get_cell(units, column)
        names.append(f"{name} ({unit})" if unit else name)
    limits.check_shape(len(names))
    return _remove_device_prefix(names)


def _find_names_in_settings(preamble: str, width: int) -> list[str] | None:
    """Read a line such as "ChannelTitle= ECG, Pulse". One column more than it names is the time, which comes first."""
    titles, units = (_read_setting(preamble, key) for key in (_TITLES_KEY, _UNITS_KEY))
    if width - len(titles) not in (0, 1) or not has_column_names(titles):
        return None
    names = _read_names(titles, units if len(units) == len(titles) else [], len(titles))
    return ["time", *names] if len(names) < width else names


def find_lone_name(preamble: str) -> list[str] | None:
    """Return the last line above the data as the name of a single column, if it is one."""
    row = [preamble.rpartition("\n")[2].rstrip(",")]
    return _read_names(row, [], 1) if "," not in row[0] and _is_header_row(row, 1) else None


def _read_setting(preamble: str, key: str) -> list[str]:
    line = re.search(rf"^[#% ]*(?:{key}) ?[=:](.*)$", preamble, re.IGNORECASE | re.MULTILINE)
    return re.split(r" *[\t,;] *", line[1].strip("\t,; ")) if line else []


def _remove_device_prefix(names: list[str]) -> list[str]:
    """Drop the device's name, which Shimmer puts in front of every column."""
    matches = (re.match(r"(.+_)timestamp", name, re.IGNORECASE) for name in names)
    prefix = next((match[1] for match in matches if match), "")
    if "_cal" in names[0].lower() and all(name.startswith(prefix) for name in names if name):
        return [name.removeprefix(prefix) for name in names]
    return names


def _get_cell(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _measure_width(row: list[str]) -> int:
    """Count the cells up to the last one that is filled."""
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)


def has_column_names(row: list[str]) -> bool:
    return any(_is_column_name(cell.lstrip("#% ")) for cell in row[: limits.MAX_CHANNELS])


def _is_column_name(cell: str) -> bool:
    """An unsupported signal's name counts only as a single word: in a sentence it is a title."""
    role = vocabulary.parse(cell).role
    if role == "unsupported":
        return bool(vocabulary.find_unsupported_signal(cell)) and " " not in vocabulary.without_unit(cell)
    return bool(role)


def _is_unit_row(row: list[str]) -> bool:
    cells = [cell.strip("()[]") for cell in row if cell.strip("()[]").lower() not in MISSING_MARKERS]
    unit_count = sum(map(vocabulary.is_unit, cells))
    # "Unit,µV" is a key and its value, and no row of two units.
    if len(cells) == 2 and unit_count == 1 and vocabulary.parse(f"a ({cells[1]})").unit in vocabulary.BODY_VOLTAGES:
        return False
    return unit_count >= len(cells) / 2


def _is_header_row(row: list[str], width: int) -> bool:
    if _is_setting(row):
        return False
    if is_data_row(row) or _measure_width(row) < width or (vocabulary.is_private(row[0]) and not has_column_names(row)):
        return False
    if width == 1 or row[0].startswith("#"):
        # A lone line of text may be a title or a person's name: only a known word makes it a header.
        is_short = all(len(cell) < 40 and ":" not in cell for cell in row)
        has_known_word = has_column_names(row[:width]) or row[0].lower() in ("sample", "samples")
        return is_short and has_known_word and (width > 1 or _measure_width(row) == 1 or has_column_names(row[1:]))
    return True
