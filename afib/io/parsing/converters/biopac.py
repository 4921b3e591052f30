"""The channels of a BIOPAC AcqKnowledge file. Its journal and markers are left behind."""

from collections.abc import Iterator
from pathlib import Path

import bioread
import numpy as np


def convert(path: Path) -> Iterator[tuple[str, object]]:
    channels = bioread.read_file(str(path)).channels
    descriptions = [(channel.name, channel.units, float(channel.samples_per_second)) for channel in channels]
    yield "channels.json", {"channels": descriptions}
    for index, channel in enumerate(channels):
        yield f"{index}.npy", np.asarray(channel.data, np.float32)
