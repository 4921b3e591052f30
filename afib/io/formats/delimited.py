"""The one reader of delimited text: any encoding, separator and decimal mark."""

import codecs
import csv
import io
import re
import unicodedata
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from afib.errors import AfibError, quoted
from afib.io import vocabulary
from afib.io.contents import Contents
from afib.io.parsing import (
    cell_values,
    document_tables,
    excerpts,
    frame_table,
    header,
    labelled_rows,
    long_rows,
    number_runs,
    stated_facts,
    wrapped_table,
)
from afib.io.parsing.cell_values import INTERVAL_PATTERN
from afib.io.parsing.frame_table import NoNumbersError

_INSPECTED_LINES = 300  # at the start, to find the separator and the header
_MAX_TITLE_LINES = 30
_MAX_ROW_LENGTH = 50_000  # characters in a table's row
_MAX_SERIES_LENGTH = 16_000_000  # characters in a line that holds a whole series: over 2 h of an ECG
_SEPARATORS = ("\t", ";", "|", ",", " ")
_ONE_COLUMN = "\x1f"  # a control character that no text holds
_TOTAL_ROWS = re.compile(r"(\n[\t\" ,;]*(totals?|summe?|mean|average)\b[^\n]*)+\s*\Z", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|[A-Z/0]{3,6}!)")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN_CHARACTERS = {
    "\r\n": "\n", "\r": "\n", "\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ",
    "\ufeff": "", "\u200b": "", "\u201c": '"', "\u201d": '"', "\x1a": "", "\0": "",
}  # fmt: skip


def decode(name: str, content: bytes) -> str:
    """Return a file's text with plain line ends, spaces and minus signs."""
    first_bytes = content[:4096]
    encoding = next((encoding for mark, encoding in _BYTE_ORDER_MARKS if first_bytes.startswith(mark)), None)
    if encoding is None and first_bytes.count(0) > len(first_bytes) / 3:
        encoding = "utf-16-le" if first_bytes[1::2].count(0) > first_bytes[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8", "replace" if encoding else "strict")
    except UnicodeDecodeError:
        # Numbers are ASCII in every code page, so the choice only touches signs such as µ in a unit.
        text = content.decode("cp1252", "replace")
    start = text[:4096]
    if len(re.findall("[\0-\x08\x0e-\x19\ufffd]", start)) > len(start) / 50:
        raise AfibError(
            f"{quoted(name)} is not text, nor a format that afib knows. Export the samples, as CSV for example."
        )
    for old, new in _PLAIN_CHARACTERS.items():
        text = text.replace(old, new)
    return text if text.isascii() else unicodedata.normalize("NFKC", text)  # full-width digits and brackets


def read(name: str, text: str) -> Contents:
    """Read a table, rows of labelled values, or series that run along a row."""
    try:
        contents = _read_any_layout(name, text)
    except NoNumbersError as error:
        raise NoNumbersError(error.cause, excerpts.describe_text(text)) from None
    contents.source = "Delimited text"
    return contents


def _read_any_layout(name: str, text: str) -> Contents:
    lines, _ = _read_first_lines(text)
    _check_line_lengths(name, lines, _MAX_SERIES_LENGTH)
    if labelled_rows.matches(lines):
        return frame_table.to_contents(name, *labelled_rows.read(text))
    if records := long_rows.find_records(text, lines):
        return _read_document(name, records)
    if len(lines) < _INSPECTED_LINES and (found := long_rows.find_lines(lines)):
        titles, rows = found
        if isinstance(rows, list) and len(rows) == 1:
            return _read_table(name, "\n".join([titles, *(cell or "nan" for cell in rows[0])]))
        settings = {fact.key: fact.value for fact in stated_facts.parse_lines(titles)}
        return _read_document(
            name, {**settings, "title": titles, "fs": frame_table.find_stated_rate(titles), "samples": rows}
        )
    return _read_table(name, labelled_rows.separate_clock(text, lines))


def _read_document(name: str, document: Any) -> Contents:
    contents = document_tables.read(name, document)
    if not contents.tables:
        raise frame_table.make_no_numbers_error(name)
    return contents


def _read_table(name: str, text: str) -> Contents:
    text = _SPREADSHEET_ERROR.sub("error", text)  # or the rest of its row would be taken for a comment
    lines, offsets = _read_first_lines(text)
    _check_line_lengths(name, lines, _MAX_ROW_LENGTH)
    separator = _detect_separator(lines)
    if gathered_text := _gather_spilt_intervals(text, lines, offsets, separator):
        text = gathered_text
        lines, offsets = _read_first_lines(text)
    rows = [_split_cells(line, separator) for line in lines]
    layout = header.find_header(rows)
    if layout is None:
        raise frame_table.make_no_numbers_error(name)
    has_decimal_comma = separator != "," and _has_decimal_comma(rows[layout.first_data_row :])
    width = max(layout.column_count, len(rows[layout.first_data_row]))
    # pandas takes the table's width from its first row, and the data's own may be shorter than the header.
    full_row = separator.join(["0"] * width) + "\n"
    try:
        frame = pd.read_csv(
            io.BytesIO(
                (full_row + text[offsets[layout.first_data_row] : _find_end_of_data(text)]).encode(errors="replace")
            ),
            sep=r"\s+" if separator == " " else separator,
            decimal="," if has_decimal_comma else ".",
            header=0,
            names=range(width),
            usecols=range(layout.column_count),
            dtype=dict.fromkeys(_find_thousands_columns(rows[layout.first_data_row :], layout.column_count), str),
            index_col=False,
            comment="#",
            skipinitialspace=True,
            low_memory=False,
        )
    except ValueError:
        raise NoNumbersError(
            f"The rows of {quoted(name)} do not line up as a table: a quotation mark may be left open. "
            "Export the file again."
        ) from None
    unwrapped = wrapped_table.unwrap(frame, layout)
    contents = frame_table.to_contents(name, *(unwrapped or (frame, layout)))
    if unwrapped:
        contents.warnings.append(number_runs.WRAPPED_WARNING)
    if has_decimal_comma:
        contents.notes.append("Commas in numbers were read as decimal marks.")
    return contents


def _gather_spilt_intervals(text: str, lines: list[str], offsets: list[int], separator: str) -> str | None:
    """Where a row a second spills its intervals past the last column, put them all into that column's cell.

    None if no row does.
    """
    for line, offset in zip(lines[:_MAX_TITLE_LINES], offsets, strict=False):
        names = _split_cells(line.rstrip(separator), separator)
        if separator != " " and len(names) > 1 and vocabulary.parse(names[-1]).role == "rr":
            mark = re.escape(separator)
            spilt_row = re.compile(
                rf"^((?:[^{mark}\n\"]*{mark}){{{len(names) - 1}}})({INTERVAL_PATTERN}(?:{mark} ?{INTERVAL_PATTERN})+)",
                re.MULTILINE,
            )
            body, count = spilt_row.subn(lambda row: row[1] + row[2].replace(separator, " "), text[offset:])
            return text[:offset] + body if count else None
    return None


def _find_end_of_data(text: str) -> int:
    """Return where a spreadsheet's closing rows of totals begin."""
    totals = _TOTAL_ROWS.search(text, max(len(text) - 2000, 0))
    return totals.start() if totals else len(text)


def _find_thousands_columns(rows: list[list[str]], width: int) -> list[int]:
    """Return the columns in which a point groups thousands, which pandas would take for a decimal point."""
    columns = {index: [row[index] for row in rows if index < len(row)] for index in range(width)}
    return [
        index
        for index, cells in columns.items()
        if any(len(cell) == 3 and cell.isdigit() for cell in cells)
        and cell_values.is_thousands_mark(pd.Series(cells), ".", ",")
    ]


def _read_first_lines(text: str) -> tuple[list[str], list[int]]:
    """Return the first lines that are not empty, and where each starts."""
    lines = list(islice(re.finditer(r"[^\n]+", text), _INSPECTED_LINES))
    return [line[0] for line in lines], [line.start() for line in lines]


def _check_line_lengths(name: str, lines: list[str], limit: int) -> None:
    if any(len(line) > limit for line in lines):
        raise NoNumbersError(
            f"{quoted(name)} has a line of over {limit:,} characters. "
            "Save it with one sample a row and one channel a column."
        )


def _split_cells(line: str, separator: str) -> list[str]:
    line = line.strip(" ") if separator != " " else " ".join(line.split())
    if separator == _ONE_COLUMN:
        return [line.strip("\t\"' ")]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip("\t\"' ") for cell in cells] or [""]


