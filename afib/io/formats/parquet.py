"""Parquet. Its table is read as delimited text."""

from dataclasses import replace

from afib.io.contents import Contents
from afib.io.formats import delimited
from afib.io.parsing import isolation

_FAULTS = {"size": "claims far more values than a recording of its size holds. Export it again."}


def fits(content: bytes) -> bool:
    return content.startswith(b"PAR1")


def read(name: str, content: bytes) -> Contents:
    text = isolation.convert("parquet", "Parquet", name, content, _FAULTS)["table.csv"]
    return replace(delimited.read(name, delimited.decode(name, text)), source="Parquet")
