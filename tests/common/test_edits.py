"""Corrections by hand, and the settings file that restores them."""

import numpy as np
import pytest

import afib
from afib import methods
from afib.common import spans
from afib.common.edits import MAX_EDITS_OF_A_KIND, Edits, reindex_after_edits
from afib.common.samples import SAMPLES
from afib.errors import AfibError
from afib.recording import Beats, Recording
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
    assert spans.overlap_s(afib.analyze(edited).readable_spans, spans.from_pairs([(20, 30)])) == 0
    assert afib.analyze(edited.edited()).to_dict() == afib.analyze(recording).to_dict()


def test_excluding_the_episode_changes_the_verdict():
    recording = afib.read(SAMPLES["paroxysmal"].path)
    assert [afib.analyze(r).verdict for r in (recording, recording.edited(excluded_s=[(78, 162)]))] == ["af", "not_af"]


@pytest.mark.parametrize("edits", [{"range_s": (80, 90)}, {"range_s": "all"}, {"added_beats_s": [np.nan]}, {"typo": 1}])
def test_bad_edits_are_refused(edits):
    with pytest.raises(AfibError):
        simulate().edited(**edits)


@pytest.mark.parametrize("kind", ["mcg", "ecg", "rr"])
@pytest.mark.parametrize("edit", ["remove", "exclude"])
def test_an_edit_changes_only_its_neighbourhood(kind, edit):
    whole = simulate(signal=kind, fs=200, rhythm="paroxysmal", duration_s=900)
    before = afib.analyze(whole)
    edits = {"removed_beats_s": [before.beats_s[40]]} if edit == "remove" else {"excluded_s": [(20, 47)]}
    after = afib.analyze(whole.edited(**edits))
    far = [analysis.judgement.judged_spans[:, 0] > 250 for analysis in (before, after)]
    # The chest's template is learned anew without the excluded beats, which moves each beat by under a millisecond.
    assert after.judgement.judged_spans[far[1]] == pytest.approx(before.judgement.judged_spans[far[0]], abs=0.005)
    assert after.judgement.episodes == pytest.approx(before.judgement.episodes, abs=0.005)
    assert kind == "mcg" or after.judgement.timeline[far[1]] == pytest.approx(
        before.judgement.timeline[far[0]], abs=1e-4
    )


def test_real_edits_move_neither_the_lead_nor_a_far_episode(data):
    whole = afib.read(data / "mitdb/207.hea")
    leads = [
        afib.analyze(r).measurement.steps["filter"].channels for r in (whole, whole.edited(excluded_s=[(1728, 1806)]))
    ]
    assert leads[0] == leads[1]
    before = afib.analyze(whole := afib.read(data / "mitdb/201.hea"))
    for edits in ({"excluded_s": [(170, 200)]}, {"removed_beats_s": [before.beats_s[280]]}):
        assert afib.analyze(whole.edited(**edits)).judgement.episodes[-2:] == pytest.approx(
            before.judgement.episodes[-2:]
        )


@pytest.mark.parametrize(("kind", "method"), [(kind, m) for kind in ("mcg", "ecg") for m in methods.for_signal(kind)])
def test_a_rejected_episode_is_gone_and_the_result_says_so(kind, method):
    whole = simulate(signal=kind, fs=300, rhythm="af", rate_bpm=90)
    before = afib.analyze(whole, method)
    after = afib.analyze(whole.edited(rejected_s=before.judgement.episodes.tolist()), method).to_dict()
    assert (before.verdict, after["verdict"], after["episodes"], after["af_burden"]) == ("af", "not_af", [], 0)
    assert after["headline"].startswith("The model found AF, and the reader rejected it")
    assert after["reasons"] == ["What the model took for AF was rejected by hand."]
    assert (after["rhythm"] != "normal", "1 episode rejected" in " ".join(after["warnings"])) == (True, True)


def test_rejecting_one_episode_leaves_the_others():
    once = np.diff(simulate(signal="rr", rhythm="paroxysmal", duration_s=600).beats.times_s)
    twice = Recording("", "rr", beats=Beats.from_times(np.r_[0, np.cumsum(np.tile(once, 2))]))
    first, second = afib.analyze(twice).judgement.episodes
    after = afib.analyze(twice.edited(rejected_s=[first.tolist()]))
    assert (after.verdict, after.judgement.episodes.tolist()) == ("af", [second.tolist()])
    assert second[0] < after.explanation.span_s[0] < second[1]


def test_an_edit_means_a_beat_only_if_it_is_close_to_it():
    edits = Edits(removed_beats_s=(1.09, 2.11), added_beats_s=(3.09, 3.89, 0.5))
    times_s, indices = edits.apply(np.array([1.0, 2, 3, 4]))
    assert (times_s.tolist(), indices.tolist()) == ([0.5, 2, 3, 3.89, 4], [-1, 1, 2, -1, 3])
    assert reindex_after_edits(np.array([10, 20, 30, 40]), indices, 0).tolist() == [0, 20, 30, 0, 40]


