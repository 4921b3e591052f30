"""The chest-motion detector as a whole."""

from unittest.mock import Mock

import numpy as np
import pytest

import afib
from afib.beats import motion, motion_search
from afib.beats.motion_template import Candidates
from afib.common.edits import Edits
from afib.dsp.filters import Filtered
from afib.recording import Recording
from tests.chest_signals import FS, make_chest, make_sounds


def make_irregular_beats(duration_s):
    beats_s = np.cumsum(np.random.default_rng(1).uniform(0.6, 1.1, 2 * duration_s))
    return beats_s[beats_s < duration_s - 0.6]


def find_beats(*channels):
    return motion.find_beats(Filtered(np.array(channels), FS, ("acc_x", "acc_y")[: len(channels)]))


@pytest.fixture(scope="module")
def irregular_detection():
    return find_beats(make_chest(make_irregular_beats(30), 30))


def test_irregular_beats_are_timed_between_samples(irregular_detection):
    errors_s = irregular_detection.times_s - make_irregular_beats(30)
    assert np.abs(errors_s).max() < 0.011
    assert errors_s.std() < 0.001


def test_the_match_peaks_at_the_beats_which_stand_far_above_the_runners_up(irregular_detection):
    detection = irregular_detection
    match_at_beats = detection.match[np.round(detection.times_s * FS).astype(int)]
    assert np.all(match_at_beats > 0.7 * detection.contrast)
    assert len(detection.runner_up_contrast) == len(detection.times_s) - 1
    assert 0 < detection.runner_up_contrast.max() < 0.6 * detection.contrast.min()


def test_the_mean_beat_holds_both_sounds(irregular_detection):
    lags_s, mean_beat = irregular_detection.lags_s, irregular_detection.mean_beat[0]
    assert lags_s == pytest.approx(np.arange(-15, 55) / FS)
    assert (mean_beat[lags_s < 0.15].max(), mean_beat[lags_s > 0.15].max()) == pytest.approx((0.9, 0.42), abs=0.1)


def test_the_mean_beat_is_that_of_the_clearer_half():
    ramp = Filtered(np.arange(1000.0)[None], FS, ("acc_z",))
    mean_beat, lags_s = motion._average_clearest_beats(ramp, np.array([1, 2, 4, 8.0]), np.array([9, 1, 8, 2.0]))
    assert mean_beat[0] == pytest.approx(250 + lags_s * FS)


def test_noise_does_not_match_its_own_template():
    assert np.median(find_beats(np.random.default_rng(0).normal(size=2000)).contrast) < 2.5


def test_a_gap_matches_nothing_and_costs_no_other_beat():
    beats_s = np.arange(0.5, 40)
    x = make_chest(beats_s, 40)
    x[1000:2000] = np.nan
    detection = find_beats(x)
    assert detection.times_s == pytest.approx(np.delete(beats_s, np.s_[10:20]), abs=0.011)
    assert detection.match[1200:1800] == pytest.approx(0, abs=0.01)


def test_a_loud_tone_sets_neither_the_filter_nor_the_template():
    beats_s = np.arange(0.5, 40)
    x = make_chest(beats_s, 40)
    x[3000:] += 50 * make_sounds(np.arange(30.2, 40, 0.55), 40, hz=20)[3000:]
    detection = find_beats(x)
    assert detection.times_s[:29] == pytest.approx(beats_s[:29], abs=0.011)
    assert np.median(detection.contrast[:29]) > 0.8 * np.median(find_beats(x[:3000]).contrast)


@pytest.mark.parametrize(("duration_s", "beat_count"), [(0.01, 0), (3.99, 0), (4, 8)])
def test_under_four_seconds_are_not_searched(duration_s, beat_count):
    assert len(find_beats(make_chest(np.arange(0.15, 4, 0.5), duration_s, second_amplitude=0)).times_s) == beat_count


def test_a_long_recording_gets_a_new_template_after_the_phone_has_shifted():
    beats_s = np.arange(0.5, 602)
    beating = np.tile(make_chest(beats_s[:1], 1, noise=0), 301)
    data = np.random.default_rng(0).normal(0, 0.05, (2, 602 * FS))
    data[0, : len(beating)] += beating
    data[1, len(beating) :] += np.tile(make_sounds([0.5], 1, hz=12), 301)
    assert find_beats(*data).times_s == pytest.approx(beats_s, abs=0.011)


def test_beats_outside_the_recording_or_out_of_order_are_dropped():
    times_s = np.array([-0.01, 0, 5, 4.8, 4.9, 5, 9.99, 10])
    assert times_s[motion._is_inside_and_in_order(times_s, 10)].tolist() == [0, 5, 9.99]


def test_edits_carry_the_contrast_and_clear_the_changed_intervals():
    times_s, contrast, runner_up = np.arange(5.0), np.array([5, 6, 9, 7, 8.0]), np.array([1, 2, 3, 4.0])
    detection = motion.MotionBeats(None, times_s, None, contrast, runner_up, None, None)
    edited = detection.apply_edits(Edits(added_beats_s=(0.5,), removed_beats_s=(2,)))
    assert edited.times_s.tolist() == [0, 0.5, 1, 3, 4]
    assert edited.contrast.tolist() == [5, 9, 6, 7, 8]
    assert edited.runner_up_contrast.tolist() == [0, 0, 0, 4]


