from unittest.mock import Mock

import numpy as np
import pytest

from afib.beats import motion_search
from afib.beats.motion_template import Candidates
from tests.chest_signals import FS, SYSTOLE_S, make_chest, make_matcher


def test_log_odds_are_even_at_about_a_third_of_the_typical_contrast():
    assert motion_search.compute_log_odds(np.array([0, 3.7, 10]), 10) == pytest.approx([-5.55, 0, 9.45])


def test_a_jolt_that_matches_far_better_than_a_typical_beat_is_no_surer():
    assert motion_search.compute_log_odds(np.array([12, 13, 50]), 10) == pytest.approx([12.45, 13.95, 13.95])


@pytest.mark.parametrize(("guess_count", "true_count", "expected_count"), [(5, 9, 0), (6, 9, 9), (6, 5, 0), (6, 6, 6)])
def test_a_search_needs_six_beats(guess_count, true_count, expected_count):
    beats = np.arange(1, 10) * FS
    matcher = make_matcher(make_chest(beats[:true_count] / FS, true_count + 1))
    search = motion_search.search_beats(matcher, beats[:guess_count] - 1, np.ones(matcher.sample_count, bool), 1.0)
    assert (0 if search is None else len(search.path)) == expected_count


def make_candidates(times_s, contrast):
    times_s = np.asarray(times_s, float)
    return Candidates(None, None, np.round(times_s * FS).astype(int), times_s, np.resize(contrast, len(times_s)))


@pytest.mark.parametrize(("echo_contrast", "rr_s"), [(4.4, 1.4), (4.44, 0.7)])
def test_weak_echoes_do_not_set_the_first_estimate_of_the_rate(echo_contrast, rr_s):
    # Two intervals of 0.7 s cost 0.42 less than one of 1.4 s, and an echo earns 1.5 * (contrast - 3.7) - 1.5.
    candidates = make_candidates(np.arange(41) * 0.7, [10, echo_contrast])
    assert motion_search._estimate_initial_rr_s(candidates, 10) == pytest.approx(rr_s)


@pytest.mark.parametrize(("times_s", "rr_s"), [([], 0.8), ([1], 0.8), ([1, 2.5], 1.5), ([1, 2, 3.1, 5], 1.1)])
def test_the_rate_is_assumed_until_there_is_an_interval(times_s, rr_s):
    assert motion_search._estimate_initial_rr_s(make_candidates(times_s, 10.0), 10) == pytest.approx(rr_s)


@pytest.fixture
def steps(monkeypatch):
    """Record the steps of a search. Centring moves nothing, and a test chooses the candidates."""
    steps = Mock()
    steps.centre_beats.side_effect = lambda _, beats: beats
    steps.find_best_path.side_effect = motion_search.find_best_path
    for name in ("centre_beats", "find_candidates", "find_best_path"):
        monkeypatch.setattr(motion_search, name, getattr(steps, name))
    return steps


def search_among(steps, candidates, typical_rr_s=None):
    """Search 15 s, of which 10 s are present, starting from the beats at 1 to 6 s."""
    steps.find_candidates.return_value = candidates
    return motion_search.search_beats(Mock(fs=FS), FS * np.arange(1, 7), np.arange(15 * FS) < 10 * FS, typical_rr_s)


def test_the_template_is_learned_four_times_and_centred_in_all_rounds_but_the_last(steps):
    search_among(steps, make_candidates(range(10), 10.0), 1.0)
    one_round = ["centre_beats", "find_candidates", "find_best_path"]
    assert [name for name, _, _ in steps.mock_calls] == one_round * 3 + one_round[1:]


@pytest.mark.parametrize(("contrast", "is_beat"), [(6.5, False), (6.7, True)])
def test_a_beat_that_halves_an_interval_must_be_clear(steps, contrast, is_beat):
    # Two intervals of half the typical length cost 4.36, which a contrast of 6.61 earns.
    candidates = make_candidates([0, 0.5, *range(1, 10)], [10, contrast, *[10] * 9])
    assert (0.5 in search_among(steps, candidates, 1.0).beats_s) == is_beat


