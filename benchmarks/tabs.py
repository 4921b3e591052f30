"""What the benchmarks in Chromium share: a tab of the app, and a count of what passes between it and the server."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, WebSocket, sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg

from benchmarks.common import BenchmarkResult
from tests.app_server import OFFLINE_CHROMIUM_FLAGS

VIEWER = ".viewer"
_MAX_PAGE_MB = 2
_IS_IDLE_JS = """() => document.querySelector('[data-test-script-state=notRunning]')
    && [...document.querySelectorAll('[data-testid=stPlotlyChart]')].every(chart => chart.querySelector('.main-svg'))"""
_HAS_VERDICT_JS = "() => document.querySelector('h2')?.textContent.includes('of atrial fibrillation')"


class Traffic:
    """What a tab has received, and how many reruns it has asked for, since the last `reset`."""

    def __init__(self, tab: Page) -> None:
        self.reset()
        tab.on("websocket", self._watch)

    def reset(self) -> None:
        self.megabytes = 0.0
        self.rerun_count = 0

    def _watch(self, socket: WebSocket) -> None:
        socket.on("framereceived", self._count_received)
        socket.on("framesent", self._count_sent)

    def _count_received(self, frame: bytes) -> None:
        self.megabytes += len(frame) / 1e6

    def _count_sent(self, frame: bytes) -> None:
        self.rerun_count += BackMsg.FromString(frame).HasField("rerun_script")


@contextmanager
def launch_chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE_CHROMIUM_FLAGS)


def open_tab(browser: Browser, url: str) -> tuple[Page, Traffic]:
    """Open the first screen."""
    tab = browser.new_page(viewport={"width": 1400, "height": 1000})
    tab.set_default_timeout(180_000)
    traffic = Traffic(tab)
    tab.goto(url)
    tab.locator("input[type=file]").wait_for(state="attached")
    return tab, traffic


def wait_for_verdict(tab: Page) -> None:
    tab.wait_for_function(_HAS_VERDICT_JS)


def wait_until_idle(tab: Page) -> None:
    tab.wait_for_function(_IS_IDLE_JS)


def upload(tab: Page, paths: list[Path]) -> None:
    tab.locator("input[type=file]").first.set_input_files(paths)
    wait_for_verdict(tab)


def size_result(work: str, megabytes: float) -> BenchmarkResult:
    return BenchmarkResult(work, f"{megabytes:.2f} MB", f"< {_MAX_PAGE_MB} MB", megabytes < _MAX_PAGE_MB)
