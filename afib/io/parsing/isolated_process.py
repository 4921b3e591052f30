"""Turn a workbook or a MATLAB file into CSV and NumPy files: ``isolated_process.py KIND SOURCE TARGET``.

This runs as a process of its own (see `afib.io.parsing.isolation`), and so imports nothing of afib.
"""

import csv
import io
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_MEMORY_BYTES = 2 * 2**30
_MEMORY_A_BYTE = 20
_RATE_NAMES = ("fs", "sfreq", "srate", "rate", "sampling_rate", "samplerate", "samplingrate")


def _workbook(path: Path) -> Iterator[tuple[str, bytes]]:
    from python_calamine import CalamineWorkbook

    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
        for name in book.sheet_names:
            text = io.StringIO()
            csv.writer(text, delimiter="\t").writerows(book.get_sheet_by_name(name).to_python())
            yield f"{name}.csv", text.getvalue().encode()


def _matlab(path: Path) -> Iterator[tuple[str, bytes]]:
    import numpy as np
    import pandas as pd
    from matio import load_from_mat

    variables: dict[str, Any] = load_from_mat(str(path))
    for name, value in variables.items():
        if isinstance(value, pd.DataFrame):
            if isinstance(value.index, pd.DatetimeIndex | pd.TimedeltaIndex):
                times = (
                    value.index - pd.Timestamp(0, tz=value.index.tz)
                    if isinstance(value.index, pd.DatetimeIndex)
                    else value.index
                )
                value = value.assign(time_s=times.total_seconds())
            yield f"{name}.csv", value.to_csv(index=False).encode()
        elif isinstance(value, np.ndarray) and value.dtype.kind in "iuf":
            if value.size > 1:
                content = io.BytesIO()
                np.save(content, value)
                yield f"{name}.npy", content.getvalue()
            elif value.size and name.lower() in _RATE_NAMES:
                yield "rate", repr(float(value.item())).encode()


def _limit_memory(size: int) -> None:
    if sys.platform == "linux":
        import resource

        wanted, hard = _MEMORY_BYTES + _MEMORY_A_BYTE * size, resource.getrlimit(resource.RLIMIT_AS)[1]
        resource.setrlimit(resource.RLIMIT_AS, (wanted if hard < 0 else min(wanted, hard), hard))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a dump would leave the upload on disk


if __name__ == "__main__":
    source = Path(sys.argv[2])
    _limit_memory(source.stat().st_size)
    with zipfile.ZipFile(sys.argv[3], "w") as target:
        for member, data in {"workbook": _workbook, "matlab": _matlab}[sys.argv[1]](source):
            target.writestr(member, data)
