"""Run one of the `converters` under a cap on memory and time: ``isolated_process.py KIND SOURCE TARGET``.

This runs as a process of its own (see `afib.io.parsing.isolation`). Neither it nor a converter imports afib.
"""

import io
import json
import runpy
import sys
import zipfile
from pathlib import Path

_MEMORY_BYTES, _MEMORY_A_BYTE = 2 * 2**30, 20
_PROCESSOR_S, _BYTES_A_SECOND = 60, 2**20


def _limit(size: int) -> None:
    if sys.platform == "linux":
        import resource

        caps = {
            resource.RLIMIT_AS: _MEMORY_BYTES + _MEMORY_A_BYTE * size,
            resource.RLIMIT_CPU: _PROCESSOR_S + size // _BYTES_A_SECOND,
            resource.RLIMIT_CORE: 0,  # a dump would leave the upload on disk
        }
        for kind, wanted in caps.items():
            hard = resource.getrlimit(kind)[1]
            resource.setrlimit(kind, (wanted if hard < 0 else min(wanted, hard), hard))


def _as_bytes(member: str, data: object) -> bytes:
    """A converter may give an array for a `.npy` member, and plain values for a `.json` one."""
    if isinstance(data, bytes):
        return data
    if member.endswith(".json"):
        return json.dumps(data).encode()
    import numpy as np

    content = io.BytesIO()
    np.save(content, np.asarray(data), allow_pickle=False)
    return content.getvalue()


if __name__ == "__main__":
    source = Path(sys.argv[2])
    _limit(source.stat().st_size)
    convert = runpy.run_path(str(Path(__file__).with_name("converters") / f"{sys.argv[1]}.py"))["convert"]
    with zipfile.ZipFile(sys.argv[3], "w") as target:
        for member, data in convert(source):
            target.writestr(member, _as_bytes(member, data))
