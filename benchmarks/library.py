"""`afib.analyze`, beside NeuroKit2."""

import os
import subprocess
import sys
import time
import tracemalloc
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import sleepecg

import afib
from afib import methods
from afib.recording import Recording
from afib.simulate import simulate
from benchmarks.common import BenchmarkResult, median_time_s, real_ecg, with_leads, write_holter

_ANALYSIS_SCRIPT = """
import resource, sys
import afib
for path in sys.argv[1:]:
    afib.analyze(afib.read(path)).to_dict()
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


def _analyze_uncached(recording: Recording, method: str | None = None) -> str:
    return afib.analyze(replace(recording), method).verdict  # a copy has no cached steps


def _time_neurokit_s(recording: Recording, repeats: int) -> float:
    import neurokit2

    with warnings.catch_warnings(action="ignore"):
        return median_time_s(
            partial(neurokit2.ecg_process, recording.data[0].astype(float), round(recording.fs)), repeats
        )


def compare_with_neurokit() -> Iterator[BenchmarkResult]:
    neurokit_s = {}
    for name, duration_s, repeats, factor in (("30 s", 30, 9, 10), ("30 min", 1800, 3, 20)):
        recording = real_ecg(duration_s)
        afib_s = median_time_s(partial(_analyze_uncached, recording), repeats)
        neurokit_s[name] = _time_neurokit_s(recording, repeats)
        speedup = neurokit_s[name] / afib_s
        measured = f"{afib_s:.3f} s: {speedup:.0f}× faster than `ecg_process` ({neurokit_s[name]:.2f} s)"
        yield BenchmarkResult(f"{name} ECG", measured, f"≥ {factor}× faster", speedup >= factor)
    afib_s = median_time_s(partial(_analyze_uncached, recording), 9)
    detector_s = median_time_s(partial(sleepecg.detect_heartbeats, recording.data[0], recording.fs), 9)
    work = "30 min ECG, over sleepecg's detector alone"
    yield BenchmarkResult(work, f"{afib_s / detector_s:.1f}× ({detector_s:.4f} s)", "≤ 10×", afib_s <= 10 * detector_s)
    afib_s = median_time_s(partial(_analyze_uncached, with_leads(real_ecg(10, 500), 12)), 9)
    yield BenchmarkResult("10 s of twelve leads at 500 Hz", f"{afib_s:.3f} s", "< 0.2 s", afib_s < 0.2)
    motion = simulate(rhythm="af", fs=200, duration_s=180)
    for method, factor in (("mcg-beats", 1), ("hurnanen2017", 1), ("lahdenoja2018", 1), ("tadi2019", 10)):
        afib_s, max_s = median_time_s(partial(_analyze_uncached, motion, method), 5), factor * neurokit_s["30 s"]
        yield BenchmarkResult(
            f"3 min of six axes at 200 Hz, `{method}`", f"{afib_s:.3f} s", f"< {max_s:.2f} s", afib_s < max_s
        )


def _peak_bytes(recording: Recording, method: str) -> int:
    tracemalloc.start()
    _analyze_uncached(recording, method)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure_scaling() -> Iterator[BenchmarkResult]:
    for method in methods.REGISTRY:
        signal = methods.get(method).signals[0]
        length_s = 3600 if signal == "rr" else 180
        recordings = [simulate(signal=signal, rhythm="af", fs=200, duration_s=factor * length_s) for factor in (1, 10)]
        short_s, long_s = (median_time_s(partial(_analyze_uncached, recording, method), 3) for recording in recordings)
        short_bytes, long_bytes = (_peak_bytes(recording, method) for recording in recordings)
        measured = f"{long_s / short_s:.1f}× the time, {long_bytes / short_bytes:.1f}× the memory"
        yield BenchmarkResult(
            f"Ten times {length_s // 60} min, `{method}`",
            measured,
            "≤ 12×",
            max(long_s / short_s, long_bytes / short_bytes) <= 12,
        )


def _measure_whole_process(work: str, paths: list[Path], max_s: int = 30, max_gb: float = 1.5) -> BenchmarkResult:
    start = time.perf_counter()
    process = subprocess.run([sys.executable, "-c", _ANALYSIS_SCRIPT, *paths], capture_output=True, check=True)
    seconds, gigabytes = time.perf_counter() - start, int(process.stdout) / 1e9
    return BenchmarkResult(
        work,
        f"{seconds:.1f} s, {gigabytes:.2f} GB",
        f"< {max_s} s, < {max_gb:g} GB",
        seconds < max_s and gigabytes < max_gb,
    )


def measure_long_recordings(folder: Path) -> Iterator[BenchmarkResult]:
    """Time a fresh process, with its imports, reading and explanations."""
    yield _measure_whole_process("24 h ECG at 250 Hz", write_holter(folder)[:1])
    if records := sorted(Path(os.environ.get("AFIB_DATA", folder), "afdb").glob("*.hea")):
        yield _measure_whole_process("All of `afdb`, `rr-episodes`", records)
    else:
        yield BenchmarkResult("All of `afdb`, `rr-episodes`", "not run: set AFIB_DATA")
    yield _measure_whole_process("24 h of three leads at 250 Hz", write_holter(folder, 3)[:1], 60, 2)


def run(folder: Path) -> Iterator[BenchmarkResult]:
    yield from measure_long_recordings(folder)  # first, because a child's peak memory starts at its parent's
    yield from compare_with_neurokit()
    yield from measure_scaling()
