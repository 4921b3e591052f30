"""The one reader of delimited text: any encoding, separator and decimal mark."""

import codecs
import csv
import io
import re
import unicodedata
from itertools import islice

import numpy as np
import pandas as pd

from afib.errors import AfibError, quoted
from afib.io import vocabulary
from afib.io.contents import Contents
from afib.io.parsing import cell_values, header

_HEAD_LINES, _TITLE_LINES = 300, 30
_INTERVAL = cell_values.INTERVAL
_LONGEST_LINE = 50_000
_SEPARATORS = ("\t", ";", "|", ",", " ")
_ONE_COLUMN = "\x1f"
_TOTALS = re.compile(r"(\n[\t\" ,;]*(totals?|summe?|mean|average)\b[^\n]*)+\s*\Z", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|[A-Z/0]{3,6}!)")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_RESPELT = {
    "\r\n": "\n", "\r": "\n", "\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ",
    "\ufeff": "", "\u200b": "", "\u201c": '"', "\u201d": '"', "\x1a": "", "\0": "",
}  # fmt: skip


def decode(name: str, content: bytes) -> str:
    """Return a file's text with plain line ends, spaces and minus signs."""
    head = content[:4096]
    encoding = next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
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
    for old, new in _RESPELT.items():
        text = text.replace(old, new)
    return text if text.isascii() else unicodedata.normalize("NFKC", text)  # full-width digits and brackets


def read(name: str, text: str) -> Contents:
    """Read a table of delimited text."""
    text = _SPREADSHEET_ERROR.sub("error", text)  # or the rest of its row would be taken for a comment
    lines, offsets = _first_lines(name, text)
    separator = _separator(lines)
    if (gathered := _intervals_gathered(text, lines, offsets, separator)) is not text:
        text, (lines, offsets) = gathered, _first_lines(name, gathered)
    rows = [_split(line, separator) for line in lines]
    head = header.find_head(rows)
    if head is None:
        raise header.no_numbers(name)
    decimal_comma = separator != "," and _has_decimal_comma(rows[head.start :])
    try:
        frame = pd.read_csv(
            io.BytesIO(text[offsets[head.start] : _end_of_data(text)].encode(errors="replace")),
            sep=r"\s+" if separator == " " else separator,
            decimal="," if decimal_comma else ".",
            header=None,
            names=range(max(head.width, len(rows[head.start]))),
            usecols=range(head.width),
            dtype=dict.fromkeys(_grouped_columns(rows[head.start :], head.width), str),
            index_col=False,
            comment="#",
            skipinitialspace=True,
            low_memory=False,
        )
    except ValueError:
        raise AfibError(
            f"The rows of {quoted(name)} do not line up as a table: a quotation mark may be left open, "
            "or the rows have fewer cells than the header. Export the file again."
        ) from None
    contents = header.to_contents(name, frame, head)
    contents.source = "Delimited text"
    if decimal_comma:
        contents.notes.append("Commas in numbers were read as decimal marks.")
    return contents


def _intervals_gathered(text: str, lines: list[str], offsets: list[int], separator: str) -> str:
    """Where a row a second spills its intervals past the last column, put them all into that column's cell."""
    for line, offset in zip(lines[:_TITLE_LINES], offsets, strict=False):
        names = _split(line.rstrip(separator), separator)
        if separator != " " and len(names) > 1 and vocabulary.parse(names[-1]).role == "rr":
            mark = re.escape(separator)
            spilt = re.compile(
                rf"^((?:[^{mark}\n\"]*{mark}){{{len(names) - 1}}})({_INTERVAL}(?:{mark} ?{_INTERVAL})+)", re.MULTILINE
            )
            rest, count = spilt.subn(lambda row: row[1] + row[2].replace(separator, " "), text[offset:])
            return text[:offset] + rest if count else text
    return text


def _end_of_data(text: str) -> int:
    """Return where a spreadsheet's closing rows of totals begin."""
    totals = _TOTALS.search(text, max(len(text) - 2000, 0))
    return totals.start() if totals else len(text)


def _grouped_columns(rows: list[list[str]], width: int) -> list[int]:
    """Return the columns in which a point groups thousands, which pandas would take for a decimal point."""
    columns = {index: [row[index] for row in rows if index < len(row)] for index in range(width)}
    whole = {
        index: column for index, column in columns.items() if any(len(cell) == 3 and cell.isdigit() for cell in column)
    }
    return [index for index, column in whole.items() if cell_values.groups_thousands(pd.Series(column), ".", ",")]


def _first_lines(name: str, text: str) -> tuple[list[str], list[int]]:
    found = list(islice(re.finditer(r"[^\n]+", text), _HEAD_LINES))
    if any(line.end() - line.start() > _LONGEST_LINE for line in found):
        raise AfibError(
            f"{quoted(name)} has a line of over {_LONGEST_LINE:,} characters. "
            "Save it with one sample a row and one channel a column."
        )
    return [line[0] for line in found], [line.start() for line in found]


def _split(line: str, separator: str) -> list[str]:
    line = line.strip(" ") if separator != " " else " ".join(line.split())
    if separator == _ONE_COLUMN:
        return [line.strip("\t\"' ")]
    return [cell.strip("\t\"' ") for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))] or [
        ""
    ]


def _separator(lines: list[str]) -> str:
    """Choose the separator that makes the most rows into several numbers."""
    tail = [line for line in lines[len(lines) // 2 :][-40:] if not line.startswith("#")]
    for separator in _SEPARATORS:
        rows = [_split(line, separator) for line in tail]
        tabular = [row for row in rows if len(row) > 1 and header.is_data(row)]
        filled = [row for row in rows if any(row)]
        if tabular and 2 * len(tabular) >= len(filled) and not _one_number_cut(lines, tabular, separator):
            return separator
    return _ONE_COLUMN


def _one_number_cut(lines: list[str], rows: list[list[str]], separator: str) -> bool:
    """Tell whether `-180,596` or `1 024` is one number a line rather than two."""
    pair = re.compile(r"[-+]?\d+ \d{3}([.,]\d+)?" if separator == " " else r"[-+]?\d+,\d+([eE][-+]?\d+|\.\d+)?")
    if separator not in ", " or not all(pair.fullmatch(separator.join(row)) for row in rows):
        return False
    head = header.find_head([_split(line, separator) for line in lines])
    if head is not None and head.names and len(head.names) == 2 and header.names_columns(head.names):
        return False
    # A count or a clock in the first column rises on every line, and evenly or by more than a beat does.
    steps = np.diff([float(row[0]) for row in rows])
    return not (len(steps) > 1 and steps.min() > 0 and (np.ptp(steps) == 0 or steps.min() > 2))


def _has_decimal_comma(rows: list[list[str]]) -> bool:
    numbers = [cell for row in rows for cell in row if ":" not in cell and cell_values.is_value(cell)]
    return any("," in cell for cell in numbers) and not cell_values.groups_thousands(pd.Series(numbers), ",", ".")
