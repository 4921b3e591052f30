"""OpenSignals text: a header in JSON, then rows of samples."""

import json
import re

from afib.errors import AfibError, quoted
from afib.io.contents import Contents
from afib.io.formats import delimited


def matches(text: str) -> bool:
    return "opensignals text file" in text[:100].lower()


def read(name: str, text: str) -> Contents:
    """Name the columns by their sensors. The header's device address and comments go no further."""
    header = re.search(r"\{.*\}", text[:50_000])
    try:
        devices = list(json.loads(header[0] if header else "").values())
        rate_hz, names = float(devices[0]["sampling rate"]), []
        for device in devices:
            sensors = dict(zip(device["label"], map(str, device["sensor"]), strict=False))
            axes = [label for label, sensor in sensors.items() if sensor.upper() in ("ACC", "XYZ")]
            sensors |= dict(zip(axes, ["acc_x", "acc_y", "acc_z"][-len(axes) :], strict=False))
            names += [re.sub(r"\W", " ", sensors.get(column, str(column))) for column in device["column"]]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise AfibError(
            f"The header of {quoted(name)} is damaged. Save the recording from OpenSignals again."
        ) from None
    rows = re.sub(r"\A(?:\s*#.*\n)+", "", text)
    contents = delimited.read(name, "\t".join(names) + "\n" + rows)
    contents.source, contents.tables[0].fs = "OpenSignals", rate_hz
    return contents
