"""Run the libraries for binary and nested formats apart from afib.

They take as much memory and time as a file asks for, and can crash on a damaged one. So they run in a process of
their own, under caps on Linux, and hand back text and arrays.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Literal, TypeAlias

from afib.errors import AfibError, quoted
from afib.io import files
from afib.io.files import Files
from afib.io.stages import decompress

Converter: TypeAlias = Literal["workbook", "matlab", "parquet", "biopac", "hospital", "pdf"]
_TIMEOUT_S = 300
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
            _run_in_subprocess(converter, source, target)
        except subprocess.SubprocessError:
            raise AfibError(
                f"{quoted(name)} cannot be opened as {format_name}: it is damaged, protected, or claims more memory "
                "than a recording needs. Export it again, or as CSV."
            ) from None
        parts = decompress.unzip(name, files.read_bytes(target))
    if refusals and "refused.json" in parts:
        raise AfibError(f"{quoted(name)} {refusals[json.loads(parts['refused.json'])]}")
    return parts


def _run_in_subprocess(converter: Converter, source: Path, target: Path) -> None:
    script = Path(__file__).with_name("isolated_process.py")
    command = [sys.executable, "-P", str(script), converter, str(source), str(target)]
    subprocess.run(command, capture_output=True, check=True, timeout=_TIMEOUT_S, env=os.environ | _ENVIRONMENT)
