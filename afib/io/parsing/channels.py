"""From channels with a label, a unit and a rate of their own to tables, one for each rate."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from afib.common import safe_npy
from afib.common.arrays import Floats
from afib.errors import AfibError, quoted
from afib.io import limits, vocabulary
from afib.io.contents import Table, as_samples
from afib.io.files import Files


class Channel(NamedTuple):
    label: str
    unit: str
    fs: float
    samples: Floats


def from_converter(parts: Files) -> list[Channel]:
    """Return the channels that a converter has handed back."""
    descriptions = json.loads(parts["channels.json"])["channels"]
    limits.check_shape(len(descriptions))
    return [
        Channel(str(label or ""), str(unit or ""), fs, safe_npy.parse(parts[f"{index}.npy"]).ravel())
        for index, (label, unit, fs) in enumerate(descriptions)
    ]


def to_tables(name: str, channels: Sequence[Channel]) -> list[Table]:
    """Group channels by rate and length. Those without samples, or with a private label, are dropped."""
    limits.check_shape(1, sum(len(channel.samples) for channel in channels))
    tables: dict[tuple[float, int], Table] = {}
    label_counts = Counter(channel.label for channel in channels)
    for number, (label, unit, fs, samples) in enumerate(channels, 1):
        if 0 < fs < np.inf and len(samples) and not vocabulary.is_private(label):
            if not label or label_counts[label] > 1:
                label = f"{label or 'signal'} {number}"
            table = tables.setdefault((fs, len(samples)), Table(name, {}, fs=fs))
            table.columns[f"{label} ({unit})"] = as_samples(samples, np.float32)
    if not tables:
        raise AfibError(f"{quoted(name)} holds no samples, only a header or annotations. Export the signals too.")
    return list(tables.values())
