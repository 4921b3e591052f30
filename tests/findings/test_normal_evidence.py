import numpy as np
import pytest

from afib.beats.leads import Leads
from afib.features.ecg.missing_p_waves import cut_p_windows
from afib.findings.normal_evidence import find_unread_spans, list_objections
from afib.recording import Beats
from tests.ecg_signals import SINUS_BEAT, draw_waves, make_beats

BROAD_BEAT = (SINUS_BEAT[0], (0, 0.025, 1), (0.08, 0.025, -0.6), (0.32, 0.04, 0.25))


def find_objections(rate_bpm=70, waves=SINUS_BEAT, end_s=30):
    times_s = np.arange(0.5, 30, 60 / rate_bpm)
    trace = sum(draw_waves(times_s + delay_s, 30, *shape) for delay_s, *shape in waves)
    r_peaks = make_beats(times_s, trace=trace + np.random.default_rng(0).normal(0, 0.01, len(trace)))
    leads = Leads((r_peaks.filtered,), r_peaks)
    return list_objections(leads, r_peaks, cut_p_windows(leads, r_peaks), Beats.from_times(times_s), (0, end_s))


@pytest.mark.parametrize("rate_bpm", [50, 70, 100])
def test_narrow_beats_after_p_waves_at_a_resting_rate_meet_no_objection(rate_bpm):
    assert find_objections(rate_bpm) == ()


@pytest.mark.parametrize(
    ("changes", "words", "is_abnormal"),
    [
        ({"rate_bpm": 49}, "49 bpm", True),
        ({"rate_bpm": 101}, "101 bpm", True),
        ({"waves": SINUS_BEAT[1:]}, "P waves", False),
        ({"waves": BROAD_BEAT}, "narrow", False),
        ({"end_s": 35}, "could hide a pause", False),
    ],
)
def test_each_missing_piece_of_evidence_is_named(changes, words, is_abnormal):
    (objection,) = find_objections(**changes)
    assert (words in objection.reason, objection.is_abnormal) == (True, is_abnormal)


@pytest.mark.parametrize(
    ("untrusted_s", "correlation", "unread"),
    [((5, 8), 0.5, [[5, 8]]), ((5, 7), 0.5, []), ((5, 12), 0.9, [])],
)
def test_a_stretch_is_unread_unless_it_is_too_short_for_a_pause_or_shows_usual_beats(untrusted_s, correlation, unread):
    times_s = np.arange(1.0, 20)
    is_trusted = (times_s[:-1] < untrusted_s[0]) | (times_s[:-1] >= untrusted_s[1])
    r_peaks = make_beats(times_s, correlation=correlation)
    assert find_unread_spans(r_peaks, Beats(times_s, is_trusted), (0, 20)).tolist() == unread
