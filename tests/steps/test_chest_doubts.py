from dataclasses import replace

import numpy as np
import pytest

import afib
from afib.common import spans
from afib.dsp.breathing import TRACE_FS, Breathing
from afib.findings import premature
from afib.recording import Beats
from afib.results.measurement import ChestEvidence
from afib.simulate import simulate
from afib.steps import chest_doubts
from afib.steps.episodes import judge_episodes

SINUS_RR_S = np.tile([1.05, 0.96, 0.88, 0.81, 0.75], 7)  # slows at once, and speeds up gradually
SLOW_SWING_RR_S = 0.9 + 0.15 * np.sin(np.arange(35) / 2)
AF_RR_S = np.random.default_rng(0).uniform(0.6, 1.2, 35)
FOLLOWS = ChestEvidence(follows_breathing_to_the_end=True)


def make_beats(rr_s):
    return Beats.from_times(np.cumsum([2, *rr_s]))


def judge(scores, duration_s=30):
    scores = np.broadcast_to(scores, 8).astype(float)
    edges_s = np.linspace(0, duration_s, 9)
    return judge_episodes(scores, np.column_stack((edges_s[:-1], edges_s[1:]))), scores


@pytest.mark.parametrize(
    ("score", "duration_s", "rr_s", "is_doubted"),
    [
        (1, 30, SINUS_RR_S, True),
        (1, 30, SLOW_SWING_RR_S, True),
        (1, 30, AF_RR_S, False),
        (2, 30, SINUS_RR_S, False),
        (1, 60, SINUS_RR_S, False),
        (-0.5, 30, AF_RR_S, True),
        (-2, 30, AF_RR_S, False),
        (-0.5, 60, AF_RR_S, False),
    ],
)
def test_an_unclear_short_recording_asks_for_a_longer_one(score, duration_s, rr_s, is_doubted):
    doubt = chest_doubts.find_doubt(*judge(score, duration_s), make_beats(rr_s), ChestEvidence())
    assert ("Record for a minute or more" in doubt) == is_doubted


@pytest.mark.parametrize(
    ("scores", "rr_s", "chest", "is_explained"),
    [
        (1, SINUS_RR_S, FOLLOWS, True),
        (1, SINUS_RR_S, ChestEvidence(), False),
        (1, SINUS_RR_S[:25], FOLLOWS, False),
        (1, AF_RR_S, FOLLOWS, False),
        (2, SINUS_RR_S, FOLLOWS, False),
        ([0, 0, 0, 0, 0, 2, 4, 4], SINUS_RR_S, FOLLOWS, False),
        ([-6, -6, -6, 2.9, 2.9, 2.9, 2.9, 2.9], SINUS_RR_S, FOLLOWS, False),
    ],
)
def test_the_breathing_clears_only_weak_af_with_every_sign_of_sinus_rhythm(scores, rr_s, chest, is_explained):
    assert chest_doubts.is_explained_by_breathing(*judge(scores), make_beats(rr_s), chest) == is_explained


@pytest.mark.parametrize(("af_intervals", "follows"), [(0, True), (18, False)])
def test_sinus_rhythm_at_the_start_does_not_speak_for_later_af(af_intervals, follows):
    sinus = make_beats(SINUS_RR_S)
    trace = np.interp(np.arange(0.1, 40, 1 / TRACE_FS), sinus.times_s[1:], SINUS_RR_S - SINUS_RR_S.mean())
    beats = make_beats([*SINUS_RR_S[: 35 - af_intervals], *AF_RR_S[:af_intervals]])
    beats = replace(beats, swings_with_breathing=True)
    assert chest_doubts.follows_breathing_to_the_end(Breathing(trace, TRACE_FS, 13.5), beats) == follows


def test_rounding_casts_doubt_on_af_only():
    chest, beats = ChestEvidence(rounding_doubt="Rounded."), make_beats(AF_RR_S)
    assert [chest_doubts.find_doubt(*judge(score, 60), beats, chest) for score in (5, -5)] == ["Rounded.", ""]


@pytest.mark.parametrize(("dip_s", "swings", "is_early"), [(0.8, False, True), (0.8, True, False), (0.6, True, True)])
def test_in_a_pulse_that_swings_with_the_breathing_only_a_deep_dip_is_early(dip_s, swings, is_early):
    beats = replace(make_beats(np.tile([1, 1, 1, dip_s, 1], 6)), swings_with_breathing=swings)
    assert bool(premature.find_premature_beats(beats, spans.from_pairs())) == is_early


def test_an_unreadable_chest_is_told_to_breathe_quietly():
    recording = simulate(duration_s=20)
    noise = replace(recording, data=np.random.default_rng(0).normal(0, 0.01, recording.data.shape))
    assert "breathe quietly" in afib.analyze(noise).judgement.summary
