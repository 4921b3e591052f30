"""MATLAB files. Each variable, and each field of a struct, is read as a NumPy array or as delimited text."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePosixPath

from afib.io import vocabulary
from afib.io.contents import Contents, Table
from afib.io.files import Files, stem, suffix
from afib.io.parsing import isolation

_REFUSALS = {"links": "takes its data from other files. Load it in MATLAB, and save it again with save(..., '-v7')."}


def matches(name: str, content: bytes) -> bool:
    """Format 4 has no signature, so it goes by its name."""
    has_signature = content.startswith(b"MATLAB") and content[126:128] in (b"IM", b"MI")
    return has_signature or (suffix(name) == ".mat" and b"\0" in content[:20])


def read(name: str, content: bytes, read_files: Callable[[Files], Contents]) -> Contents:
    converted = isolation.convert("matlab", "a MATLAB file", name, content, _REFUSALS)
    parts = {f"{name}/{part}": data for part, data in converted.items() if not vocabulary.is_private(stem(part))}
    rate_files = [part for part in parts if suffix(part) == ".rate"]
    rates_hz = {PurePosixPath(part).parent: float(parts.pop(part)) for part in rate_files}
    contents = read_files(parts)
    for table in contents.tables:
        rate_hz = _find_rate(table, rates_hz)
        table.fs = rate_hz if rate_hz > 0 else None
    vectors = [table for table in contents.tables if table.name.endswith(".npy") and len(table.columns) == 1]
    columns = {stem(table.name): values for table in vectors for values in table.columns.values()}
    if len(columns) == len(vectors) > 1 and len({len(values) for values in columns.values()}) == 1:
        # Vectors of one length, such as t, ax, ay and az, are the columns of one table.
        other_tables = [table for table in contents.tables if table not in vectors]
        contents.tables = [Table(name, columns, fs=vectors[0].fs), *other_tables]
    return replace(contents, source="MATLAB")


def _find_rate(table: Table, rates_hz: dict[PurePosixPath, float]) -> float:
    """Return the rate in the nearest struct around a variable; or else the file's only rate; or else zero."""
    for struct in PurePosixPath(table.name).parents:
        if struct in rates_hz:
            return rates_hz[struct]
    return next(iter(rates_hz.values())) if len(rates_hz) == 1 else 0.0
