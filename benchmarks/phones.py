"""The phone recorder in real time: a class at once, and patients played into Chromium's virtual sensors."""

import os
import shutil
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, sync_playwright

from afib.lab import datasets
from afib.phone.listener import Listener
from afib.phone.network import ListenerConfig
from afib.phone.recording import PhoneRecording
from afib.phone.session import DEFAULT_DURATION_S, PhoneSession
from benchmarks.common import BenchmarkResult
from tests.app_server import OFFLINE_CHROMIUM_FLAGS
from tests.fake_phone import FakePhone, add_virtual_sensors, chest_rows, set_sensor_reading, table_rows

_PHONE_COUNT = 60
_CHUNK_S = 0.5


def _record_as_student(link: str, chunks: list[np.ndarray], start: float) -> tuple[dict, float]:
    phone = FakePhone(link)
    phone.request("PUT", keep_alive=True)
    for number, chunk in enumerate(chunks):
        time.sleep(max(start + (number + 1) * _CHUNK_S - time.perf_counter(), 0))
        phone.request("PUT", f"/chunks/{number}", chunk, keep_alive=True)
    return phone.request("POST", f"/verdict/{len(chunks)}")[1], time.perf_counter() - start - DEFAULT_DURATION_S


def _judge_directly(chunks: list[np.ndarray]) -> dict:
    recording = PhoneRecording(DEFAULT_DURATION_S)
    for number, chunk in enumerate(chunks):
        recording.add_chunk(number, chunk)
    return recording.judge(keep_samples=False)


def _measure_class(listener: Listener) -> Iterator[BenchmarkResult]:
    """No two students have both the same rhythm and the same rate, so a mix-up would show."""
    recordings = [
        chest_rows(DEFAULT_DURATION_S, rhythm=("sinus", "af")[i % 2], rate_bpm=55 + i, seed=i)
        for i in range(_PHONE_COUNT)
    ]
    chunks = [np.array_split(rows, round(DEFAULT_DURATION_S / _CHUNK_S)) for rows in recordings]
    session, start = listener.open(PhoneSession(for_class=True)), time.perf_counter() + 2
    with ThreadPoolExecutor(_PHONE_COUNT) as pool:
        results = list(pool.map(lambda student_chunks: _record_as_student(session.link, student_chunks, start), chunks))
    session.closed.set()
    wrong_count = sum(
        reply != _judge_directly(student_chunks) for (reply, _), student_chunks in zip(results, chunks, strict=True)
    )
    delay_s = np.percentile([wait_s for _, wait_s in results], 95)
    yield BenchmarkResult(
        f"{_PHONE_COUNT} phones at once: verdicts lost or mixed up", str(wrong_count), "none", not wrong_count
    )
    yield BenchmarkResult(
        f"{_PHONE_COUNT} phones at once: last sample to verdict (95th percentile)",
        f"{delay_s:.1f} s",
        "≤ 5 s",
        delay_s <= 5,
    )


def _play_into_sensors(browser: Browser, listener: Listener, data: np.ndarray, fs: float) -> str:
    """Return the headline on the phone. `data` is in m/s² and deg/s."""
    tab, session = browser.new_page(ignore_https_errors=True), listener.open(PhoneSession())
    tab.goto(session.link)
    add_virtual_sensors(tab, accelerometer=[0, 0, 9.8], gyroscope=[0, 0, 0])
    tab.get_by_role("button", name="Start").click()
    start = time.perf_counter()
    while not any(recording.reply for recording in session.recordings):
        reading = data[:, int((time.perf_counter() - start) * fs) % data.shape[1]]
        set_sensor_reading(tab, "accelerometer", reading[:3])
        set_sensor_reading(tab, "gyroscope", np.radians(reading[3:]))
    tab.wait_for_selector("[data-stage=verdict]")
    headline = tab.get_by_role("heading").inner_text()
    tab.close()
    session.closed.set()
    return headline


def _measure_virtual_sensors(listener: Listener) -> Iterator[BenchmarkResult]:
    cases = [("a table (simulated)", table_rows(70)[:, 1:].T, 60.0, "Unreadable")]
    if os.environ.get("AFIB_DATA"):
        for group, expected in (("af", "Signs of"), ("regular", "No sign")):
            case = next(case for case in datasets.list_labelled_cases("vhd") if case.group == group)
            recording = case.read("mcg")
            cases.append((f"`vhd` {case.person} ({group})", recording.data, recording.fs, expected))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE_CHROMIUM_FLAGS)
        for name, data, fs, expected in cases:
            headline = _play_into_sensors(browser, listener, data, fs)
            yield BenchmarkResult(f"Virtual sensors: {name}", headline, f"{expected}…", expected in headline)


def run(folder: Path) -> Iterator[BenchmarkResult]:
    listener = Listener(ListenerConfig("127.0.0.1"))
    yield from _measure_class(listener)
    yield from _measure_virtual_sensors(listener)
