import gc
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from afib.lab.development import is_held_out
from afib.methods.base import Method


def pytest_configure():
    """Each core has a worker, so the numerical libraries' own threads would only wait for one another."""
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Most objects are those of imported libraries, which the garbage collector need not visit over and over.
    gc.set_threshold(100_000)


def pytest_collection_finish():
    gc.freeze()


def pytest_make_parametrize_id(val, argname):
    """Keep a file's bytes out of a test's name: a zip holds the time, and every worker must collect the same names."""
    return argname if isinstance(val, bytes) else None


def _needs(what, reason):
    """Skip without something optional, except in CI, where every test must run."""
    if not what:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return what


@pytest.fixture(scope="session")
def data():
    """The folder of the real recordings. From here on, a test fails if it judges a held-out person whom it has read."""
    folder = Path(_needs(os.environ.get("AFIB_DATA"), "needs the real recordings: set AFIB_DATA (docs/data.md)"))
    run = Method.run

    def run_on_development_people(self, recording, *arguments):
        path = Path(recording.name).resolve()
        if folder.resolve() in path.parents and is_held_out(path):
            pytest.fail(f"{path.name} is held out. Tests may judge only development people: see afib.lab.development.")
        return run(self, recording, *arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Method, "run", run_on_development_people)
        yield folder


@pytest.fixture(scope="session")
def chromium():
    executable = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    from tests.browser_tabs import SharedChromium

    browser = SharedChromium(_needs(executable, "needs Chromium on the PATH"))
    yield browser
    browser.close()


@pytest.fixture
def new_tab(chromium):
    """Open tabs that close with the test. Mark the test `xdist_group("browser")`, so one worker starts Chromium."""
    tabs = []

    def open_tab(**options):
        tabs.append(chromium.new_tab(**options))
        return tabs[-1]

    with chromium.in_use():
        yield open_tab
        for tab in tabs:
            tab.close()


@pytest.fixture(scope="session")
def app_server(chromium, tmp_path_factory):
    """The one server of all browser tests: its `url`, and `first_tab`, in which its first visitor opened /spectra."""
    from tests.app_server import run_server

    with run_server(tmp_path_factory.mktemp("server")) as (url, _):
        with chromium.in_use():
            first_tab = chromium.new_tab(base_url=url, viewport={"width": 1400, "height": 1000})
            first_tab.goto("/spectra")
            first_tab.locator("h1, [data-testid=stException]").first.wait_for()
        yield SimpleNamespace(url=url, first_tab=first_tab)
