"""Run the libraries for workbooks and MATLAB files apart from afib.

They are compiled code that takes as much memory as a file asks for, and can crash on a damaged one.
So they run in a process of their own, under a memory cap on Linux, and hand back CSV and NumPy files.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Literal

from afib.errors import AfibError, quoted
from afib.io import files
from afib.io.files import Files
from afib.io.stages import decompress

_TIMEOUT_S = 300


def convert(kind: Literal["workbook", "matlab"], name: str, content: bytes) -> Files:
    """Return the sheets or variables of a file, as files of their own."""
    if kind == "workbook" and content.startswith(b"PK"):
        decompress.open_archive(name, content).close()
    if kind == "matlab" and b"\x89HDF" in content[:1024]:
        # HDF5 files can link to other files on the computer.
        raise AfibError(f"{quoted(name)} is in MATLAB's format 7.3. Save it again with save(..., '-v7').")
    with tempfile.TemporaryDirectory(prefix="afib-") as folder:
        source, target = Path(folder, "source"), Path(folder, "target")
        source.write_bytes(content)
        command = [
            sys.executable,
            "-P",
            str(Path(__file__).with_name("isolated_process.py")),
            kind,
            str(source),
            str(target),
        ]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each thread would reserve memory under the cap
        try:
            subprocess.run(command, capture_output=True, check=True, timeout=_TIMEOUT_S, env=environment)
        except subprocess.SubprocessError:
            what = "a workbook" if kind == "workbook" else "a MATLAB file"
            raise AfibError(
                f"{quoted(name)} cannot be opened as {what}: it is damaged, protected, or claims more memory than a "
                "recording needs. Export it again, or as CSV."
            ) from None
        return decompress.unzip(name, files.read_bytes(target))
