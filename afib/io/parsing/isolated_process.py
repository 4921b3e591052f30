"""Run one of the `converters` under a cap on memory and time: ``isolated_process.py CONVERTER SOURCE TARGET``.

This runs as a process of its own (see `afib.io.parsing.isolation`). Neither it nor a converter imports afib.
"""

import io
import json
import runpy
import sys
import zipfile
from pathlib import Path

# Each cap is a base, and a share that grows with the file.
_BASE_MEMORY_BYTES = 2 * 2**30
_MEMORY_PER_FILE_BYTE = 20
_BASE_PROCESSOR_S = 60
_FILE_BYTES_PER_PROCESSOR_S = 2**20


def _cap_resources(file_bytes: int) -> None:
    if sys.platform == "linux":
        import resource

        caps = {
            resource.RLIMIT_AS: _BASE_MEMORY_BYTES + _MEMORY_PER_FILE_BYTE * file_bytes,
            resource.RLIMIT_CPU: _BASE_PROCESSOR_S + file_bytes // _FILE_BYTES_PER_PROCESSOR_S,
            resource.RLIMIT_CORE: 0,  # a dump would leave the upload on disk
        }
        for kind, cap in caps.items():
            _, hard_limit = resource.getrlimit(kind)
            is_unlimited = hard_limit < 0
            resource.setrlimit(kind, (cap if is_unlimited else min(cap, hard_limit), hard_limit))


def _to_bytes(member: str, data: object) -> bytes:
    """A converter may give an array for a `.npy` member, and plain values for a `.json` one."""
    if isinstance(data, bytes):
        return data
    if member.endswith(".json"):
        return json.dumps(data).encode()
    import numpy as np

    content = io.BytesIO()
    np.save(content, np.asarray(data), allow_pickle=False)
    return content.getvalue()


def run_converter(converter: str, source: Path, target: Path) -> None:
    """Write the parts that a converter makes of `source` into the zip `target`."""
    convert = runpy.run_path(str(Path(__file__).with_name("converters") / f"{converter}.py"))["convert"]
    with zipfile.ZipFile(target, "w") as archive:
        for member, data in convert(source):
            archive.writestr(member, _to_bytes(member, data))


if __name__ == "__main__":
    _, converter_name, source_path, target_path = sys.argv
    _cap_resources(Path(source_path).stat().st_size)
    run_converter(converter_name, Path(source_path), Path(target_path))
