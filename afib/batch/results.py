"""The results file. Each row is on disk as soon as it is done, so an interrupted run resumes."""

import csv
import io
from collections.abc import Iterable, Mapping
from pathlib import Path

from afib.batch.running import COLUMNS, Row
from afib.errors import AfibError, quoted
from afib.export.tables import escape_formula

Columns = tuple[str, ...]
# How the header of every release starts, since later releases only add columns at the end.
_HEADER_START = ",".join(COLUMNS[: COLUMNS.index("options") + 1])


def _format_cell(value: object) -> object:
    """Put text on one line, so that a line of the file is a row, and keep it from running as a formula."""
    return escape_formula(" ".join(value.splitlines())) if isinstance(value, str) else value


def _format_row(row: Row, columns: Columns) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerow(_format_cell(row.get(column)) for column in columns)
    return buffer.getvalue()


def _format_header(columns: Columns) -> str:
    return ",".join(columns) + "\n"


def to_csv(rows: Iterable[Row], columns: Columns) -> bytes:
    lines = [_format_row(row, columns) for row in sorted(rows, key=lambda row: row["file"])]
    return (_format_header(columns) + "".join(lines)).encode(errors="replace")


def read_finished_rows(path: Path, options_code: str, columns: Columns) -> list[Row]:
    """Return the rows of an earlier run that need no repeating. Failures, and rows that lack a column, are redone."""
    text = path.read_text("utf-8-sig", "replace") if path.exists() else ""
    if text and not text.startswith(_HEADER_START):
        raise AfibError(f"{quoted(path, 200)} exists, and afib batch did not write it. Choose another --out.")
    complete_lines = text[: text.rfind("\n") + 1]  # an interruption can leave half a line
    rows = list(csv.DictReader(io.StringIO(complete_lines)))
    if any(row["options"] != options_code for row in rows):
        raise AfibError(f"{quoted(path, 200)} was written with other options. Use the same ones, or another --out.")
    if not text.startswith(_format_header(columns)):
        return []
    return [row for row in rows if not row["error"]]


def select_pending(recordings: Mapping[str, list[str]], finished_rows: list[Row]) -> dict[str, list[str]]:
    """Return the recordings, each with the names of its files, that have no finished row."""
    finished_names = {row["file"] for row in finished_rows}
    return {name: file_names for name, file_names in recordings.items() if escape_formula(name) not in finished_names}


def write_rows(path: Path, finished_rows: list[Row], new_rows: Iterable[Row], columns: Columns) -> list[Row]:
    """Append the new rows as they come, then sort the file. Returns all rows."""
    rows = list(finished_rows)
    _write_atomically(path, rows, columns)
    with path.open("a", encoding="utf-8", errors="replace", newline="") as file:
        for row in new_rows:
            file.write(_format_row(row, columns))
            file.flush()
            rows.append(row)
    _write_atomically(path, rows, columns)
    return rows


def _write_atomically(path: Path, rows: list[Row], columns: Columns) -> None:
    temporary_path = path.with_name(f".{path.name}.part")
    temporary_path.write_bytes(to_csv(rows, columns))
    temporary_path.replace(path)