@pytest.mark.parametrize(("min_rr_s", "expected"), [(0.24, [3, 5, 0]), (0.34, [2, 1, 0])])
def test_the_runner_up_is_no_part_of_a_beat_nor_a_removed_second_sound(min_rr_s, expected):
    times_s = np.array([0, 0.11, 0.3, 0.5, 0.89, 1, 1.13, 1.35, 2])
    contrast = np.array([9, 8, 3, 2, 8, 9, 5, 1, 9.0])
    search = motion_search.SearchResult(Candidates(None, None, None, times_s, contrast), np.array([0, 5, 8]), min_rr_s)
    assert motion._find_runner_up_contrast(search).tolist() == expected


@pytest.mark.parametrize("fs", [99.1, 100.9])
def test_a_typical_phones_rate_is_not_resampled(fs):
    recording = Recording("test", "mcg", make_chest(np.arange(0.5, 20), 20)[None], ("acc_z",), fs=fs)
    assert afib.analyze(recording).measurement.steps["filter"].fs == fs


@pytest.fixture
def seed_search(monkeypatch):
    """Stop the detector where it looks for a seed, and keep what it would search."""
    find_seed_beats = Mock(return_value=np.empty(0, int))
    monkeypatch.setattr(motion, "find_seed_beats", find_seed_beats)
    return find_seed_beats


@pytest.mark.parametrize("gap_s", [0, 5, 15])
def test_the_searched_signal_has_unit_variance_outside_the_gaps(seed_search, gap_s):
    x = np.random.default_rng(0).normal(size=20 * FS)
    x[: gap_s * FS] = np.nan
    find_beats(x)
    matcher, is_quiet, duration_s = seed_search.call_args.args
    assert matcher.energy[gap_s * FS :].mean() == pytest.approx(1, abs=0.01)
    assert (is_quiet.tolist(), duration_s) == (np.isfinite(x).tolist(), 20 - gap_s)
    assert matcher.template_samples == 51


@pytest.mark.parametrize(("amplitude", "searched_amplitude"), [(0.2, 0.2), (1.45, 1.45), (1.55, 1.5), (20, 1.5)])
def test_a_loud_stretch_is_turned_down_and_gives_no_seed(monkeypatch, seed_search, amplitude, searched_amplitude):
    monkeypatch.setattr(motion, "whiten", lambda x, _: x)
    x = np.full((1, 10 * FS), 0.25)
    x[0, 400:600] *= amplitude
    motion._find_beats_in_piece(x, FS, 0.5)
    matcher, is_quiet, _ = seed_search.call_args.args
    assert np.sqrt(matcher.energy[[349, 450, 549, 650]]) / 0.25 == pytest.approx([1, *[searched_amplitude] * 2, 1])
    assert is_quiet[[349, 500, 650]].tolist() == [True, amplitude < 1.5, True]


@pytest.mark.parametrize(("duration_s", "times_s"), [(600, [1, 2]), (600.2, [1, 2, 301.1, 302.1])])
def test_pieces_of_up_to_ten_minutes_are_joined(monkeypatch, duration_s, times_s):
    def find_two_beats(x, *_):
        return motion._PieceBeats(np.ones(x.shape[1]), np.array([-1, 1, 2]), np.array([7, 8, 9]), np.array([3, 4, 5]))

    monkeypatch.setattr(motion, "_find_beats_in_piece", find_two_beats)
    detection = motion.find_beats(Filtered(np.ones((1, round(10 * duration_s))), 10, ("acc_z",)))
    assert detection.times_s[detection.contrast > 7] == pytest.approx(times_s)
    assert detection.runner_up_contrast.tolist() == (detection.contrast[:-1] - 4).tolist()
    assert detection.match.all()


def test_beats_are_timed_at_the_strongest_ripple_in_the_templates_first_half():
    template = np.zeros((2, 51))
    template[0, 3] = 2.2  # higher, but too brief
    template[:, 11:14] = [[-1.1], [1.1]]
    template[0, 18:25] = 1
    template[0, 40] = 9  # the second sound
    assert motion._find_first_sound_lag(template, FS) == 12 - 25


@pytest.mark.parametrize(("beat_count", "averaged_count"), [(2, 1), (7, 3), (500, 200)])
def test_at_most_two_hundred_beats_are_averaged(beat_count, averaged_count):
    ramp = Filtered(np.arange(1000.0)[None], FS, ("acc_z",))
    peaks = 100 + np.arange(beat_count)
    mean_beat, lags_s = motion._average_clearest_beats(ramp, peaks / FS, -peaks)
    assert mean_beat[0] == pytest.approx(peaks[:averaged_count].mean() + lags_s * FS)


def test_the_mean_beat_holds_the_first_and_the_last_sample_past_the_ends():
    ramp = Filtered(np.arange(30.0)[None], FS, ("acc_z",))
    mean_beat, _ = motion._average_clearest_beats(ramp, np.array([0.1, 0.2]), np.array([2, 1]))
    assert mean_beat[0].tolist() == [0] * 5 + list(range(30)) + [29] * 35


def test_beats_can_be_added_where_none_was_found():
    edited = find_beats(np.zeros(FS)).apply_edits(Edits(added_beats_s=(0.2, 0.8)))
    assert (edited.contrast.tolist(), edited.runner_up_contrast.tolist()) == ([0, 0], [0])
    assert not edited.match.any()
