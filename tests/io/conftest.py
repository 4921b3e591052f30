import subprocess
import warnings

import pytest

from afib.io.parsing import isolated_process, isolation


def run_in_this_process(converter, source, target, max_bytes, max_s):
    try:
        with warnings.catch_warnings(action="ignore"):
            isolated_process.run_converter(converter, source, target, max_bytes)
    except (Exception, SystemExit) as error:
        raise subprocess.CalledProcessError(1, converter) from error


@pytest.fixture
def isolated_converters():
    """Ask for this to run each converter in a process of its own, as it runs for users."""


@pytest.fixture(autouse=True)
def in_process_converters(request, monkeypatch):
    """Starting a process and importing its libraries takes far longer than converting a small file."""
    if "isolated_converters" not in request.fixturenames:
        monkeypatch.setattr(isolation, "_run_in_subprocess", run_in_this_process)
