from pathlib import Path

import pytest

import afib
from afib.batch.job import Job
from afib.export.settings_file import SettingsFile

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture
def settings_file():
    """Settings of mcg-beats, with a band from 3 to 45 Hz and the Lomb-Scargle spectrum for HRV."""
    return SettingsFile.from_bytes((STORED / "settings-format-2.json").read_bytes())


def test_options_keep_the_code_that_released_versions_wrote(settings_file):
    """With another code, a results file from an earlier release could not be resumed."""
    assert Job().options_code == "xae4b56610e"
    assert Job("hurnanen2017", {"low_hz": "2"}, {"fs": 100.0}, with_hrv=True).options_code == "xc2bcc87e12"
    assert Job(settings_file=settings_file).options_code == "x135048e835"


def test_the_method_comes_from_the_option_or_else_the_settings_file_or_else_the_model(settings_file):
    model = afib.load_model(STORED / "model-format-1.afibmodel")
    assert Job("mei2018", model=model, settings_file=settings_file).method_id == "mei2018"
    assert Job(model=model, settings_file=settings_file).method_id == "mcg-beats"
    assert Job(model=model).method_id == "hurnanen2017"
    assert Job().method_id is None


def test_options_override_the_settings_file(settings_file):
    job = Job(None, {"low_hz": 5, "hrv.intervals": "all"}, settings_file=settings_file)
    assert job.method_settings == settings_file.settings | {"low_hz": 5}
    assert job.hrv_settings == settings_file.hrv | {"intervals": "all"}


def test_settings_saved_for_another_method_are_ignored(settings_file):
    assert Job("hurnanen2017", {"votes": 3}, settings_file=settings_file).method_settings == {"votes": 3}
