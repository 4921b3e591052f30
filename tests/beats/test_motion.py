"""The chest-motion detector, on trains of hand-made heart sounds whose times are known."""

import numpy as np
import pytest

from afib.beats import motion, motion_search, motion_template
from afib.beats.motion_template import Candidates, TemplateMatcher
from afib.common.edits import Edits
from afib.dsp.filters import Filtered

FS = 100
SYSTOLE_S = 0.3


def make_sounds(times_s, duration_s, hz=22):
    lags_s = np.arange(round(duration_s * FS)) / FS - np.asarray(times_s)[:, None]
    is_near = np.abs(lags_s) < 0.1
    ripples = np.zeros_like(lags_s)
    ripples[is_near] = np.exp(-0.5 * (lags_s[is_near] / 0.02) ** 2) * np.cos(2 * np.pi * hz * lags_s[is_near])
    return ripples.sum(axis=0)


def make_chest(beats_s, duration_s, second_amplitude=0.5, second_hz=33, noise=0.05):
    x = make_sounds(beats_s, duration_s) + second_amplitude * make_sounds(beats_s + SYSTOLE_S, duration_s, second_hz)
    return x + np.random.default_rng(0).normal(0, noise, len(x))


def make_irregular_beats(duration_s):
    beats_s = np.cumsum(np.random.default_rng(1).uniform(0.6, 1.1, 2 * duration_s))
    return beats_s[beats_s < duration_s - 0.6]


def find_beats(*channels):
    return motion.find_beats(Filtered(np.array(channels), FS, ("acc_x", "acc_y")[: len(channels)]))


def make_matcher(x):
    return TemplateMatcher(np.atleast_2d(x / x.std()).astype(np.float32), FS, 0.5)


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


def test_the_match_is_a_product_with_the_locally_normalised_signal():
    random = np.random.default_rng(0)
    x = random.normal(size=(2, 600)) * np.linspace(0.5, 2, 600)
    template, energy = random.normal(size=(2, 51)), (x**2).sum(axis=0)
    local_energy = 0.8 * energy[275:326].mean() + 0.2 * energy[175:426].mean()
    expected = x[:, 275:326] / np.sqrt(51 * local_energy)
    matcher = TemplateMatcher(x, FS, 0.5)
    assert matcher.cut_normalised_windows(np.array([300]))[:, 0] == pytest.approx(expected)
    assert matcher.correlate(template)[300] == pytest.approx((expected * template).sum())


def test_the_seed_gives_the_best_matches_other_than_itself():
    beats_s = np.arange(0.5, 20)
    is_quiet = np.arange(20 * FS) // FS == 7  # only the beat at 7.5 s may be the seed
    matches = motion_template.find_seed_beats(make_matcher(make_chest(beats_s, 20, second_amplitude=0)), is_quiet, 20)
    assert len(matches) == 10
    assert matches % FS == pytest.approx(60, abs=1)
    assert 7 not in matches // FS


def test_without_a_quiet_burst_there_is_no_seed():
    matcher = make_matcher(make_chest(np.arange(0.5, 10), 10))
    assert len(motion_template.find_seed_beats(matcher, np.zeros(10 * FS, bool), 10)) == 0


def test_centring_puts_both_sounds_in_the_window():
    beats = np.arange(100, 1900, 100)
    matcher = make_matcher(make_chest(beats / FS, 20, second_amplitude=1))
    assert motion_template.centre_beats(matcher, beats - 5) == pytest.approx(beats + 15, abs=2)


def test_a_beat_is_left_out_of_its_own_contrast():
    beats = np.arange(100, 700, 100)
    matcher = make_matcher(make_chest(np.arange(1.0, 12), 12, second_amplitude=0, noise=0.01))
    candidates = motion_template.find_candidates(matcher, beats, np.ones(12 * FS, bool))
    is_beat = candidates.peaks % FS == 0
    fractions = candidates.contrast[is_beat] / candidates.match[candidates.peaks[is_beat]]
    assert fractions == pytest.approx([5 / 6] * 6 + [1] * 5, abs=0.01)
    assert np.median(np.abs(candidates.match)) == pytest.approx(0.6745, abs=1e-3)  # as for a standard normal
    assert candidates.match[candidates.peaks].min() == pytest.approx(0.55, abs=0.05)
    assert np.diff(candidates.peaks).min() == 6


def test_peaks_are_interpolated_by_a_parabola():
    x = np.append(-((np.arange(5) - 2.3) ** 2), [1, 1, 1])
    assert motion_template.interpolate_peaks(x, np.array([2, 6])) == pytest.approx([2.3, 6])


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


def test_weak_echoes_do_not_set_the_first_estimate_of_the_rate():
    times_s = np.arange(40) * 0.7
    candidates = Candidates(None, None, None, times_s, np.tile([10, 4.0], 20))
    assert motion_search._estimate_initial_rr_s(candidates, 10) == pytest.approx(1.4)


@pytest.mark.parametrize(
    ("rr_s", "first_sounds"),
    [
        ([0.3, 0.6] * 3, [0, 2, 4]),
        ([0.4, 0.6] * 3, [0, 2, 4]),
        ([0.42, 0.6] * 3, None),  # too long for a systole
        ([0.3, 0.38] * 3 + [0.3], [0, 2, 4]),
        ([0.3, 0.37] * 3 + [0.3], None),  # a fast pulse
        ([0.3] * 8, None),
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
