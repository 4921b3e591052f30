"""The reader's corrections stand apart from the model's work in every export."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import afib
from afib.batch import running
from afib.batch.job import Job
from afib.cli import main
from afib.cli.analyze import format_result
from afib.export import tables
from afib.export.notebook import to_notebook
from afib.export.settings_file import SettingsFile
from afib.io.stages.collect_files import read_from_path
from afib.ui.notebook.disagreement import Answer
from tests.stored_recordings import unpack_stored_recording

STORED_SETTINGS = Path(__file__).parents[1] / "stored/settings-format-3.json"
SINUS_PATH = "sample_data/simulated_sinus.csv"


def test_without_corrections_no_key_or_column_is_added(corrected):
    analysis = afib.analyze(corrected.recording.edited())
    assert ("reader" in analysis.to_dict(), list(analysis.episodes[0])) == (False, ["start_s", "end_s"])
    assert list(afib.table(analysis, "episodes")) == ["start_s", "end_s", "duration_s", "heart_rate_bpm"]
    assert (afib.table(analysis, "edits").empty, running.list_columns(Job())) == (True, running.COLUMNS)


def test_json(corrected):
    result, edits = json.loads(json.dumps(corrected.to_dict())), corrected.recording.edits
    marked, found = result["episodes"]
    assert (marked, found.pop("source")) == ({"start_s": 0, "end_s": 35, "source": "reader"}, "model")
    assert result["reader"] == {
        "model_verdict": "af",
        "model_episodes": [found],
        "marked_episodes": [{"start_s": 0, "end_s": 35}],
        "rejected_episodes": [{"start_s": pytest.approx(found["start_s"] - 10, abs=0.01), "end_s": found["start_s"]}],
        "excluded": [{"start_s": 200, "end_s": 210}],
        "added_beats_s": list(edits.added_beats_s),
        "removed_beats_s": list(edits.removed_beats_s),
        "typed_beats": [{"time_s": edits.beat_types[0][0], "type": "ventricular"}],
    }


def test_tables(corrected):
    beats, edits = afib.table(corrected, "beats"), corrected.recording.edits
    assert tuple(beats["time_s"][beats["added_by_reader"]]) == edits.added_beats_s
    assert beats["type"][beats["typed_by_reader"]].tolist() == ["ventricular"]
    assert beats["in_marked_af"].tolist() == (beats["time_s"] <= 35).tolist()
    assert tables.format_episodes(corrected)["Found by"].tolist() == ["The reader", "The model"]
    kinds = ["marked", "added_beat", "beat_type", "removed_beat", "rejected", "excluded"]
    assert afib.table(corrected, "edits")["kind"].tolist() == kinds
    overlapping = afib.analyze(corrected.recording.edited(marked_s=[(0, 120)]))
    assert afib.table(overlapping, "episodes")["source"].tolist() == ["both"]


def test_the_command_and_jupyter_name_each_edit(corrected):
    for entry in corrected.recording.edits.list_entries():
        assert f"Reader: {entry.text}." in format_result(corrected)
        assert entry.text in corrected._repr_html_()
    assert "Marked as AF by the reader" in corrected._repr_html_()


def test_the_notebook_repeats_and_lists_the_edits(corrected):
    cells = ["".join(cell["source"]) for cell in json.loads(to_notebook(corrected, "my.csv"))["cells"]]
    names = {"recording": corrected.recording.edited()}
    exec(next(cell for cell in cells if "recording.edited(" in cell), names)
    assert names["recording"].edits == corrected.recording.edits
    assert 'afib.table(analysis, "edits")' in cells


@pytest.mark.parametrize("name", ["strip", "tachogram", "timeline"])
def test_figures_shade_marked_af_under_its_own_name(corrected, name):
    (figure,) = afib.plot(corrected, name, 20)
    names = {shape.name for shape in figure.layout.shapes}
    assert ("AF marked by the reader" in names, "AF" in names) == (True, name != "strip")


def test_no_method_gets_the_credit_for_marked_af_when_methods_are_compared():
    answer = Answer.from_analysis(afib.analyze(afib.read(SINUS_PATH).edited(marked_s=[(10, 50)])))
    assert (answer.verdict, len(answer.af_spans)) == ("not_af", 0)


def test_a_stored_file_of_version_3_gives_its_marks_to_the_command_and_to_a_batch(tmp_path):
    """The file is never regenerated: it stands for what users have saved."""
    path = unpack_stored_recording("sinus", tmp_path)
    output = CliRunner().invoke(main, ["analyze", str(path), "--settings", str(STORED_SETTINGS), "--json"]).stdout
    result = json.loads(output)
    assert (result["verdict"], result["episodes"]) == ("af", [{"start_s": 10, "end_s": 45, "source": "reader"}])
    assert [beat["type"] for beat in result["reader"]["typed_beats"]] == ["early", "unknown"]

    job = Job(settings_file=SettingsFile.from_bytes(STORED_SETTINGS.read_bytes()))
    row = running._compute_row("sinus", read_from_path(path), job)
    assert [row[column] for column in running.list_columns(job)[len(running.COLUMNS) :]] == ["not_af", 0, 35, 0, 0, 2]
