"""What the benchmarks share."""

import shutil
import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sleepecg import get_toy_ecg

from afib.common.paths import APP_ROOT
from afib.dsp.filters import resample
from afib.recording import Recording


class BenchmarkResult(NamedTuple):
    """One measurement. `met` is None where there is no target."""

    work: str
    measured: str
    target: str = ""
    met: bool | None = None


def median_time_s(work: Callable[[], object], repeats: int) -> float:
    """Return the median time of some runs, after one that warms up."""
    times_s = []
    for _ in range(repeats + 1):
        start = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - start)
    return statistics.median(times_s[1:])


def fresh_copy(folder: Path) -> Path:
    """Copy the app to where nothing of it has ever run or been compiled. Python takes it when started there."""
    target = Path(tempfile.mkdtemp(dir=folder))
    for name in ("afib", "pages", "sample_data", ".streamlit"):
        shutil.copytree(APP_ROOT / name, target / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(APP_ROOT / "app.py", target)
    return target


def real_ecg(duration_s: float, fs: float = 360) -> Recording:
    """Return the five real minutes that sleepecg bundles, repeated to any length."""
    samples, resampled_fs = resample(*get_toy_ecg(), fs)
    return Recording(
        "ECG",
        "ecg",
        np.resize(samples.astype(np.float32), round(duration_s * resampled_fs))[None],
        ("II",),
        ("mV",),
        resampled_fs,
    )


def with_leads(recording: Recording, count: int) -> Recording:
    """Make several leads of one: each with its own mix of the trace and its slope, and its own noise."""
    ecg, rng = recording.data[0], np.random.default_rng(0)
    slope = recording.fs * np.gradient(ecg) / 80
    angles = np.linspace(0, 2.5, count, dtype=np.float32)
    leads = [
        np.cos(angle) * ecg + np.sin(angle) * slope + 0.01 * rng.standard_normal(len(ecg), np.float32)
        for angle in angles
    ]
    return replace(recording, data=np.array(leads), channels=tuple(f"ECG{index}" for index in range(count)), units=())


def write_holter(folder: Path, leads: int = 1) -> list[Path]:
    """Write 24 h of ECG at 250 Hz as a WFDB record."""
    recording = real_ecg(86400, 250)
    samples = np.round(200 * (with_leads(recording, leads) if leads > 1 else recording).data.T).astype("<i2")
    header, signal = folder / "day.hea", folder / "day.dat"
    header.write_text(
        f"day {leads} 250 {len(samples)}\n"
        + "".join(f"day.dat 16 200/mV 16 0 0 0 0 {name}\n" for name in ("II", "V1", "V5")[:leads])
    )
    signal.write_bytes(samples.tobytes())
    return [header, signal]
