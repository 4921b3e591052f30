"""The recordings that the settings files in `tests/stored/` were saved from.

Their edits apply only to these exact bytes, whereas `sample_data/` changes with the simulator.
"""

import lzma
from pathlib import Path


def unpack_stored_recording(rhythm, folder):
    """Write the simulated recording of "af" or "sinus" into a folder, and return its path."""
    path = folder / f"simulated_{rhythm}.csv"
    path.write_bytes(lzma.decompress((Path(__file__).parent / "stored" / f"recording-{rhythm}.csv.xz").read_bytes()))
    return path