def test_removing_an_added_beat_takes_the_addition_back():
    edits = Edits().with_added_beat(5).with_added_beat(9)
    assert edits.with_removed_beat(5.09) == Edits(added_beats_s=(9,))
    assert edits.with_removed_beat(5.11) == Edits(added_beats_s=(5, 9), removed_beats_s=(5.11,))


def test_each_edit_is_listed_in_order_of_time_and_can_be_taken_back():
    edits = Edits().with_excluded_span(30, 40).with_excluded_span(1, 2).with_rejected_episode(10, 20).with_added_beat(5)
    entries = edits.list_entries()
    assert [entry.text for entry in entries] == [
        "Stretch excluded: 0:00:01 to 0:00:02",
        "Beat added: 0:00:05.00",
        "Episode rejected: 0:00:10 to 0:00:20",
        "Stretch excluded: 0:00:30 to 0:00:40",
    ]
    assert entries[0].other_edits == Edits(excluded_s=[(30, 40)], rejected_s=[(10, 20)], added_beats_s=[5])
    assert edits.describe() == "Edited by hand: 2 stretches excluded, 1 beat added, 1 episode rejected."


def test_times_are_stored_to_a_millisecond_and_beats_to_a_tenth_of_one():
    span_s = 1.234567, 2.345678
    edits = Edits().with_excluded_span(*span_s).with_rejected_episode(*span_s)
    assert edits.excluded_s == edits.rejected_s == ((1.235, 2.346),)
    edits = edits.with_added_beat(1.234567).with_removed_beat(2.345678)
    assert (edits.added_beats_s, edits.removed_beats_s) == ((1.2346,), (2.3457,))


def test_taking_back_one_of_several_edits_leaves_the_others():
    entries = Edits(added_beats_s=(1, 2, 3, 4)).list_entries()
    assert [entry.other_edits.added_beats_s for entry in entries] == [(2, 3, 4), (1, 3, 4), (1, 2, 4), (1, 2, 3)]


def test_the_later_of_a_mark_and_a_rejection_wins():
    edits = Edits().with_marked_episode(10, 60).with_rejected_episode(40, 30)
    assert (edits.marked_s, edits.rejected_s) == (((10, 30), (40, 60)), ((30, 40),))
    edits = edits.with_marked_episode(35, 45)
    assert (edits.marked_s, edits.rejected_s) == (((10, 30), (35, 60)), ((30, 35),))


def test_trimming_leaves_no_scrap_but_keeps_a_short_mark_that_it_did_not_cut():
    edits = Edits(marked_s=[(9, 10), (20, 60)]).with_rejected_episode(10, 15).with_rejected_episode(21.9, 58)
    assert edits.marked_s == ((9, 10), (58, 60))


def test_a_beat_has_one_type_which_goes_with_it():
    edits = Edits().with_beat_type(5, "paced").with_beat_type(9, "early").with_beat_type(5.05, "normal")
    assert edits.beat_types == ((9, "early"), (5.05, "normal"))
    assert edits.with_removed_beat(9).beat_types == ((5.05, "normal"),)
    edits = edits.with_group_type(5, "paced").with_group_type(5, "unknown")
    assert (edits.beat_types, edits.group_types) == (((9, "early"),), ((5, "unknown"),))


def test_marks_and_types_are_described_and_listed():
    edits = Edits(marked_s=[(3, 40)], beat_types=[(2, "paced"), (50, "early")], group_types=[(1, "ventricular")])
    assert edits.describe() == (
        "Edited by hand: 1 stretch marked as AF, 2 beats given a type, 1 shape group given a type."
    )
    entries = edits.list_entries()
    assert [entry.text for entry in entries[:3]] == [
        "Shape group set to ventricular: 0:00:01.00",
        "Beat set to paced: 0:00:02.00",
        "Marked as AF: 0:00:03 to 0:00:40",
    ]
    assert entries[1].other_edits.beat_types == ((50, "early"),)


def test_the_number_of_edits_is_bounded_and_a_wrong_type_is_explained():
    full = Edits(beat_types=[(time_s, "paced") for time_s in range(MAX_EDITS_OF_A_KIND)])
    assert full.with_beat_type(7, "normal").beat_types[-1] == (7, "normal")
    with pytest.raises(AfibError, match="limit"):
        full.with_beat_type(7.5, "normal")
    with pytest.raises(AfibError, match="too many"):
        simulate(signal="rr").edited(beat_types=[*full.beat_types, (7.5, "normal")])
    with pytest.raises(AfibError, match="a type: normal, supraventricular"):
        simulate(signal="rr").edited(beat_types=[(7.5, "V")])
