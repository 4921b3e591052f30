"""Run the real server on a free loopback port."""

import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from tests.driving import PATIENCE_S


@contextmanager
def server(folder):
    """Yield the address and the process of a freshly started app."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "afib", "app", "--port", str(port), "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        try:
            deadline = time.monotonic() + PATIENCE_S
            while not _listening(port):
                assert process.poll() is None, "the server stopped"
                assert time.monotonic() < deadline, "the server did not start"
                time.sleep(0.02)
            yield f"http://localhost:{port}", process
        finally:
            process.kill()


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
