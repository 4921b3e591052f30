"""One Chromium for all tests, with a fresh context for each tab."""

import asyncio
from contextlib import contextmanager

from playwright.sync_api import Page, expect, sync_playwright

from tests.app_server import OFFLINE_CHROMIUM_FLAGS

_TIMEOUT_MS = 300_000
_DISABLED_FEATURES = [
    # Each context is a window, whose unseen address bar would cost a second of processor time.
    "WebUIOmniboxPopup",
    "WebUIOmniboxAimPopup",
    "WebUIOmniboxFullPopup",
    "PreloadTopChromeWebUI",
    "InitialWebUI",
    "WebUIReloadButton",
    "SpareRendererForSitePerProcess",
    # This list replaces Playwright's own, so these are repeated from it. Most would make requests.
    "AimEnabled",
    "HttpsFirstBalancedModeAutoEnable",
    "HttpsUpgrades",
    "LensOverlay",
    "MediaRouter",
    "NetworkTimeServiceQuerying",
    "OptimizationHints",
    "PaintHolding",
    "PreconnectToSearch",
]
_FLAGS = [
    *OFFLINE_CHROMIUM_FLAGS,
    # Emulating a GPU costs more than drawing without one.
    "--disable-gpu",
    "--disable-software-rasterizer",
    f"--disable-features={','.join(_DISABLED_FEATURES)}",
]


class SharedChromium:
    """Playwright's event loop counts as running for as long as the browser lives, which would break `asyncio.run` in
    any other test. So the loop is marked as running only inside `in_use`.
    """

    def __init__(self, executable):
        expect.set_options(timeout=_TIMEOUT_MS)
        self._playwright = sync_playwright().start()
        self._loop = asyncio.get_running_loop()
        with self.in_use():
            self._browser = self._playwright.chromium.launch(executable_path=executable, args=_FLAGS)

    @contextmanager
    def in_use(self):
        asyncio._set_running_loop(self._loop)
        try:
            yield
        finally:
            asyncio._set_running_loop(None)

    def new_tab(self, **options) -> Page:
        """Open a tab in a context of its own. Its `requested_urls` and `script_errors` fill as it is used."""
        tab = self._browser.new_page(reduced_motion="reduce", **options)
        tab.set_default_timeout(_TIMEOUT_MS)
        tab.requested_urls, tab.script_errors = [], []
        tab.on("request", lambda request: tab.requested_urls.append(request.url))
        tab.on("pageerror", lambda error: tab.script_errors.append(str(error)))
        return tab

    def close(self):
        with self.in_use():
            self._browser.close()
            self._playwright.stop()


def go_to(tab: Page, title):
    """Open one of the app's pages from its sidebar."""
    tab.get_by_test_id("stSidebarNav").get_by_text(title, exact=True).click()
