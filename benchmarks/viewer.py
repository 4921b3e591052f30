"""The viewer in Chromium, on 24 h of three leads."""

import statistics
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from playwright.sync_api import Page

from benchmarks.common import BenchmarkResult, write_holter
from benchmarks.tabs import VIEWER, Traffic, launch_chromium, open_tab, size_result, upload, wait_until_idle
from tests.app_server import run_server

STEP_COUNT = 10
JUMP_COUNT = 10
HOUR_COUNT = 5
_STEP_INTERVAL_MS = 300  # a reader who glances at each strip
_REST_MS = 3000  # long enough for the viewer to report where it stopped, and for the server to answer

# Timed in the browser, from the key or the press until the frame in which an attribute has come back to a value.
_START_STOPWATCH_JS = """(watched, [attribute, value]) => {
  let startMs;
  for (const name of ["keydown", "pointerdown"]) {
    addEventListener(name, event => { startMs ??= event.timeStamp }, { capture: true, once: true });
  }
  window.elapsedMs = null;
  new MutationObserver((_, observer) => {
    if (startMs === undefined || watched.getAttribute(attribute) !== value) return;
    observer.disconnect();
    setTimeout(() => { window.elapsedMs = performance.now() - startMs });
  }).observe(watched, { attributeFilter: [attribute] });
}"""
_STRIP_IS_DRAWN = (VIEWER, "data-drawn", "true")
_HOUR_IS_DRAWN = (".page-rows", "aria-busy", "false")


def _time_drawing_s(tab: Page, action: Callable[[], object], sign: tuple[str, str, str]) -> float:
    """Time a key or a click that moves the viewer, until the sign shows that the samples there are on the screen."""
    selector, attribute, value = sign
    viewer = tab.locator(VIEWER)
    start_before = viewer.get_attribute("data-start-s")
    tab.locator(selector).evaluate(_START_STOPWATCH_JS, [attribute, value])
    action()
    elapsed_ms = tab.wait_for_function("window.elapsedMs").json_value()
    if viewer.get_attribute("data-start-s") == start_before:
        raise RuntimeError("The viewer did not move, so there is nothing to time.")
    return elapsed_ms / 1000


def _measure_steps(tab: Page, traffic: Traffic) -> Iterator[BenchmarkResult]:
    tab.locator(VIEWER).press("Home")
    tab.wait_for_timeout(_REST_MS)
    traffic.reset()
    times_ms = []
    for _ in range(STEP_COUNT):
        times_ms.append(1000 * _time_drawing_s(tab, partial(tab.keyboard.press, "ArrowRight"), _STRIP_IS_DRAWN))
        tab.wait_for_timeout(_STEP_INTERVAL_MS)
    tab.wait_for_timeout(_REST_MS)
    measured = f"median {statistics.median(times_ms):.0f} ms, slowest {max(times_ms):.0f} ms"
    yield BenchmarkResult("Viewer: a step is drawn", measured, "≤ 50 ms", max(times_ms) <= 50)
    reruns = traffic.rerun_count
    yield BenchmarkResult(f"Viewer: reruns for {STEP_COUNT} steps in a row", str(reruns), "≤ 2", reruns <= 2)


def _measure_jumps(tab: Page, traffic: Traffic) -> Iterator[BenchmarkResult]:
    overview = tab.locator(".viewer-overview")
    times_s, megabytes = [], []
    for share in np.random.default_rng(0).permutation(np.linspace(0.1, 0.95, JUMP_COUNT)):
        click = partial(overview.click, position={"x": share * overview.bounding_box()["width"], "y": 20})
        traffic.reset()
        times_s.append(_time_drawing_s(tab, click, _STRIP_IS_DRAWN))
        tab.wait_for_timeout(_REST_MS)
        megabytes.append(traffic.megabytes)
    measured = f"median {statistics.median(times_s):.2f} s, slowest {max(times_s):.2f} s"
    yield BenchmarkResult("Viewer: a jump in 24 h of three leads", measured, "≤ 0.5 s", max(times_s) <= 0.5)
    yield size_result("Viewer: data sent for a jump", max(megabytes))


def _measure_full_disclosure(tab: Page, traffic: Traffic) -> Iterator[BenchmarkResult]:
    for key in ("Home", "p"):
        tab.locator(VIEWER).press(key)
    tab.locator(".page-rows[aria-busy=false]").wait_for()
    times_s, megabytes = [], []
    for _ in range(HOUR_COUNT):
        tab.wait_for_timeout(_REST_MS)
        traffic.reset()
        times_s.append(_time_drawing_s(tab, partial(tab.keyboard.press, "PageDown"), _HOUR_IS_DRAWN))
        megabytes.append(traffic.megabytes)
    yield BenchmarkResult("Full disclosure: the next hour (median)", f"{statistics.median(times_s):.2f} s")
    yield size_result("Full disclosure: data sent for an hour", max(megabytes))


def run(folder: Path) -> Iterator[BenchmarkResult]:
    paths = write_holter(folder, leads=3)
    with launch_chromium() as browser, run_server(folder) as (url, _):
        tab, traffic = open_tab(browser, url)
        traffic.reset()
        upload(tab, paths)
        tab.locator(f"{VIEWER}[data-drawn=true]").wait_for()
        wait_until_idle(tab)
        yield size_result("24 h of three leads: data sent for Result", traffic.megabytes)
        yield from _measure_steps(tab, traffic)
        yield from _measure_jumps(tab, traffic)
        yield from _measure_full_disclosure(tab, traffic)
