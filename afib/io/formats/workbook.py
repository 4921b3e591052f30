"""Excel and OpenDocument workbooks. Each sheet is read as delimited text."""

from collections.abc import Callable
from dataclasses import replace

from afib.io.contents import Contents
from afib.io.files import Files
from afib.io.parsing import isolation
from afib.io.stages import decompress


def matches(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read(name: str, content: bytes, read_files: Callable[[Files], Contents]) -> Contents:
    if content.startswith(b"PK"):
        decompress.open_archive(name, content).close()
    sheets = isolation.convert("workbook", "a workbook", name, content)
    return replace(read_files({f"{name}/{sheet}": data for sheet, data in sheets.items()}), source="Workbook")
