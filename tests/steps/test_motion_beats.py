import numpy as np
import pytest

import afib
from afib.lab import disturb
from afib.recording import MOTION_CHANNELS
from afib.simulate import simulate


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("rhythm", "verdict"), [("af", "af"), ("sinus", "not_af")])
def test_a_failing_axis_is_left_out(rhythm, verdict, seed):
    whole, row = simulate(rhythm=rhythm).select(MOTION_CHANNELS[:3]), seed % 3
    analysis = afib.analyze(disturb.failing_axis(whole, row, np.random.default_rng(seed)))
    assert analysis.verdict == verdict
    if left_out := [warning for warning in analysis.warnings if "left out" in warning]:
        without = afib.analyze(whole.select(tuple(np.delete(whole.channels, row))))
        assert whole.channels[row] in left_out[0]
        assert analysis.beats_s == pytest.approx(without.beats_s)


def test_empty_cells_in_one_column_cost_only_that_axis(tmp_path):
    recording = simulate(rhythm="af")
    rows = [f"{i / 100},{x},{y if i < 1500 else ''},{z}" for i, (x, y, z) in enumerate(recording.data[:3].T)]
    (path := tmp_path / "chest.csv").write_text("\n".join(["time_s,acc_x,acc_y,acc_z", *rows]))
    analysis = afib.analyze(afib.read(path))
    assert (analysis.verdict, analysis.readable_share > 0.9) == ("af", True)
    assert any("acc_y has missing samples" in warning for warning in analysis.warnings)


@pytest.mark.parametrize("method", ["hurnanen2017", "lahdenoja2018", "tadi2019"])
def test_the_papers_go_round_a_failing_axis(method):
    recording = simulate(rhythm="af")
    recording.data[2, ::97] = 0
    analysis = afib.analyze(recording, method)
    assert "acc_z" not in analysis.measurement.steps["filter"].channels
    assert analysis.verdict != "unreadable"
    three = afib.analyze(recording.select(MOTION_CHANNELS[:3]), method)
    assert method == "hurnanen2017" or "an axis that has failed" in three.reasons[0]


def test_beats_can_be_edited_beside_a_failing_axis():
    recording = simulate()
    recording.data[1, 3000:] = 0
    beats_s = afib.analyze(recording).beats_s
    assert afib.analyze(recording.edited(removed_beats_s=[beats_s[20]])).beats_s == pytest.approx(
        np.delete(beats_s, 20)
    )
