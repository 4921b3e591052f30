import json
import shutil
import subprocess
import sys
import zipfile

import pytest
from click.testing import CliRunner

import afib
from afib.cli import main
from afib.common.paths import APP_ROOT
from afib.common.samples import SAMPLES
from tests.driving import PATIENCE_S

AF, SINUS = str(SAMPLES["af"].path), str(SAMPLES["sinus"].path)
KEYS = """file signal method sampling_rate_hz duration_s verdict probability rhythm heart_rate_bpm beats_s episodes
af_burden findings reasons warnings"""


def run(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)


def test_json_has_one_line_a_path_and_goes_on_after_an_error():
    result = run("analyze", AF, "nowhere.csv", SINUS, "--json")
    af, missing, sinus = map(json.loads, result.stdout.splitlines())
    assert result.exit_code == 1
    assert (af["verdict"], sinus["verdict"]) == ("af", "not_af")
    assert list(af) == KEYS.split()
    assert list(missing) == ["file", "error"]


def test_the_command_and_the_library_agree():
    result = run("analyze", AF, "--json", "--method", "hurnanen2017", "--set", "low_hz=2", "--set", "votes=3")
    expected = afib.analyze(afib.read(AF), "hurnanen2017", {"low_hz": 2, "votes": 3}).to_dict()
    assert (result.exit_code, json.loads(result.stdout)) == (0, expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--method", "nope"], "There is no method"),
        (["--set", "nope=1"], "There is no setting"),
        (["--method", "hurnanen2017", "--set", "low_hz=99"], "use 0.1 to 10 Hz"),
        (["--method", "hurnanen2017", "--set", "template_s=3"], "must be below piece_s"),
        (["--signal", "ecg"], "holds chest motion, not ECG"),
        (["--fs", "-1"], "rate cannot be -1"),
    ],
)
def test_mistakes_get_a_sentence(arguments, message):
    result = run("analyze", AF, *arguments)
    assert result.exit_code == 1
    assert message in result.stderr


def test_a_wheel_works_outside_the_checkout(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(APP_ROOT, source, ignore=shutil.ignore_patterns(".venv", ".git", ".*_cache", "__pycache__"))
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    script = f"""
from streamlit.testing.v1 import AppTest
from afib.common.paths import APP_ROOT
assert APP_ROOT.name == "_app" and (APP_ROOT / ".streamlit/config.toml").is_file()
app = AppTest.from_file(APP_ROOT / "app.py", default_timeout={PATIENCE_S}).run()
app.switch_page("pages/result.py").run().button[0].click().run()
print(app.header[0].value)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path / "site", capture_output=True, text=True)
    assert "Signs of atrial fibrillation" in done.stdout, done.stderr
