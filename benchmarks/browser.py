"""The app in Chromium, which shares the machine with the server."""

import shutil
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from afib import methods
from afib.simulate import layouts, simulate
from benchmarks.common import Row, fresh_copy, write_holter
from tests.serving import server

_PAGES = {
    "Recording": "Is this",
    "Preprocessing": "Prep",
    "Spectra": "Spectra",
    "Rhythm and HRV": "Rhythm",
    "Result": "Result",
}
_IDLE = """() => document.querySelector('[data-test-script-state=notRunning]')
    && [...document.querySelectorAll('[data-testid=stPlotlyChart]')].every(chart => chart.querySelector('.main-svg'))"""
_VERDICT = "() => document.querySelector('h2')?.textContent.includes('of atrial fibrillation')"
_TRACE = "selector => [...document.querySelectorAll(selector)].map(line => line.getAttribute('d')).join()"


def _seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def _tab(browser: Browser, address: str) -> Page:
    tab = browser.new_page(viewport={"width": 1400, "height": 1000})
    tab.set_default_timeout(180_000)
    tab.goto(address)
    tab.locator("input[type=file]").wait_for(state="attached")
    return tab


def _upload(tab: Page, paths: list[Path]) -> None:
    tab.locator("input[type=file]").first.set_input_files(paths)
    tab.wait_for_function(_VERDICT)


def _go(tab: Page, page: str) -> None:
    tab.get_by_test_id("stSidebarNav").get_by_text(page, exact=True).click()
    tab.wait_for_function("title => document.querySelector('h1')?.textContent.startsWith(title)", arg=_PAGES[page])
    tab.wait_for_function(_IDLE)


def _redraw_s(tab: Page, slider: str, key: str, chart: str) -> float:
    """Time a key press on a slider until a chart's lines have changed."""
    lines = f"[class*=st-key-{chart}] .scatterlayer .js-line"
    tab.wait_for_function(_IDLE)
    tab.wait_for_timeout(500)
    before, control = tab.evaluate(_TRACE, lines), tab.get_by_role("slider", name=slider)
    control.focus()

    def move() -> None:
        tab.keyboard.press(key)
        tab.wait_for_function(
            f"([selector, before]) => !['', before].includes(({_TRACE})(selector))", arg=[lines, before]
        )

    return _seconds(move)


def _row(work: str, seconds: float, most_s: float) -> Row:
    return Row(work, f"{seconds:.2f} s", f"≤ {most_s:g} s", seconds <= most_s)


def _start_s(browser: Browser, folder: Path) -> float:
    start = time.perf_counter()
    with server(folder) as (address, _):
        tab = _tab(browser, address)
        seconds = time.perf_counter() - start
        tab.close()
    return seconds


def _first_click_s(browser: Browser, folder: Path) -> float:
    with server(fresh_copy(folder)) as (address, _):
        tab = _tab(browser, address)
        tab.wait_for_timeout(5000)
        start = time.perf_counter()
        tab.get_by_role("button", name="Atrial fibrillation", exact=True).click()
        tab.wait_for_function(_VERDICT)
        seconds = time.perf_counter() - start
        tab.close()
    return seconds


def _compare(tab: Page) -> Iterator[Row]:
    answers, start = tab.get_by_role("button", name="See its steps"), time.perf_counter()
    tab.get_by_test_id("stSidebarNav").get_by_text("Compare", exact=True).click()
    answers.first.wait_for()
    yield _row("24 h ECG: Compare's first answer", time.perf_counter() - start, 2)
    answers.nth(len(methods.for_signal("ecg")) - 1).wait_for()
    yield Row("24 h ECG: Compare's last answer", f"{time.perf_counter() - start:.1f} s")


def _motion(browser: Browser, address: str, folder: Path) -> Iterator[Row]:
    uploads = []
    for seed in range(5):
        (folder / "motion.csv").write_bytes(layouts.own(simulate(rhythm="af", fs=200, duration_s=180, seed=seed)))
        tab = _tab(browser, address)
        tab.wait_for_timeout(1000)
        uploads.append(_seconds(lambda: _upload(tab, [folder / "motion.csv"])))  # noqa: B023 (called at once)
        if seed < 4:
            tab.close()
    yield _row("3 min of six axes: upload to verdict (median)", statistics.median(uploads), 2)
    _go(tab, "Preprocessing")
    redraws = [_redraw_s(tab, "Low cut", "ArrowRight", "filter") for _ in range(9)]
    yield _row("3 min of six axes: slider to redrawn plot (median)", statistics.median(redraws), 0.5)
    tab.close()


def _holter(browser: Browser, address: str, folder: Path) -> Iterator[Row]:
    tab, received = browser.new_page(viewport={"width": 1400, "height": 1000}), [0]
    tab.on(
        "websocket",
        lambda socket: socket.on("framereceived", lambda frame: received.append(received.pop() + len(frame))),
    )
    tab.set_default_timeout(180_000)
    tab.goto(address)
    received[0] = 0
    _upload(tab, write_holter(folder))
    tab.wait_for_function(_IDLE)
    seconds, megabytes = {}, {"Result": received[0] / 1e6}
    for page in _PAGES:
        received[0] = 0
        seconds[page] = _seconds(lambda: _go(tab, page))  # noqa: B023 (called at once)
        megabytes[page] = max(received[0] / 1e6, megabytes.get(page, 0))
    slowest, largest = max(seconds, key=seconds.__getitem__), max(megabytes, key=megabytes.__getitem__)
    yield _row(f"24 h ECG: first visit to the slowest page ({slowest})", seconds[slowest], 2)
    yield _row(
        "24 h ECG: zoom (slowest of five)", max(_redraw_s(tab, "Close-up", "PageUp", "Close-up") for _ in range(5)), 2
    )
    yield Row(
        f"24 h ECG: data sent for the largest page ({largest})",
        f"{megabytes[largest]:.2f} MB",
        "< 2 MB",
        megabytes[largest] < 2,
    )
    yield from _compare(tab)
    tab.close()


def run(folder: Path) -> Iterator[Row]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        yield _row(
            "Server start to first screen (median)", statistics.median(_start_s(browser, folder) for _ in range(3)), 4
        )
        first_click_s = statistics.median(_first_click_s(browser, folder) for _ in range(3))
        yield _row("Fresh install: a sample's button to its verdict (median)", first_click_s, 3)
        with server(folder) as (address, _):
            yield from _motion(browser, address, folder)
            yield from _holter(browser, address, folder)
