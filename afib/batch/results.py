"""The results file. Each row is on disk as soon as it is done, so an interrupted run resumes."""

import csv
import io
from collections.abc import Iterable, Mapping
from pathlib import Path

from afib.batch.running import COLUMNS, Row
from afib.errors import AfibError, quoted
from afib.export.tables import as_text

Columns = tuple[str, ...]
_FIRST_HEADER = ",".join(COLUMNS[: COLUMNS.index("options") + 1])  # later releases only add columns at the end


def _line(row: Row, columns: Columns) -> str:
    text = io.StringIO()
    cells = (as_text(" ".join(cell.splitlines())) if isinstance(cell, str) else cell for cell in map(row.get, columns))
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue()


def _header(columns: Columns) -> str:
    return ",".join(columns) + "\n"


def to_csv(rows: Iterable[Row], columns: Columns) -> bytes:
    return (
        _header(columns) + "".join(_line(row, columns) for row in sorted(rows, key=lambda row: row["file"]))
    ).encode(errors="replace")


def finished(path: Path, options: str, columns: Columns) -> list[Row]:
    """Return the rows of an earlier run that need no repeating. Failures, and rows that lack a column, are redone."""
    text = path.read_text("utf-8-sig", "replace") if path.exists() else ""
    if text and not text.startswith(_FIRST_HEADER):
        raise AfibError(f"{quoted(path, 200)} exists, and afib batch did not write it. Choose another --out.")
    whole = text[: text.rfind("\n") + 1]  # an interruption can leave half a line
    rows = list(csv.DictReader(io.StringIO(whole)))
    if any(row["options"] != options for row in rows):
        raise AfibError(f"{quoted(path, 200)} was written with other options. Use the same ones, or another --out.")
    return [row for row in rows if not row["error"]] if text.startswith(_header(columns)) else []


def pending(recordings: Mapping[str, list[str]], done: list[Row]) -> dict[str, list[str]]:
    seen = {row["file"] for row in done}
    return {name: parts for name, parts in recordings.items() if as_text(name) not in seen}


def write(path: Path, done: list[Row], fresh: Iterable[Row], columns: Columns) -> list[Row]:
    """Append the fresh rows as they come, then sort the file. Returns all rows."""
    rows = list(done)
    _replace(path, rows, columns)
    with path.open("a", encoding="utf-8", errors="replace", newline="") as file:
        for row in fresh:
            file.write(_line(row, columns))
            file.flush()
            rows.append(row)
    _replace(path, rows, columns)
    return rows


def _replace(path: Path, rows: list[Row], columns: Columns) -> None:
    draft = path.with_name(f".{path.name}.part")
    draft.write_bytes(to_csv(rows, columns))
    draft.replace(path)
