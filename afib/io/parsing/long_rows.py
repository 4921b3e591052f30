"""Text whose series run along a row: a line of numbers, or a cell that holds them all."""

import re
from typing import Any

from afib.io import limits, vocabulary
from afib.io.parsing import number_runs
from afib.io.parsing.cell_values import is_value

_MAX_LONG_LINES = 16  # more lines of numbers are a table
_INSPECTED_ROWS = 2  # under a header, of which the first may hold units
_MAX_TITLE_LINES = 50
_MAX_TITLE_LENGTH = 2000
_MIN_LINE_COUNT = 20  # numbers, for a lone line to be a series and not a table's only row
_SEPARATORS = "\t;|,"
_LABEL = re.compile(r"\s*\"?([^\W\d][\w ()\[\]/µ-]{0,40}?)\"?\s*(?:[:=,;\t]\s*|\s(?=[-+\d\[]))")


def find_lines(lines: list[str]) -> tuple[str, dict[str, Any] | list[Any]] | None:
    """Return the text above the lines of numbers that end a file, and those lines, by their labels if they have any.

    None unless there is one such line, or a few that are too long to be a table's rows.
    """
    runs: list[tuple[str, list[str]]] = []
    lines = [line for line in lines if line.strip(_SEPARATORS + " ")]
    for line in reversed(lines):
        label = _LABEL.match(line)
        numbers = line[label.end() :] if label else line
        if not number_runs.is_run(numbers) or re.search(r'[^\W\d]{4}|\d:\d|\[|.+".*,.*\d"$', numbers[1:200]):
            break
        if len(runs) == _MAX_LONG_LINES:
            return None
        runs.insert(0, (label[1] if label else "", number_runs.split_run(numbers)))
    titles = lines[: len(lines) - len(runs)]
    shortest = min((len(cells) for _, cells in runs[: max(len(runs) - 1, 1)]), default=0)
    if shortest <= _MIN_LINE_COUNT or (len(runs) > 1 and max(len(cells) for _, cells in runs) <= limits.MAX_CHANNELS):
        return None
    if any(len(re.split(r"[\t;|,]", title)) > _MIN_LINE_COUNT or number_runs.is_run(title) for title in titles):
        return None  # a wide table's header, or its rows
    if len(titles) > _MAX_TITLE_LINES:
        return None
    labelled = dict(runs)
    rows = [cells for _, cells in runs]
    return "\n".join(titles), labelled if len(labelled) == len(runs) and all(labelled) else rows


def find_records(text: str, lines: list[str]) -> list[dict[str, Any]] | None:
    """Return each row by the header's names, where a cell holds a list of numbers. None for any other text.

    A few intervals in a cell are left to the table.
    """
    for index, line in enumerate(lines[:_MAX_TITLE_LINES]):
        if len(line) > _MAX_TITLE_LENGTH:
            return None
        separator = max(_SEPARATORS, key=line.count) if re.search(f"[{_SEPARATORS}]", line) else ","
        names = _split_cells(line.rstrip(separator), separator)
        is_header = len(names) > 1 and all(re.match(r"[^\W\d]", name) for name in names)
        records = (_to_record(names, row, separator) for row in lines[index + 1 : index + 1 + _INSPECTED_ROWS])
        if is_header and any(len(record) == len(names) and _holds_run(record) for record in records):
            limits.check_shape(len(names))
            rows = [row for row in text.split("\n") if row][index + 1 :]
            return [_to_record(names, row, separator) for row in rows if re.search(r"\d", row)]
    return None


def _holds_run(record: dict[str, Any]) -> bool:
    return any(
        isinstance(cell, str)
        and number_runs.is_run(cell)
        and (vocabulary.parse(name).role != "rr" or len(number_runs.split_run(cell)) > _MIN_LINE_COUNT)
        for name, cell in record.items()
    )


def _split_cells(line: str, separator: str, max_count: int = limits.MAX_CHANNELS + 1) -> list[str]:
    """Split a row, keeping together what is in quotation marks or brackets. The last cell takes all that is left."""
    cell = re.compile(rf' *(?:"([^"]*)"|(\[[^\]]*\])|([^{separator}]*)) *(?:[{separator}]|$)')
    cells: list[str] = []
    position = 0
    while position < len(line) and len(cells) < max_count - 1 and (match := cell.match(line, position)):
        cells.append((match[1] or match[2] or match[3] or "").strip())
        position = match.end()
    return [*cells, line[position:]] if position < len(line) else cells


def _to_record(names: list[str], line: str, separator: str) -> dict[str, Any]:
    """A row that is far longer than its header holds the last column's series."""
    cells = _split_cells(line, separator, len(names) + 1)
    is_packet = vocabulary.parse(names[0]).role in ("time", "index") and vocabulary.parse(names[-1]).role == "ecg"
    min_spilt_count = number_runs.MIN_RUN_LENGTH if is_packet else limits.MAX_CHANNELS
    if len(cells) > len(names) and cells[-1].count(separator) > min_spilt_count:
        cells[-2:] = [separator.join(cells[-2:])]
    return {name: _to_value(cell) for name, cell in zip(names, cells, strict=False)}


def _to_value(cell: str) -> float | str:
    return float(cell) if is_value(cell) and re.fullmatch(r"[-+]?\d+(\.\d+)?", cell) else cell
