"""The app in Chromium, which shares the machine with the server."""

import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from playwright.sync_api import Browser, Page

from afib import methods
from afib.simulate import layouts, simulate
from benchmarks.common import BenchmarkResult, fresh_copy, write_holter
from benchmarks.tabs import launch_chromium, open_tab, size_result, upload, wait_for_verdict, wait_until_idle
from tests.app_server import run_server

_HEADING_STARTS = {
    "Recording": "Is this",
    "Preprocessing": "Prep",
    "Spectra": "Spectra",
    "Rhythm and HRV": "Rhythm",
    "Features": "Features",
    "Result": "Result",
}
_LINE_PATHS_JS = "selector => [...document.querySelectorAll(selector)].map(line => line.getAttribute('d')).join()"


def _time_s(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def _go_to(tab: Page, page: str) -> None:
    tab.get_by_test_id("stSidebarNav").get_by_text(page, exact=True).click()
    tab.wait_for_function(
        "title => document.querySelector('h1')?.textContent.startsWith(title)", arg=_HEADING_STARTS[page]
    )
    wait_until_idle(tab)


def _time_redraw_s(tab: Page, slider: str, key: str, chart: str) -> float:
    """Time a key press on a slider until a chart's lines have changed."""
    lines_selector = f"[class*=st-key-{chart}] .scatterlayer .js-line"
    wait_until_idle(tab)
    tab.wait_for_timeout(500)
    paths_before, control = tab.evaluate(_LINE_PATHS_JS, lines_selector), tab.get_by_role("slider", name=slider)
    control.focus()

    def press_and_wait() -> None:
        tab.keyboard.press(key)
        tab.wait_for_function(
            f"([selector, before]) => !['', before].includes(({_LINE_PATHS_JS})(selector))",
            arg=[lines_selector, paths_before],
        )

    return _time_s(press_and_wait)


def _timing_result(work: str, seconds: float, max_s: float) -> BenchmarkResult:
    return BenchmarkResult(work, f"{seconds:.2f} s", f"≤ {max_s:g} s", seconds <= max_s)


def _time_server_start_s(browser: Browser, folder: Path) -> float:
    start = time.perf_counter()
    with run_server(folder) as (url, _):
        tab, _ = open_tab(browser, url)
        seconds = time.perf_counter() - start
        tab.close()
    return seconds


def _time_first_click_s(browser: Browser, folder: Path) -> float:
    with run_server(fresh_copy(folder)) as (url, _):
        tab, _ = open_tab(browser, url)
        tab.wait_for_timeout(5000)
        start = time.perf_counter()
        tab.get_by_role("button", name="Atrial fibrillation", exact=True).click()
        wait_for_verdict(tab)
        seconds = time.perf_counter() - start
        tab.close()
    return seconds


def _measure_compare_page(tab: Page) -> Iterator[BenchmarkResult]:
    answers, start = tab.get_by_role("button", name="See its steps"), time.perf_counter()
    tab.get_by_test_id("stSidebarNav").get_by_text("Compare", exact=True).click()
    answers.first.wait_for()
    yield _timing_result("24 h ECG: Compare's first answer", time.perf_counter() - start, 2)
    answers.nth(len(methods.for_signal("ecg")) - 1).wait_for()
    yield BenchmarkResult("24 h ECG: Compare's last answer", f"{time.perf_counter() - start:.1f} s")


def _measure_motion(browser: Browser, url: str, folder: Path) -> Iterator[BenchmarkResult]:
    upload_times_s = []
    for seed in range(5):
        (folder / "motion.csv").write_bytes(
            layouts.to_afib_csv(simulate(rhythm="af", fs=200, duration_s=180, seed=seed))
        )
        tab, _ = open_tab(browser, url)
        tab.wait_for_timeout(1000)
        upload_times_s.append(_time_s(lambda: upload(tab, [folder / "motion.csv"])))  # noqa: B023 (called at once)
        if seed < 4:
            tab.close()
    yield _timing_result("3 min of six axes: upload to verdict (median)", statistics.median(upload_times_s), 2)
    _go_to(tab, "Preprocessing")
    redraw_times_s = [_time_redraw_s(tab, "Low cut", "ArrowRight", "filter") for _ in range(9)]
    yield _timing_result("3 min of six axes: slider to redrawn plot (median)", statistics.median(redraw_times_s), 0.3)
    tab.close()


def _measure_holter(browser: Browser, url: str, folder: Path) -> Iterator[BenchmarkResult]:
    tab, traffic = open_tab(browser, url)
    traffic.reset()
    upload(tab, write_holter(folder))
    wait_until_idle(tab)
    seconds, megabytes = {}, {"Result": traffic.megabytes}
    for page in _HEADING_STARTS:
        traffic.reset()
        seconds[page] = _time_s(lambda: _go_to(tab, page))  # noqa: B023 (called at once)
        megabytes[page] = max(traffic.megabytes, megabytes.get(page, 0))
    slowest, largest = max(seconds, key=seconds.__getitem__), max(megabytes, key=megabytes.__getitem__)
    yield _timing_result(f"24 h ECG: first visit to the slowest page ({slowest})", seconds[slowest], 2)
    yield size_result(f"24 h ECG: data sent for the largest page ({largest})", megabytes[largest])
    yield from _measure_compare_page(tab)
    tab.close()


def run(folder: Path) -> Iterator[BenchmarkResult]:
    with launch_chromium() as browser:
        yield _timing_result(
            "Server start to first screen (median)",
            statistics.median(_time_server_start_s(browser, folder) for _ in range(3)),
            4,
        )
        first_click_s = statistics.median(_time_first_click_s(browser, folder) for _ in range(3))
        yield _timing_result("Fresh install: a sample's button to its verdict (median)", first_click_s, 3)
        with run_server(folder) as (url, _):
            yield from _measure_motion(browser, url, folder)
            yield from _measure_holter(browser, url, folder)
