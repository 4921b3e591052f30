"""MATLAB files. Each variable, and each field of a struct, is read as a NumPy array or as delimited text."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePosixPath

from afib.io import vocabulary
from afib.io.contents import Contents, Table
from afib.io.files import Files, stem, suffix
from afib.io.parsing import isolation

_FAULTS = {"links": "takes its data from other files. Load it in MATLAB, and save it again with save(..., '-v7')."}


def fits(name: str, content: bytes) -> bool:
    """Format 4 has no signature, so it goes by its name."""
    signed = content.startswith(b"MATLAB") and content[126:128] in (b"IM", b"MI")
    return signed or (suffix(name) == ".mat" and b"\0" in content[:20])


def read(name: str, content: bytes, read_files: Callable[[Files], Contents]) -> Contents:
    converted = isolation.convert("matlab", "a MATLAB file", name, content, _FAULTS)
    parts = {f"{name}/{part}": data for part, data in converted.items() if not vocabulary.is_private(stem(part))}
    rates = {PurePosixPath(part).parent: float(parts.pop(part)) for part in list(parts) if suffix(part) == ".rate"}
    contents = read_files(parts)
    for table in contents.tables:
        # The rate in the same struct counts first; and one that is alone counts for all.
        near = [rates[folder] for folder in PurePosixPath(table.name).parents if folder in rates]
        rate = (near or list(rates.values()) * (len(rates) == 1) or [0])[0]
        table.fs = rate if rate > 0 else None
    vectors = [table for table in contents.tables if table.name.endswith(".npy") and len(table.columns) == 1]
    columns = {stem(table.name): values for table in vectors for values in table.columns.values()}
    if len(columns) == len(vectors) > 1 and len({len(values) for values in columns.values()}) == 1:
        # Vectors of one length, such as t, ax, ay and az, are the columns of one table.
        rest = (table for table in contents.tables if table not in vectors)
        contents.tables = [Table(name, columns, fs=vectors[0].fs), *rest]
    return replace(contents, source="MATLAB")
