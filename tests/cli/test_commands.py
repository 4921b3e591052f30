import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner
from hatchling.build import build_wheel

import afib
from afib.cli import main
from afib.common.paths import APP_ROOT
from afib.common.samples import SAMPLES
from afib.wording.heart_sounds import describe_heart_sounds
from tests.app_driver import TIMEOUT_S

AF_PATH = str(SAMPLES["af"].path)
SINUS_PATH = str(SAMPLES["sinus"].path)
JSON_KEYS = """file signal method sampling_rate_hz duration_s verdict probability rhythm heart_rate_bpm beats_s episodes
af_burden findings breathing_per_minute systole_ms reasons warnings headline advice"""


def run_command(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)


def test_json_has_one_line_a_path_and_goes_on_after_an_error():
    result = run_command("analyze", AF_PATH, "nowhere.csv", SINUS_PATH, "--json")
    af_line, error_line, sinus_line = map(json.loads, result.stdout.splitlines())
    assert result.exit_code == 1
    assert (af_line["verdict"], sinus_line["verdict"]) == ("af", "not_af")
    assert list(af_line) == JSON_KEYS.split()
    assert list(error_line) == ["file", "error"]


def test_text_gives_the_result_and_sends_errors_to_standard_error():
    result = run_command("analyze", "nowhere.csv", AF_PATH)
    analysis = afib.analyze(afib.read(AF_PATH))
    title, *lines = result.stdout.splitlines()
    assert result.exit_code == 1
    assert result.stderr.startswith("nowhere.csv: ")
    assert title.startswith(f"{AF_PATH}: AF (mcg-beats, ")
    assert title.endswith(f", {analysis.heart_rate_bpm:.0f} bpm)")
    expected = [
        "Signs of atrial fibrillation.",
        *analysis.reasons,
        f"About {analysis.breathing.rate_per_minute:.0f} breaths a minute.",
        describe_heart_sounds(analysis.heart_sound_search),
        "Note: This recording is simulated.",
    ]
    assert [line.strip() for line in lines[:-1]] == expected


def test_a_setting_without_an_equals_sign_is_a_usage_error():
    result = run_command("analyze", AF_PATH, "--set", "low_hz")
    assert result.exit_code == 2
    assert "Write NAME=VALUE" in result.stderr


def test_the_command_and_the_library_agree():
    result = run_command(
        "analyze", AF_PATH, "--json", "--method", "hurnanen2017", "--set", "low_hz=2", "--set", "votes=3"
    )
    expected = afib.analyze(afib.read(AF_PATH), "hurnanen2017", {"low_hz": 2, "votes": 3}).to_dict()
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
    result = run_command("analyze", AF_PATH, *arguments)
    assert result.exit_code == 1
    assert message in result.stderr


def test_a_wheel_works_outside_the_checkout(tmp_path, monkeypatch):
    monkeypatch.chdir(APP_ROOT)
    with zipfile.ZipFile(tmp_path / build_wheel(str(tmp_path))) as wheel:
        wheel.extractall(tmp_path / "site")
        browser_files = [path for suffix in ("js", "css", "html") for path in Path("afib").rglob(f"*.{suffix}")]
        assert browser_files and {path.as_posix() for path in browser_files} <= set(wheel.namelist())
    script = f"""
from streamlit.testing.v1 import AppTest
from afib.common.paths import APP_ROOT
assert APP_ROOT.name == "_app" and (APP_ROOT / ".streamlit/config.toml").is_file()
app = AppTest.from_file(APP_ROOT / "app.py", default_timeout={TIMEOUT_S}).run()
app.switch_page("pages/result.py").run().button[0].click().run()
print(app.header[0].value)
"""
    process = subprocess.run([sys.executable, "-c", script], cwd=tmp_path / "site", capture_output=True, text=True)
    assert "Signs of atrial fibrillation" in process.stdout, process.stderr
