import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import afib
from afib.cli import main
from afib.common.samples import SAMPLES
from afib.errors import AfibError
from afib.export.settings_file import Setup
from afib.models import file
from afib.simulate import simulate
from tests.driving import visit, words

STORED = Path(__file__).parents[1] / "stored"
AF, SINUS = str(SAMPLES["af"].path), str(SAMPLES["sinus"].path)


@pytest.fixture(params=["mcg", "ecg", "rr"])
def recording(request):
    return simulate(signal=request.param, fs=200)


@pytest.fixture
def saved(tmp_path):
    recording = afib.read(AF, "mcg").edited(range_s=(2, 70), excluded_s=[(30, 33)], added_beats_s=[50.5])
    analysis = afib.analyze(recording, "mcg-beats", {"low_hz": 5})
    (tmp_path / "s.json").write_bytes(Setup.of(analysis).to_bytes())
    return analysis, tmp_path / "s.json"


def analyze(*arguments):
    return CliRunner().invoke(main, ["analyze", *map(str, arguments), "--json"], catch_exceptions=False)


def test_the_settings_file_restores_the_analysis_on_the_command_line(saved):
    assert json.loads(analyze(AF, "--settings", saved[1]).stdout) == saved[0].to_dict()


def test_the_settings_file_restores_the_analysis_in_the_app(saved):
    app = visit("recording", "af", "hurnanen2017")
    app.file_uploader[1].upload("s.json", saved[1].read_bytes()).run()
    assert app.session_state.notebook.analysis().to_dict() | {"file": AF} == saved[0].to_dict()
    assert "Edited by hand" in words(app)


def test_edits_are_not_applied_to_another_recording(saved):
    warnings = " ".join(json.loads(analyze(SINUS, "--settings", saved[1]).stdout)["warnings"])
    assert "its edits were not applied" in warnings
    assert "Edited by hand" not in warnings
    assert "Low cut is 5 Hz" in warnings


def test_settings_saved_with_an_own_model_ask_for_it(tmp_path):
    model = STORED / "model-format-1.afibmodel"
    (tmp_path / "s.json").write_bytes(Setup.of(afib.analyze(afib.read(AF), model=file.load_model(model))).to_bytes())
    assert "model of your own" in analyze(AF, "--settings", tmp_path / "s.json").stderr
    assert analyze(AF, "--settings", tmp_path / "s.json", "--model", model).exit_code == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [({"format_version": 99}, "newer afib"), ({"edits": {"range_s": 3}}, "edits.range_s"), ({"format": "x"}, "format")],
)
def test_a_faulty_settings_file_says_where(saved, change, message):
    with pytest.raises(AfibError, match=message):
        Setup.from_bytes(json.dumps(json.loads(saved[1].read_bytes()) | change).encode())


def test_files_stored_in_each_released_format_still_open():
    """These files are never regenerated: they stand for what users have saved."""
    result = json.loads(analyze(AF, "--settings", STORED / "settings-format-1.json").stdout)
    assert (result["method"], result["verdict"]) == ("hurnanen2017", "af")
    assert "Low cut is 2 Hz" in result["warnings"][-1]
    setup = Setup.from_bytes((STORED / "settings-format-1.json").read_bytes())
    assert (setup.edits.range_s, setup.edits.excluded_s, setup.edits.added_beats_s) == ((2, 70), ((30, 33),), (50.5,))

    second = Setup.from_bytes((STORED / "settings-format-2.json").read_bytes())
    assert (second.hrv["spectrum"], second.edits.rejected_s) == ("lomb", ((0, 75),))
    assert json.loads(analyze(AF, "--settings", STORED / "settings-format-2.json").stdout)["verdict"] == "not_af"

    model = file.load_model(STORED / "model-format-1.afibmodel")
    scores = [classifier.score(np.array([[3.0, 6.0]]))[0] for classifier in model.classifiers.values()]
    assert scores == pytest.approx([3.7414, 4.4106, 2.6969], abs=1e-3)

    evaluation = file.load_model(STORED / "model-format-2.afibmodel").card.evaluation
    assert (evaluation.headline("hrv")[0].people, len(evaluation.variants)) == (9, 3)