@pytest.mark.parametrize(("given_rr_s", "first_contrast", "first_rr_s"), [(None, 15.5, 1), (1.2, 13.5, 1.2)])
def test_the_typical_beat_is_first_that_of_the_best_candidates_or_of_the_guess(
    steps, given_rr_s, first_contrast, first_rr_s
):
    contrast = np.arange(10.0, 20)
    search_among(steps, make_candidates(range(10), contrast), given_rr_s)
    rounds = steps.find_best_path.call_args_list[-4:]
    for call, typical_contrast, typical_rr_s in zip(rounds[:2], (first_contrast, 14.5), (first_rr_s, 1), strict=True):
        _, log_odds, rr_s, *_ = call.args
        assert log_odds == pytest.approx(motion_search.compute_log_odds(contrast, typical_contrast))
        assert rr_s == typical_rr_s


@pytest.mark.parametrize(
    ("rr_s", "first_sounds"),
    [
        ([0.3, 0.6] * 3, [0, 2, 4]),
        ([0.4, 0.6] * 3, [0, 2, 4]),
        ([0.42, 0.6] * 3, None),  # too long for a systole
        ([0.3, 0.38] * 3 + [0.3], [0, 2, 4]),
        ([0.3, 0.37] * 3 + [0.3], None),  # a fast pulse
        ([0.3] * 8, None),
        ([0.3, 0.3, 0.3, 0.6] * 2 + [0.3, 0.6], [0, 2, 4, 6, 8]),
        ([0.3, 0.6] * 2 + [0.9] * 3, [0, 2]),
        ([0.3, 0.6] * 2 + [0.9] * 4, None),  # under half of the beats are paired
        ([0.3, 0.6] * 3 + [0.335, 0.6, 0.345, 0.6], [0, 2, 4, 6]),
    ],
)
def test_beats_a_systole_apart_are_paired(rr_s, first_sounds):
    pairs = motion_search.find_sound_pairs(np.cumsum([0, *rr_s]))
    if first_sounds is None:
        assert pairs is None
    else:
        assert (pairs[0].tolist(), pairs[1]) == (first_sounds, pytest.approx(rr_s[0]))


def test_a_second_sound_like_the_first_is_removed():
    beats = np.arange(50, 1950, 100)
    matcher = make_matcher(make_chest(beats / FS, 20, second_amplitude=1, second_hz=22))
    sounds = np.sort(np.append(beats, beats + round(SYSTOLE_S * FS)))
    search = motion_search.SearchResult(Candidates(None, None, sounds, sounds / FS, None), np.arange(len(sounds)), 0.24)
    corrected = motion_search.remove_second_sounds(matcher, search, np.ones(20 * FS, bool))
    assert np.diff(corrected.beats_s) == pytest.approx([1] * 18, abs=0.005)
    assert corrected.min_rr_s == pytest.approx(0.34)


def test_the_second_search_starts_from_the_first_sounds_and_may_fail(monkeypatch):
    search_beats = Mock(return_value=None)
    monkeypatch.setattr(motion_search, "search_beats", search_beats)
    candidates = make_candidates([0.5, 1, 1.3, 1.8, 2.1, 2.7, 3, 4.2], 10.0)
    search = motion_search.SearchResult(candidates, np.arange(1, 8), 0.24)
    assert motion_search.remove_second_sounds(None, search, None) is search
    _, beats, _, cycle_s, _ = search_beats.call_args.args
    assert (beats.tolist(), cycle_s) == ([100, 180, 270], pytest.approx(0.9))


@pytest.mark.parametrize(
    ("middle_rr_s", "strays"),
    [([0.3, 0.6, 0.9, 0.31, 0.6], [11, 14]), ([0.5, 1.3], None), ([0.3, 0.3, 0.3, 0.3, 0.9, 0.3, 0.6], None)],
    ids=["second sounds", "an early beat", "a fast run"],
)
def test_a_lone_beat_a_systole_after_another_is_a_second_sound(middle_rr_s, strays):
    found = motion_search.find_stray_second_sounds(np.cumsum([0, *[0.9] * 10, *middle_rr_s, *[0.9] * 10]))
    assert (found and found[0].tolist()) == strays
