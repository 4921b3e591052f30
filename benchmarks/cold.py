"""The command from start to end, the first time after an install and later."""

import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from afib.common.samples import SAMPLES
from benchmarks.common import Row, fresh_copy

_REPEATS = 5
_SAMPLES = {"chest motion": "af", "ECG": "ecg-af", "intervals": "rr-bigeminy"}


def _seconds(folder: Path, *arguments: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, check=True)
    return time.perf_counter() - start


def run(folder: Path) -> Iterator[Row]:
    for signal, sample in _SAMPLES.items():
        times = []
        for _ in range(_REPEATS):
            copy, command = fresh_copy(folder), ("-m", "afib", "analyze", SAMPLES[sample].path)
            floor = _seconds(copy, "-c", "import scipy.signal, pandas")
            times.append((floor, _seconds(copy, *command), _seconds(copy, *command)))
        floor, first, later = map(statistics.median, zip(*times, strict=True))
        for when, seconds, most in (("first run", first, 3), ("later runs", later, 1.5)):
            measured = f"{seconds:.2f} s: {seconds / floor:.2f}× the imports"
            yield Row(f"`afib analyze`, {signal}, {when}", measured, f"≤ {most:g}×", seconds <= most * floor)
