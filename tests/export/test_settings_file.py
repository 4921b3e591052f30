import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import afib
from afib.cli import main
from afib.common.samples import SAMPLES
from afib.errors import AfibError
from afib.export import remade_samples
from afib.export.settings_file import SettingsFile, compute_model_checksum
from afib.models import file
from afib.simulate import simulate
from tests.app_driver import page_text, visit
from tests.stored_recordings import unpack_stored_recording

STORED = Path(__file__).parents[1] / "stored"
AF_PATH = str(SAMPLES["af"].path)
SINUS_PATH = str(SAMPLES["sinus"].path)


@pytest.fixture(scope="module")
def analysis():
    recording = afib.read(AF_PATH, "mcg").edited(range_s=(2, 70), excluded_s=[(30, 33)], added_beats_s=[50.5])
    return afib.analyze(recording, "mcg-beats", {"low_hz": 5})


@pytest.fixture
def settings_path(analysis, tmp_path):
    (tmp_path / "s.json").write_bytes(SettingsFile.from_analysis(analysis).to_bytes())
    return tmp_path / "s.json"


def run_analyze(*arguments):
    return CliRunner().invoke(main, ["analyze", *map(str, arguments), "--json"], catch_exceptions=False)


def test_the_settings_file_restores_the_analysis_on_the_command_line(analysis, settings_path):
    assert json.loads(run_analyze(AF_PATH, "--settings", settings_path).stdout) == analysis.to_dict()


def test_the_settings_file_restores_the_analysis_in_the_app(analysis, settings_path):
    app = visit("recording", "af", "hurnanen2017")
    app.file_uploader[1].upload("s.json", settings_path.read_bytes()).run()
    assert app.session_state.notebook.analysis().to_dict() | {"file": AF_PATH} == analysis.to_dict()
    assert "Edited by hand" in page_text(app)


def test_edits_are_not_applied_to_another_recording(settings_path):
    warnings = " ".join(json.loads(run_analyze(SINUS_PATH, "--settings", settings_path).stdout)["warnings"])
    assert "its edits were not applied" in warnings
    assert "Edited by hand" not in warnings
    assert "Low cut is 5 Hz" in warnings


def test_a_sampling_rate_that_was_saved_for_another_recording_is_pointed_out():
    settings_file = SettingsFile.from_analysis(afib.analyze(afib.read(AF_PATH, fs=100)))
    (warning,) = settings_file.apply_edits(simulate(duration_s=5, fs=100)).warnings
    assert warning.endswith("another recording: its sampling rate of 100 Hz was used.")
    assert settings_file.apply_edits(simulate(duration_s=5, fs=200)).warnings == ()


@pytest.mark.parametrize(
    ("version", "checksum"),
    [
        (1, "e3d91744a90f36da63fdbb70d826366ef529b9fd73d1fd9df11cb78e78f36bf8"),
        (2, "988907acfa29a7c0ea299301e863994fd5d3bb5ee03bde7f583b8971b42502c2"),
    ],
)
def test_a_model_keeps_the_checksum_that_released_versions_saved(version, checksum):
    assert compute_model_checksum(afib.load_model(STORED / f"model-format-{version}.afibmodel")) == checksum


@pytest.mark.parametrize("content", [b"", b"[]", b"{}", b"\xff\xfe\x00"])
def test_another_kind_of_file_is_refused(content):
    with pytest.raises(AfibError, match="not an afib settings file"):
        SettingsFile.from_bytes(content)


def test_a_file_of_megabytes_is_refused_however_valid(settings_path):
    with pytest.raises(AfibError, match="not an afib settings file"):
        SettingsFile.from_bytes(settings_path.read_bytes() + b" " * 5_000_000)


def test_settings_saved_with_an_own_model_ask_for_it(tmp_path):
    model = STORED / "model-format-1.afibmodel"
    (tmp_path / "s.json").write_bytes(
        SettingsFile.from_analysis(afib.analyze(afib.read(AF_PATH), model=file.load_model(model))).to_bytes()
    )
    assert "model of your own" in run_analyze(AF_PATH, "--settings", tmp_path / "s.json").stderr
    assert run_analyze(AF_PATH, "--settings", tmp_path / "s.json", "--model", model).exit_code == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [({"format_version": 99}, "newer afib"), ({"edits": {"range_s": 3}}, "edits.range_s"), ({"format": "x"}, "format")],
)
def test_a_faulty_settings_file_says_where(settings_path, change, message):
    with pytest.raises(AfibError, match=message):
        SettingsFile.from_bytes(json.dumps(json.loads(settings_path.read_bytes()) | change).encode())


def test_files_stored_in_each_released_format_still_open(tmp_path):
    """These files are never regenerated: they stand for what users have saved."""
    path = unpack_stored_recording("af", tmp_path)
    result = json.loads(run_analyze(path, "--settings", STORED / "settings-format-1.json").stdout)
    assert (result["method"], result["verdict"]) == ("hurnanen2017", "af")
    assert "Low cut is 2 Hz" in result["warnings"][-1]
    version_1 = SettingsFile.from_bytes((STORED / "settings-format-1.json").read_bytes())
    edits = version_1.edits
    assert (edits.range_s, edits.excluded_s, edits.added_beats_s) == ((2, 70), ((30, 33),), (50.5,))

    version_2 = SettingsFile.from_bytes((STORED / "settings-format-2.json").read_bytes())
    assert (version_2.hrv["spectrum"], version_2.edits.rejected_s) == ("lomb", ((0, 75),))
    assert json.loads(run_analyze(path, "--settings", STORED / "settings-format-2.json").stdout)["verdict"] == "not_af"

    model = file.load_model(STORED / "model-format-1.afibmodel")
    scores = [classifier.score(np.array([[3.0, 6.0]]))[0] for classifier in model.classifiers.values()]
    assert scores == pytest.approx([3.7414, 4.4106, 2.6969], abs=1e-3)

    evaluation = file.load_model(STORED / "model-format-2.afibmodel").card.evaluation
    assert (evaluation.headline("hrv")[0].people, len(evaluation.variants)) == (9, 3)


def test_edits_saved_on_a_sample_apply_to_its_remake_and_to_no_other():
    stored = SettingsFile.from_bytes((STORED / "settings-format-2.json").read_bytes())
    assert stored.apply_edits(afib.read(AF_PATH)).edits.rejected_s == ((0, 75),)
    assert stored.apply_edits(afib.read(SAMPLES["sinus"].path)).edits.rejected_s == ()
    checksums = [afib.read(sample.path).checksum for sample in SAMPLES.values() if sample.path.is_file()]
    for earlier_checksum in remade_samples._PRESENT_BY_EARLIER_CHECKSUM:
        assert any(remade_samples.is_remake(checksum, earlier_checksum) for checksum in checksums)
