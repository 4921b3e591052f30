"""Parquet. Its table is read as delimited text."""

from dataclasses import replace

from afib.io.contents import Contents
from afib.io.formats import delimited
from afib.io.parsing import isolation

_REFUSALS = {"size": "claims far more values than a recording of its size holds. Export it again."}


def matches(content: bytes) -> bool:
    return content.startswith(b"PAR1")


def read(name: str, content: bytes) -> Contents:
    text = isolation.convert("parquet", "Parquet", name, content, _REFUSALS)["table.csv"]
    return replace(delimited.read(name, delimited.decode(name, text)), source="Parquet")
