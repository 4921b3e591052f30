"""The command on computers that are set up unlike ours."""

import json
import os
import subprocess
import sys

import pytest

from afib.common.paths import APP_ROOT

# In place of the server: what Streamlit does at its start, and for a page of another origin. Nothing can go out.
RECORD_LOOKUPS = """
import json, runpy, socket, sys
from streamlit import net_util
from streamlit.web import bootstrap, cli
from streamlit.web.server import server_util

attempts = []
net_util._make_blocking_http_get = lambda url, timeout: attempts.append(url)
socket.socket.connect = lambda self, address: attempts.append(address)

def run(script, *_):
    bootstrap._print_url(False)
    if sys.argv[1] == "streamlit":
        from afib.ui.shared import navigation
        navigation.run = lambda: None
        runpy.run_path(script)
    assert not server_util.is_url_from_allowed_origins("http://elsewhere.invalid")
    print(json.dumps(attempts))

bootstrap.run = run
if sys.argv[1] == "afib":
    from afib.cli import main
    main(["app", "--address=0.0.0.0", "--no-browser"])
cli.main(["run", sys.argv[2], "--server.address=0.0.0.0", "--server.headless=true"])
"""


@pytest.mark.parametrize(("start", "asks"), [("afib", False), ("streamlit", False), ("another app", True)])
def test_no_outside_service_is_asked_for_the_address(start, asks, tmp_path):
    (tmp_path / "other.py").touch()
    script = tmp_path / "other.py" if asks else APP_ROOT / "app.py"
    command = [sys.executable, "-c", RECORD_LOOKUPS, start, script]
    environment = os.environ | {"PYTHONPATH": str(APP_ROOT)}
    output = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True).stdout
    assert "URL: http://" in output
    assert bool(json.loads(output.splitlines()[-1])) == asks


def test_output_that_is_redirected_in_cp1252_spells_out_other_signs(tmp_path):
    script = "from afib.cli import main; main.command('say')(lambda: print('é ≥ −5 心')); main(['say'])"
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    result = subprocess.run([sys.executable, "-c", script], cwd=APP_ROOT, env=environment, capture_output=True)
    assert (result.stderr, result.stdout.decode("cp1252").strip()) == (b"", r"é >= -5 \u5fc3")
