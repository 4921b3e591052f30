"""MATLAB files up to format 7. Each variable is read as a NumPy array or as delimited text."""

from collections.abc import Callable
from dataclasses import replace

from afib.io.contents import Contents, Table
from afib.io.files import Files, stem, suffix
from afib.io.parsing import isolation


def fits(name: str, content: bytes) -> bool:
    """Format 4 has no signature, so it goes by its name."""
    signed = content.startswith(b"MATLAB") and content[126:128] in (b"IM", b"MI")
    return signed or (suffix(name) == ".mat" and b"\0" in content[:20])


def read(name: str, content: bytes, read_files: Callable[[Files], Contents]) -> Contents:
    variables = isolation.convert("matlab", name, content)
    rate = float(variables.pop("rate", b"0"))
    contents = read_files({f"{name}/{variable}": data for variable, data in variables.items()})
    vectors = [table for table in contents.tables if table.name.endswith(".npy") and len(table.columns) == 1]
    if len(vectors) > 1 and len({len(values) for table in vectors for values in table.columns.values()}) == 1:
        # Vectors of one length, such as t, ax, ay and az, are the columns of one table.
        columns = {stem(table.name): values for table in vectors for values in table.columns.values()}
        contents.tables = [Table(name, columns), *(table for table in contents.tables if table not in vectors)]
    for table in contents.tables:
        table.fs = rate if rate > 0 else None
    return replace(contents, source="MATLAB")