def _detect_separator(lines: list[str]) -> str:
    """Choose the separator that makes the most rows into several numbers."""
    data_lines = [line for line in lines[len(lines) // 2 :][-40:] if not line.startswith("#")]
    for separator in _SEPARATORS:
        rows = [_split_cells(line, separator) for line in data_lines]
        numeric_rows = [row for row in rows if len(row) > 1 and header.is_data_row(row)]
        filled_rows = [row for row in rows if any(row)]
        if (
            numeric_rows
            and 2 * len(numeric_rows) >= len(filled_rows)
            and not _cuts_one_number(lines, numeric_rows, separator)
        ):
            return separator
    return _ONE_COLUMN


def _cuts_one_number(lines: list[str], rows: list[list[str]], separator: str) -> bool:
    """Tell whether `-180,596` or `1 024` is one number a line rather than two."""
    one_number = re.compile(r"[-+]?\d+ \d{3}([.,]\d+)?" if separator == " " else r"[-+]?\d+,\d+([eE][-+]?\d+|\.\d+)?")
    if separator not in (",", " ") or not all(one_number.fullmatch(separator.join(row)) for row in rows):
        return False
    layout = header.find_header([_split_cells(line, separator) for line in lines])
    if layout is not None and layout.names and len(layout.names) == 2 and header.has_column_names(layout.names):
        return False
    # A count or a clock in the first column rises on every line, and evenly or by more than a beat does.
    steps = np.diff([float(row[0]) for row in rows])
    return not (len(steps) > 1 and steps.min() > 0 and (np.ptp(steps) == 0 or steps.min() > 2))


def _has_decimal_comma(rows: list[list[str]]) -> bool:
    numbers = [cell for row in rows for cell in row if ":" not in cell and cell_values.is_value(cell)]
    return any("," in cell for cell in numbers) and not cell_values.is_thousands_mark(pd.Series(numbers), ",", ".")
