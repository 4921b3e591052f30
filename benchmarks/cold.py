"""The command from start to end, the first time after an install and later."""

import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from afib.common.samples import SAMPLES
from benchmarks.common import BenchmarkResult, fresh_copy

_REPEATS = 5
_SAMPLES = {"chest motion": "af", "ECG": "ecg-af", "intervals": "rr-bigeminy"}


def _time_python_s(folder: Path, *arguments: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, check=True)
    return time.perf_counter() - start


def run(folder: Path) -> Iterator[BenchmarkResult]:
    for signal, sample in _SAMPLES.items():
        times_s = []
        for _ in range(_REPEATS):
            copy, command = fresh_copy(folder), ("-m", "afib", "analyze", SAMPLES[sample].path)
            imports_s = _time_python_s(copy, "-c", "import scipy.signal, pandas")
            times_s.append((imports_s, _time_python_s(copy, *command), _time_python_s(copy, *command)))
        imports_s, first_s, later_s = map(statistics.median, zip(*times_s, strict=True))
        for which_run, seconds, max_ratio in (("first run", first_s, 3), ("later runs", later_s, 1.5)):
            measured = f"{seconds:.2f} s: {seconds / imports_s:.2f}× the imports"
            yield BenchmarkResult(
                f"`afib analyze`, {signal}, {which_run}",
                measured,
                f"≤ {max_ratio:g}×",
                seconds <= max_ratio * imports_s,
            )
