"""BIOPAC AcqKnowledge, through bioread."""

from afib.io.contents import Contents
from afib.io.parsing import channels, isolation

_REVISIONS = range(30, 200)


def matches(content: bytes) -> bool:
    """The format has no signature: after two unused bytes come its revision, header length and channel count."""
    return len(content) > 1000 and any(
        int.from_bytes(content[2:6], order) in _REVISIONS
        and 100 < int.from_bytes(content[6:10], order) < min(len(content), 2**16)
        and 0 < int.from_bytes(content[10:12], order) < 256
        for order in ("big", "little")
    )


def read(name: str, content: bytes) -> Contents:
    parts = isolation.convert("biopac", "a BIOPAC file", name, content)
    return Contents("BIOPAC", channels.to_tables(name, channels.from_converter(parts)))
