"""The app in Chromium, which shares the machine with the server."""

import shutil
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from afib import methods
from afib.simulate import layouts, simulate
from benchmarks.common import BenchmarkResult, fresh_copy, write_holter
from tests.app_server import OFFLINE_CHROMIUM_FLAGS, run_server

_HEADING_STARTS = {
    "Recording": "Is this",
    "Preprocessing": "Prep",
    "Spectra": "Spectra",
    "Rhythm and HRV": "Rhythm",
    "Features": "Features",
    "Result": "Result",
}
_IS_IDLE_JS = """() => document.querySelector('[data-test-script-state=notRunning]')
    && [...document.querySelectorAll('[data-testid=stPlotlyChart]')].every(chart => chart.querySelector('.main-svg'))"""
_HAS_VERDICT_JS = "() => document.querySelector('h2')?.textContent.includes('of atrial fibrillation')"
_LINE_PATHS_JS = "selector => [...document.querySelectorAll(selector)].map(line => line.getAttribute('d')).join()"


def _time_s(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def _open_first_screen(browser: Browser, url: str) -> Page:
    tab = browser.new_page(viewport={"width": 1400, "height": 1000})
    tab.set_default_timeout(180_000)
    tab.goto(url)
    tab.locator("input[type=file]").wait_for(state="attached")
    return tab


def _upload(tab: Page, paths: list[Path]) -> None:
    tab.locator("input[type=file]").first.set_input_files(paths)
    tab.wait_for_function(_HAS_VERDICT_JS)


def _go_to(tab: Page, page: str) -> None:
    tab.get_by_test_id("stSidebarNav").get_by_text(page, exact=True).click()
    tab.wait_for_function(
        "title => document.querySelector('h1')?.textContent.startsWith(title)", arg=_HEADING_STARTS[page]
    )
    tab.wait_for_function(_IS_IDLE_JS)


def _time_redraw_s(tab: Page, slider: str, key: str, chart: str) -> float:
    """Time a key press on a slider until a chart's lines have changed."""
    lines_selector = f"[class*=st-key-{chart}] .scatterlayer .js-line"
    tab.wait_for_function(_IS_IDLE_JS)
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
        tab = _open_first_screen(browser, url)
        seconds = time.perf_counter() - start
        tab.close()
    return seconds


def _time_first_click_s(browser: Browser, folder: Path) -> float:
    with run_server(fresh_copy(folder)) as (url, _):
        tab = _open_first_screen(browser, url)
        tab.wait_for_timeout(5000)
        start = time.perf_counter()
        tab.get_by_role("button", name="Atrial fibrillation", exact=True).click()
        tab.wait_for_function(_HAS_VERDICT_JS)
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
        tab = _open_first_screen(browser, url)
        tab.wait_for_timeout(1000)
        upload_times_s.append(_time_s(lambda: _upload(tab, [folder / "motion.csv"])))  # noqa: B023 (called at once)
        if seed < 4:
            tab.close()
    yield _timing_result("3 min of six axes: upload to verdict (median)", statistics.median(upload_times_s), 2)
    _go_to(tab, "Preprocessing")
    redraw_times_s = [_time_redraw_s(tab, "Low cut", "ArrowRight", "filter") for _ in range(9)]
    yield _timing_result("3 min of six axes: slider to redrawn plot (median)", statistics.median(redraw_times_s), 0.3)
    tab.close()


def _measure_holter(browser: Browser, url: str, folder: Path) -> Iterator[BenchmarkResult]:
    tab, frame_sizes = browser.new_page(viewport={"width": 1400, "height": 1000}), []
    tab.on(
        "websocket",
        lambda socket: socket.on("framereceived", lambda frame: frame_sizes.append(len(frame))),
    )
    tab.set_default_timeout(180_000)
    tab.goto(url)
    frame_sizes.clear()
    _upload(tab, write_holter(folder))
    tab.wait_for_function(_IS_IDLE_JS)
    seconds, megabytes = {}, {"Result": sum(frame_sizes) / 1e6}
    for page in _HEADING_STARTS:
        frame_sizes.clear()
        seconds[page] = _time_s(lambda: _go_to(tab, page))  # noqa: B023 (called at once)
        megabytes[page] = max(sum(frame_sizes) / 1e6, megabytes.get(page, 0))
    slowest, largest = max(seconds, key=seconds.__getitem__), max(megabytes, key=megabytes.__getitem__)
    yield _timing_result(f"24 h ECG: first visit to the slowest page ({slowest})", seconds[slowest], 2)
    tab.get_by_role("tab", name="Edit").click()  # which has the close-up's slider
    tab.get_by_role("slider", name="Close-up").wait_for()
    yield _timing_result(
        "24 h ECG: zoom (slowest of five)",
        max(_time_redraw_s(tab, "Close-up", "PageUp", "Close-up") for _ in range(5)),
        2,
    )
    yield BenchmarkResult(
        f"24 h ECG: data sent for the largest page ({largest})",
        f"{megabytes[largest]:.2f} MB",
        "< 2 MB",
        megabytes[largest] < 2,
    )
    yield from _measure_compare_page(tab)
    tab.close()


def run(folder: Path) -> Iterator[BenchmarkResult]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE_CHROMIUM_FLAGS)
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
