"""Run the libraries for binary and nested formats apart from afib.

They take as much memory and time as a file asks for, and can crash on a damaged one. So they run in a process of
their own, under caps on Linux, and hand back text and arrays.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Literal, TypeAlias

from afib.errors import AfibError, quoted
from afib.io import budget, files
from afib.io.files import Files
from afib.io.parsing import libraries
from afib.io.stages import decompress

Converter: TypeAlias = Literal["workbook", "matlab", "parquet", "biopac", "hospital", "pdf"]
_TIMEOUT_S = 300
_BYTES_PER_START = 2**20  # taken from the budget, so that a small zip of tiny files cannot start hundreds of processes
# Each thread, and Arrow's own allocator, would reserve memory under the cap.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}


def convert(
    converter: Converter, format_name: str, name: str, content: bytes, refusals: Mapping[str, str] | None = None
) -> Files:
    """Return the parts of a file, as files of their own.

    `refusals` holds a sentence for each word with which the converter may refuse.
    """
    with tempfile.TemporaryDirectory(prefix="afib-") as folder:
        source, target = Path(folder, "source"), Path(folder, "target")
        source.write_bytes(content)
        try:
            _run_within_budget(converter, source, target)
        except subprocess.SubprocessError:
            if (missing := target.with_name("missing.txt")).exists():
                raise libraries.describe_missing(missing.read_text("utf-8"), format_name, name) from None
            raise AfibError(
                f"{quoted(name)} cannot be opened as {format_name}: it is damaged, protected, or claims more memory "
                "than a recording needs. Export it again, or as CSV."
            ) from None
        parts = decompress.unzip(name, files.read_bytes(target))
    if refusals and "refused.json" in parts:
        raise AfibError(f"{quoted(name)} {refusals[json.loads(parts['refused.json'])]}")
    return parts


def _run_within_budget(converter: Converter, source: Path, target: Path) -> None:
    upload = budget.current(source.stat().st_size)
    upload.spend(_BYTES_PER_START, "converter")
    max_bytes = max(upload.get_remaining_bytes("converter"), upload.get_remaining_bytes("converted"))
    start_s = time.monotonic()
    try:
        _run_in_subprocess(converter, source, target, max_bytes, math.ceil(upload.remaining_s))
    finally:
        _charge(upload, target.with_name("spent.json"), time.monotonic() - start_s)


def _run_in_subprocess(converter: Converter, source: Path, target: Path, max_bytes: int, max_s: int) -> None:
    script = Path(__file__).with_name("isolated_process.py")
    command = [sys.executable, "-P", str(script), converter, str(source), str(target), str(max_bytes), str(max_s)]
    subprocess.run(command, capture_output=True, check=True, timeout=_TIMEOUT_S, env=os.environ | _ENVIRONMENT)


def _charge(upload: budget.Budget, account: Path, elapsed_s: float) -> None:
    """Take from the budget what the process used. One that was killed left no account, and costs its whole time."""
    try:
        spent = json.loads(account.read_bytes())
    except (OSError, ValueError):
        spent = {"bytes": {}, "seconds": elapsed_s}
    for layer, byte_count in spent["bytes"].items():
        upload.spend(byte_count, layer)
    upload.spend_time(spent["seconds"])
