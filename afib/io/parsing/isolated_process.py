"""Run one of the `converters` under a cap on memory and time, and within what is left of the upload's budget.

    isolated_process.py CONVERTER SOURCE TARGET BYTES SECONDS

This runs as a process of its own (see `afib.io.parsing.isolation`). Neither it nor a converter imports afib.
"""

import inspect
import io
import json
import runpy
import sys
import time
import zipfile
from pathlib import Path

# Each cap is a base, and a share that grows with the file.
_BASE_MEMORY_BYTES = 2 * 2**30
_MEMORY_PER_FILE_BYTE = 20
_BASE_PROCESSOR_S = 60
_FILE_BYTES_PER_PROCESSOR_S = 2**20
# These libraries take memory by a sheet's or an array's declared shape, so a small file gets less than the cap above.
_TRUSTING_CONVERTERS = ("workbook", "matlab")
_BASE_WORKING_BYTES = 200 * 2**20
_WORKING_BYTES_PER_BUDGET_BYTE = 8
_BYTES_PER_PART = 8192  # counted beside a part's content, because even an empty one takes time


class Account:
    """Counts the bytes that a converter unpacks, and those that it hands back. Each may reach `max_bytes`."""

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes = max_bytes
        self.layer_bytes = {"converter": 0, "converted": 0}

    def spend(self, byte_count: int, layer: str = "converter") -> None:
        self.layer_bytes[layer] += int(byte_count)
        if self.layer_bytes[layer] > self.max_bytes:
            sys.exit("over the budget")  # which no library's `except Exception` stops


def _cap_resources(file_bytes: int, remaining_s: int) -> None:
    if sys.platform == "linux":
        import resource

        caps = {
            resource.RLIMIT_AS: _BASE_MEMORY_BYTES + _MEMORY_PER_FILE_BYTE * file_bytes,
            resource.RLIMIT_CPU: min(_BASE_PROCESSOR_S + file_bytes // _FILE_BYTES_PER_PROCESSOR_S, remaining_s),
            resource.RLIMIT_CORE: 0,  # a dump would leave the upload on disk
        }
        for kind, cap in caps.items():
            _, hard_limit = resource.getrlimit(kind)
            is_unlimited = hard_limit < 0
            resource.setrlimit(kind, (cap if is_unlimited else min(cap, hard_limit), hard_limit))


def _cap_further_memory(byte_count: int) -> None:
    """Allow this much beyond what the process, with its libraries loaded, has now."""
    if sys.platform == "linux":
        import resource

        used_bytes = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        cap, hard_limit = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_AS, (min(cap, used_bytes + byte_count), hard_limit))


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


def _write_parts(converter: str, source: Path, target: Path, account: Account) -> None:
    convert = runpy.run_path(str(Path(__file__).with_name("converters") / f"{converter}.py"))["convert"]
    if __name__ == "__main__" and converter in _TRUSTING_CONVERTERS:
        _cap_further_memory(_BASE_WORKING_BYTES + _WORKING_BYTES_PER_BUDGET_BYTE * account.max_bytes)
    arguments = {"spend": account.spend} if "spend" in inspect.signature(convert).parameters else {}
    with zipfile.ZipFile(target, "w") as archive:
        for member, data in convert(source, **arguments):
            content = _to_bytes(member, data)
            account.spend(len(content) + _BYTES_PER_PART, "converted")
            archive.writestr(member, content)


def run_converter(converter: str, source: Path, target: Path, max_bytes: int) -> None:
    """Write the parts that a converter makes of `source` into the zip `target`.

    What that took is left in `spent.json` beside the target, also after a failure. A missing module is named in
    `missing.txt`.
    """
    account, start_s = Account(max_bytes), time.process_time()
    try:
        _write_parts(converter, source, target, account)
    except ModuleNotFoundError as error:
        target.with_name("missing.txt").write_text(error.name or "", encoding="utf-8")
        raise
    finally:
        spent = {"bytes": account.layer_bytes, "seconds": time.process_time() - start_s}
        target.with_name("spent.json").write_text(json.dumps(spent))


if __name__ == "__main__":
    _, converter_name, source_path, target_path, allowed_bytes, allowed_s = sys.argv
    _cap_resources(Path(source_path).stat().st_size, int(allowed_s))
    run_converter(converter_name, Path(source_path), Path(target_path), int(allowed_bytes))
