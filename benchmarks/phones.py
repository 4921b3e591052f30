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
from afib.phone.place import Place
from afib.phone.room import SECONDS, Room
from afib.phone.take import Take
from benchmarks.common import Row
from tests.phoning import Phone, motion, on_a_table, sense, sensors

_PHONES = 60
_CHUNK_S = 0.5


def _student(link: str, chunks: list[np.ndarray], start: float) -> tuple[dict, float]:
    phone = Phone(link)
    phone.ask("PUT", keep=True)
    for number, chunk in enumerate(chunks):
        time.sleep(max(start + (number + 1) * _CHUNK_S - time.perf_counter(), 0))
        phone.ask("PUT", f"/chunks/{number}", chunk, keep=True)
    return phone.ask("POST", f"/verdict/{len(chunks)}")[1], time.perf_counter() - start - SECONDS


def _alone(chunks: list[np.ndarray]) -> dict:
    take = Take(SECONDS)
    for number, chunk in enumerate(chunks):
        take.add(number, chunk)
    return take.judge(keep=False)


def _class(listener: Listener) -> Iterator[Row]:
    """No two students have both the same rhythm and the same rate, so a mix-up would show."""
    hearts = [motion(SECONDS, rhythm=("sinus", "af")[i % 2], rate_bpm=55 + i, seed=i) for i in range(_PHONES)]
    chunks = [np.array_split(rows, round(SECONDS / _CHUNK_S)) for rows in hearts]
    room, start = listener.open(Room(for_class=True)), time.perf_counter() + 2
    with ThreadPoolExecutor(_PHONES) as pool:
        results = list(pool.map(lambda own: _student(room.link, own, start), chunks))
    room.closed.set()
    wrong = sum(reply != _alone(own) for (reply, _), own in zip(results, chunks, strict=True))
    late_s = np.percentile([wait_s for _, wait_s in results], 95)
    yield Row(f"{_PHONES} phones at once: verdicts lost or mixed up", str(wrong), "none", not wrong)
    yield Row(
        f"{_PHONES} phones at once: last sample to verdict (95th percentile)", f"{late_s:.1f} s", "≤ 5 s", late_s <= 5
    )


def _played(browser: Browser, listener: Listener, data: np.ndarray, fs: float) -> str:
    """Return the headline on the phone. `data` is in m/s² and deg/s."""
    tab, room = browser.new_page(ignore_https_errors=True), listener.open(Room())
    tab.goto(room.link)
    sensors(accelerometer=[0, 0, 9.8], linear=[0, 0, 0], gyroscope=[0, 0, 0])(tab)
    tab.get_by_role("button", name="Start").click()
    start = time.perf_counter()
    while room.result is None:
        reading = data[:, int((time.perf_counter() - start) * fs) % data.shape[1]]
        sense(tab, "accelerometer", reading[:3])
        sense(tab, "gyroscope", np.radians(reading[3:]))
    tab.wait_for_selector("[data-stage=verdict]")
    headline = tab.get_by_role("heading").inner_text()
    tab.close()
    return headline


def _virtual_sensors(listener: Listener) -> Iterator[Row]:
    cases = [("a table (simulated)", on_a_table(70)[:, 1:].T, 60.0, "Unreadable")]
    for group, wanted in (("af", "Signs of"), ("regular", "No sign")) if os.environ.get("AFIB_DATA") else ():
        case = next(case for case in datasets.labelled("vhd") if case.group == group)
        recording = case.read("mcg")
        cases.append((f"`vhd` {case.person} ({group})", recording.data, recording.fs, wanted))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, data, fs, wanted in cases:
            headline = _played(browser, listener, data, fs)
            yield Row(f"Virtual sensors: {name}", headline, f"{wanted}…", wanted in headline)


def run(folder: Path) -> Iterator[Row]:
    listener = Listener(Place("127.0.0.1"))
    yield from _class(listener)
    yield from _virtual_sensors(listener)
