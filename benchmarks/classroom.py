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
from benchmarks.common import BenchmarkResult
from benchmarks.visitor import Visitor
from tests.app_server import run_server

VISITOR_COUNT = 30
CLASS_COUNT = 4
CHANGE_COUNT = 12  # of a slider, by each visitor
CHANGE_INTERVAL_S = 10.0


def _low_hz(visitor: int, change: int) -> float:
    return 3.5 + 0.5 * ((visitor + change) % 8)


def _make_upload(visitor: int) -> tuple[bytes, str]:
    """Return a visitor's file, and the heart rate that their last settings must show. No two share a rate."""
    recording = simulate(rate_bpm=50 + 2 * visitor, fs=200, duration_s=180, seed=visitor)
    content = layouts.to_afib_csv(recording)
    analysis = afib.analyze(read_files({"a.csv": content}), settings={"low_hz": _low_hz(visitor, CHANGE_COUNT - 1)})
    return content, f"{analysis.heart_rate_bpm:.0f}\N{NO-BREAK SPACE}bpm"


def _attend(url: str, start: float, index: int, upload: tuple[bytes, str]) -> tuple[list[float], int, int]:
    """Return the times of a visitor's reruns, their errors, and their results that were not their own."""
    content, heart_rate = upload
    rerun_times_s, errors, mix_ups = [], 0, 0
    offset_s = np.random.default_rng(index).uniform(0, CHANGE_INTERVAL_S)
    time.sleep(offset_s)
    with Visitor(url) as visitor:
        visitor.upload(f"visitor{index}x.csv", content)
        visitor.show("preprocessing")
        for change in range(CHANGE_COUNT):
            time.sleep(max(start + offset_s + (change + 2) * CHANGE_INTERVAL_S - time.monotonic(), 0))
            rerun_start = time.perf_counter()
            visitor.slide("preprocessing", "Low cut", _low_hz(index, change))
            rerun_times_s.append(time.perf_counter() - rerun_start)
            if "exception" in visitor.elements or "plotly_chart" not in visitor.elements:
                errors += 1
            if not visitor.sees(f"visitor{index}x"):
                mix_ups += 1
        visitor.show("result")
        if not visitor.sees(f" {heart_rate}"):
            mix_ups += 1
    return rerun_times_s, errors, mix_ups


def run(folder: Path) -> Iterator[BenchmarkResult]:
    uploads, outcomes, peaks_gb = [_make_upload(visitor) for visitor in range(VISITOR_COUNT)], [], []
    with run_server(folder) as (url, process), ThreadPoolExecutor(VISITOR_COUNT) as pool:
        memory = psutil.Process(process.pid).memory_info
        for _ in range(CLASS_COUNT):
            attend = partial(_attend, url, time.monotonic())
            visits, peak = [pool.submit(attend, *visitor) for visitor in enumerate(uploads)], 0
            while wait(visits, timeout=0.5).not_done:
                peak = max(peak, memory().rss)
            outcomes += [visit.result() for visit in visits]
            peaks_gb.append(peak / 1e9)
    rerun_times_s = np.concatenate([outcome[0] for outcome in outcomes])
    errors, mix_ups = np.sum([outcome[1:] for outcome in outcomes], axis=0)
    percentile_95_s = float(np.percentile(rerun_times_s, 95))
    work = f"{VISITOR_COUNT} sessions"
    yield BenchmarkResult(
        f"{work}: faults in {len(rerun_times_s):,} reruns",
        f"{errors} errors, {mix_ups} mixed-up results",
        "none",
        errors == 0 and mix_ups == 0,
    )
    yield BenchmarkResult(
        f"{work}: rerun",
        f"median {np.median(rerun_times_s):.2f} s, 95th percentile {percentile_95_s:.2f} s",
        "≤ 2 s",
        percentile_95_s <= 2,
    )
    measured = ", ".join(f"{peak:.2f}" for peak in peaks_gb) + " GB"
    yield BenchmarkResult(
        f"{work}: peak memory of each class",
        measured,
        "< 3 GB, levelling off",
        max(peaks_gb) < 3 and peaks_gb[-1] < 1.1 * peaks_gb[-2],
    )
