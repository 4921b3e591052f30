import os
import shutil
from pathlib import Path

import pytest


def _needs(what, reason):
    """Skip without something optional, except in CI, where every test must run."""
    if not what:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return what


@pytest.fixture(scope="session")
def data():
    return Path(_needs(os.environ.get("AFIB_DATA"), "needs the real recordings: set AFIB_DATA (docs/data.md)"))


@pytest.fixture(scope="session")
def chromium():
    found = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    return _needs(found, "needs Chromium on the PATH")
