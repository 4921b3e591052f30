"""JSON of any shape, also as a document a line."""

import json
import re
from typing import Any

import numpy as np

from afib.errors import AfibError, quoted
from afib.io import limits
from afib.io.contents import Contents
from afib.io.parsing import document_tables, excerpts
from afib.io.parsing.frame_table import NoNumbersError

_OPENSCG_COLUMNS = ("time_ms", "acc_x", "acc_y", "acc_z")
_BETWEEN_DOCUMENTS = re.compile(r"(?:[\s,]|(?://|```).*)*+")  # with comment lines, and the fence of a code block
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_BLOCK_BRACKETS = 2**20  # counted at a time, to bound the memory


def matches(text: str) -> bool:
    """A clock in brackets, and numbers in brackets with no commas between them, are plain text."""
    start = text[:2000][_skip(text[:2000], 0) :]
    return re.match(r'\s*(\{\s*["}]|\[\s*(?![-\d.T ]+:|[-\d.]+\s+[-\d])[-\d\[{"\]nN])', start) is not None


def read(name: str, text: str) -> Contents:
    _check_depth(name, text)
    document, source = _parse(name, text), "JSON"
    if _is_openscg(document):
        document, source = {**document, "columns": list(_OPENSCG_COLUMNS)}, "OpenSCG"
    contents = document_tables.read(name, document)
    if not contents.tables:
        raise NoNumbersError(
            f"{quoted(name)} has no list of samples or intervals. Export the raw samples or the intervals as plain "
            "numbers, not as a summary or as encoded text.",
            excerpts.describe_document(document),
        )
    contents.source = source
    return contents


def _parse(name: str, text: str) -> Any:
    """Return the document, or a list of them where several follow each other."""
    decoder, documents = json.JSONDecoder(parse_int=float), []
    position = _skip(text, 0)
    try:
        while position < len(text):
            document, position = decoder.raw_decode(text, position)
            documents.append(document)
            position = _skip(text, position)
    except json.JSONDecodeError as error:
        rest = text[error.pos : error.pos + 30].strip()
        raise NoNumbersError(
            f"{quoted(name)} is damaged or incomplete JSON at line {error.lineno}. Export it again.",
            f"The fault is at {quoted(rest)}." if rest else "It ends before all its brackets are closed.",
        ) from None
    return documents[0] if len(documents) == 1 else documents


def _skip(text: str, position: int) -> int:
    """Return where the next document begins."""
    between = _BETWEEN_DOCUMENTS.match(text, position)
    return between.end() if between else position


def _is_openscg(document: Any) -> bool:
    if not isinstance(document, dict) or "samplingRateHz" not in document:
        return False
    rows = document.get("samples")
    return isinstance(rows, list) and bool(rows) and all(isinstance(row, list) and len(row) == 4 for row in rows)


def _check_depth(name: str, text: str) -> None:
    """Refuse deep nesting before the parser recurses into it."""
    without_strings = re.sub(r'"[^"]*"', "", text.replace("\\\\", "").replace('\\"', "")).encode(errors="replace")
    brackets = np.frombuffer(without_strings.translate(None, _NOT_BRACKETS), np.uint8)
    depth = 0
    for start in range(0, len(brackets), _BLOCK_BRACKETS):
        is_opening = np.isin(brackets[start : start + _BLOCK_BRACKETS], list(b"[{"))
        depths = depth + np.cumsum(np.where(is_opening, 1, -1))
        if depths.max() > limits.MAX_JSON_DEPTH:
            raise AfibError(
                f"{quoted(name)} is nested over {limits.MAX_JSON_DEPTH} levels deep. Export plain rows or columns."
            )
        depth = depths[-1]
