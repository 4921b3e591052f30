"""Corrections by hand, and the settings file that restores them."""

import numpy as np
import pytest

import afib
from afib.common import spans
from afib.common.samples import SAMPLES
from afib.errors import AfibError
from afib.simulate import simulate


@pytest.fixture(params=["mcg", "ecg", "rr"])
def recording(request):
    return simulate(signal=request.param, fs=200)


def test_a_beat_can_be_removed_and_added_back(recording):
    original = afib.analyze(recording)
    beat_s = original.beats_s[20]
    removed = recording.edited(removed_beats_s=[beat_s + 0.03])
    assert afib.analyze(removed).beats_s.tolist() == np.delete(original.beats_s, 20).tolist()
    assert np.nanmax(afib.table(afib.analyze(removed), "beats")["rr_ms"]) > 1500
    restored = afib.analyze(removed.edited(removed_beats_s=[beat_s], added_beats_s=[beat_s]))
    assert restored.beats_s.tolist() == original.beats_s.tolist()
    assert "Edited by hand: 1 beat added, 1 beat removed." in restored.warnings


def test_an_excluded_stretch_is_not_judged_and_comes_back(recording):
    edited = recording.edited(excluded_s=[(20, 30)])
    assert spans.covered(afib.analyze(edited).readable, spans.of([(20, 30)])) == 0
    assert afib.analyze(edited.edited()).to_dict() == afib.analyze(recording).to_dict()


def test_excluding_the_episode_changes_the_verdict():
    recording = afib.read(SAMPLES["paroxysmal"].path)
    assert [afib.analyze(r).verdict for r in (recording, recording.edited(excluded_s=[(78, 162)]))] == ["af", "not_af"]


@pytest.mark.parametrize("edits", [{"range_s": (80, 90)}, {"range_s": "all"}, {"added_beats_s": [np.nan]}, {"typo": 1}])
def test_bad_edits_are_refused(edits):
    with pytest.raises(AfibError):
        simulate().edited(**edits)
