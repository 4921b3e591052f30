"""Four classes of thirty in a row on one server, on loopback. Each visitor has a recording of their own."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path

import numpy as np
import psutil

import afib
from afib.io import read_files
from afib.simulate import layouts, simulate
from benchmarks.common import Row
from benchmarks.visitor import Visitor
from tests.serving import server

VISITORS, CLASSES, CHANGES, EVERY_S = 30, 4, 12, 10.0


def _low_hz(visitor: int, change: int) -> float:
    return 3.5 + 0.5 * ((visitor + change) % 8)


def _material(visitor: int) -> tuple[bytes, str]:
    """Return a visitor's file, and the heart rate that their last settings must show. No two share a rate."""
    recording = simulate(rate_bpm=50 + 2 * visitor, fs=200, duration_s=180, seed=visitor)
    content = layouts.own(recording)
    analysis = afib.analyze(read_files({"a.csv": content}), settings={"low_hz": _low_hz(visitor, CHANGES - 1)})
    return content, f"{analysis.heart_rate_bpm:.0f} bpm"


def _attend(address: str, start: float, index: int, material: tuple[bytes, str]) -> tuple[list[float], int, int]:
    """Return the times of a visitor's reruns, their errors, and their results that were not their own."""
    times, errors, mixed = [], 0, 0
    offset_s = np.random.default_rng(index).uniform(0, EVERY_S)
    time.sleep(offset_s)
    with Visitor(address) as visitor:
        visitor.upload(f"visitor{index}x.csv", material[0])
        visitor.show("preprocessing")
        for change in range(CHANGES):
            time.sleep(max(start + offset_s + (change + 2) * EVERY_S - time.monotonic(), 0))
            asked = time.perf_counter()
            visitor.slide("preprocessing", "Low cut", _low_hz(index, change))
            times.append(time.perf_counter() - asked)
            errors += "exception" in visitor.elements or "plotly_chart" not in visitor.elements
            mixed += not any(f"visitor{index}x" in text.body for text in visitor.elements["markdown"])
        visitor.show("result")
        mixed += not any(f"Heart rate **{material[1]}**" in text.body for text in visitor.elements["markdown"])
    return times, errors, mixed


def run(folder: Path) -> Iterator[Row]:
    materials, outcomes, peaks = [_material(visitor) for visitor in range(VISITORS)], [], []
    with server(folder) as (address, process), ThreadPoolExecutor(VISITORS) as pool:
        memory = psutil.Process(process.pid).memory_info
        for _ in range(CLASSES):
            attend = partial(_attend, address, time.monotonic())
            visits, peak = [pool.submit(attend, *visitor) for visitor in enumerate(materials)], 0
            while wait(visits, timeout=0.5).not_done:
                peak = max(peak, memory().rss)
            outcomes += [visit.result() for visit in visits]
            peaks.append(peak / 1e9)
    times = np.concatenate([outcome[0] for outcome in outcomes])
    errors, mixed = np.sum([outcome[1:] for outcome in outcomes], axis=0)
    slow = float(np.percentile(times, 95))
    work = f"{VISITORS} sessions"
    yield Row(
        f"{work}: faults in {len(times):,} reruns",
        f"{errors} errors, {mixed} mixed-up results",
        "none",
        not errors + mixed,
    )
    yield Row(f"{work}: rerun", f"median {np.median(times):.2f} s, 95th percentile {slow:.2f} s", "≤ 2 s", slow <= 2)
    measured = ", ".join(f"{peak:.2f}" for peak in peaks) + " GB"
    yield Row(
        f"{work}: peak memory of each class",
        measured,
        "< 3 GB, levelling off",
        max(peaks) < 3 and peaks[-1] < 1.1 * peaks[-2],
    )
