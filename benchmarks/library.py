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
from benchmarks.common import Row, median_s, real_ecg, with_leads, write_holter

_WHOLE_PROCESS = """
import resource, sys
import afib
for path in sys.argv[1:]:
    afib.analyze(afib.read(path)).to_dict()
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


def _verdict(recording: Recording, method: str | None = None) -> str:
    return afib.analyze(replace(recording), method).verdict  # a copy has no cached steps


def _peer_s(recording: Recording, repeats: int) -> float:
    import neurokit2

    with warnings.catch_warnings(action="ignore"):
        return median_s(partial(neurokit2.ecg_process, recording.data[0].astype(float), round(recording.fs)), repeats)


def against_peer() -> Iterator[Row]:
    peers = {}
    for name, duration_s, repeats, factor in (("30 s", 30, 9, 10), ("30 min", 1800, 3, 20)):
        recording = real_ecg(duration_s)
        ours, peers[name] = median_s(partial(_verdict, recording), repeats), _peer_s(recording, repeats)
        measured = f"{ours:.3f} s: {peers[name] / ours:.0f}× faster than `ecg_process` ({peers[name]:.2f} s)"
        yield Row(f"{name} ECG", measured, f"≥ {factor}× faster", peers[name] / ours >= factor)
    ours = median_s(partial(_verdict, recording), 9)
    floor = median_s(partial(sleepecg.detect_heartbeats, recording.data[0], recording.fs), 9)
    work = "30 min ECG, over sleepecg's detector alone"
    yield Row(work, f"{ours / floor:.1f}× ({floor:.4f} s)", "≤ 10×", ours <= 10 * floor)
    ours = median_s(partial(_verdict, with_leads(real_ecg(10, 500), 12)), 9)
    yield Row("10 s of twelve leads at 500 Hz", f"{ours:.3f} s", "< 0.2 s", ours < 0.2)
    motion = simulate(rhythm="af", fs=200, duration_s=180)
    for method, factor in (("mcg-beats", 1), ("hurnanen2017", 1), ("lahdenoja2018", 1), ("tadi2019", 10)):
        ours, allowed = median_s(partial(_verdict, motion, method), 5), factor * peers["30 s"]
        yield Row(f"3 min of six axes at 200 Hz, `{method}`", f"{ours:.3f} s", f"< {allowed:.2f} s", ours < allowed)


def _peak_bytes(recording: Recording, method: str) -> int:
    tracemalloc.start()
    _verdict(recording, method)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scaling() -> Iterator[Row]:
    for method in methods.REGISTRY:
        signal = methods.get(method).signals[0]
        length_s = 3600 if signal == "rr" else 180
        pair = [simulate(signal=signal, rhythm="af", fs=200, duration_s=factor * length_s) for factor in (1, 10)]
        short_s, long_s = (median_s(partial(_verdict, recording, method), 3) for recording in pair)
        small, large = (_peak_bytes(recording, method) for recording in pair)
        measured = f"{long_s / short_s:.1f}× the time, {large / small:.1f}× the memory"
        yield Row(
            f"Ten times {length_s // 60} min, `{method}`", measured, "≤ 12×", max(long_s / short_s, large / small) <= 12
        )


def _whole_process(work: str, paths: list[Path], most_s: int = 30, most_gb: float = 1.5) -> Row:
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", _WHOLE_PROCESS, *paths], capture_output=True, check=True)
    seconds, gigabytes = time.perf_counter() - start, int(done.stdout) / 1e9
    return Row(
        work,
        f"{seconds:.1f} s, {gigabytes:.2f} GB",
        f"< {most_s} s, < {most_gb:g} GB",
        seconds < most_s and gigabytes < most_gb,
    )


def long_recordings(folder: Path) -> Iterator[Row]:
    """Time a fresh process, with its imports, reading and explanations."""
    yield _whole_process("24 h ECG at 250 Hz", write_holter(folder)[:1])
    if records := sorted(Path(os.environ.get("AFIB_DATA", folder), "afdb").glob("*.hea")):
        yield _whole_process("All of `afdb`, `rr-episodes`", records)
    else:
        yield Row("All of `afdb`, `rr-episodes`", "not run: set AFIB_DATA")
    yield _whole_process("24 h of three leads at 250 Hz", write_holter(folder, 3)[:1], 60, 2)


def run(folder: Path) -> Iterator[Row]:
    yield from long_recordings(folder)  # first, because a child's peak memory starts at its parent's
    yield from against_peer()
    yield from scaling()
