"""Run the real server on a free loopback port, and a Chromium to look at it."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from tests.app_driver import TIMEOUT_S

# Chromium makes no requests of its own.
OFFLINE_CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]


@contextmanager
def run_server(folder):
    """Yield the URL and the process of a freshly started app. Its port for phones is on loopback too."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "afib", "app", "--port", str(port), "--no-browser"]
    environment = os.environ | {"AFIB_PHONE_ADDRESS": "127.0.0.1"}
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL) as process:
        try:
            deadline = time.monotonic() + TIMEOUT_S
            while not is_listening(port):
                assert process.poll() is None, "the server stopped"
                assert time.monotonic() < deadline, "the server did not start"
                time.sleep(0.02)
            yield f"http://localhost:{port}", process
        finally:
            process.kill()


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
