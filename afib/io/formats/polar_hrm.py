"""Polar's HRM: sections in brackets, one of which holds the intervals."""

import re

from afib.errors import AfibError, quoted
from afib.io.contents import Contents
from afib.io.formats import delimited


def matches(text: str) -> bool:
    return text.lstrip()[:8].lower() == "[params]"


def read(name: str, text: str) -> Contents:
    # An interval of 238 is the format's code for beat-to-beat recording.
    if not re.search(r"^\s*interval\s*=\s*238\s*$", text[:4096], re.IGNORECASE | re.MULTILINE):
        raise AfibError(
            f"{quoted(name)} holds a heart rate every few seconds, which cannot show AF. "
            "Set the watch's recording rate to R-R, and record again."
        )
    section = re.search(r"\[HRData\]([^\[]*)", text, re.IGNORECASE)
    contents = delimited.read(name, "RR (ms)\n" + (section[1] if section else ""))
    contents.source = "Polar HRM"
    return contents
