from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from afib.lab import augment
from afib.lab.datasets import AnnotatedBeats, Case
from afib.recording import Beats
from tests.lab.fixed_draws import FixedDraws


def make_series(rr_s, *, af=(), unlabelled=(), untrusted=()):
    """The keywords list the indices of such intervals."""
    indices = np.arange(len(rr_s))
    beats = Beats(np.cumsum([0.0, *rr_s]), ~np.isin(indices, untrusted))
    return AnnotatedBeats(Case(Path(), "a", ""), beats, ~np.isin(indices, unlabelled), np.isin(indices, af))


def get_rr_s(series):
    return np.diff(series.beats.times_s)


def list_indices(mask):
    return np.flatnonzero(mask).tolist()


def make_fractions(count, probability, *, chosen, spared):
    """Return draws that are just under the probability at `chosen`, just over it at `spared`, and high elsewhere."""
    fractions = np.full(count, 0.99)
    fractions[chosen], fractions[spared] = probability - 0.001, probability + 0.001
    return fractions


@pytest.mark.parametrize(("position", "factor"), [(0, 0.8187), (1, 1.3499)])
def test_rescaling_changes_the_times_and_nothing_else(position, factor):
    rescaled = augment.rescale(make_series([1, 2], af=[0], untrusted=[1]), FixedDraws(position))
    assert_allclose(rescaled.beats.times_s, [0, factor, 3 * factor], rtol=1e-4)
    assert (rescaled.is_af.tolist(), rescaled.beats.trusted.tolist()) == ([True, False], [True, False])


@pytest.mark.parametrize(
    ("position", "sd", "gain"), [(0, 0.019, 1.5), (1, 0.059, 2), (1, 0.01, 3), (0, 0.05, 1), (1, 0.3, 1)]
)
def test_breathing_is_deepened_towards_a_drawn_depth_but_at_most_threefold(position, sd, gain):
    # Whole breaths of five beats, so that the trend is flat up to the ends.
    modulation = sd * np.sqrt(2) * np.cos(2 * np.pi * (np.arange(30) + 0.5) / 5)
    deepened = augment.deepen_breathing(make_series(0.8 * np.exp(modulation)), FixedDraws(position))
    assert_allclose(np.log(get_rr_s(deepened) / 0.8), gain * np.clip(modulation, -0.25, 0.25))


@pytest.mark.parametrize(
    ("position", "median_rr_s", "beats_per_breath", "depth", "skew", "asymmetry", "noise"),
    [
        (0, 0.65, 3.3 * np.exp(0.03), 0.04 * np.exp(0.05), 0, -0.1, 0),
        (1, 1.15, 12 * np.exp(0.25), 0.24 * np.exp(0.35), 0.9, 0.4, 0.025),
    ],
)
def test_added_breathing_is_a_skewed_wave_around_a_new_rate(
    position, median_rr_s, beats_per_breath, depth, skew, asymmetry, noise
):
    pattern = np.tile([0.9, 1, 1.2], 6)
    breathing = augment.add_breathing(make_series(0.8 * pattern), FixedDraws(position, fractions=[0.3]))
    angle = 2 * np.pi * (0.3 + np.arange(18) / beats_per_breath)
    wave = np.sin(angle + skew * np.sin(angle))
    assert_allclose(get_rr_s(breathing), median_rr_s * pattern * np.exp(depth * wave * (1 + asymmetry * wave) + noise))


@pytest.mark.parametrize(
    ("position", "rate_bpm", "variability", "jitter_s", "clock_hz"),
    [(0, 105, 0, 0, 100), (0.4, 139, 0.2, 0.0024, 128), (0.6, 156, 0.3, 0.0036, 250), (1, 190, 0.5, 0.006, 1000)],
)
def test_exercise_is_fast_and_steady_on_a_recorders_clock(position, rate_bpm, variability, jitter_s, clock_hz):
    exercise = augment.add_exercise(make_series(0.8 * np.exp([0, 0.1, 0.5, -0.1, -0.5])), FixedDraws(position))
    rr_s = 60 / rate_bpm * np.exp(variability * np.array([0, 0.1, 0.15, -0.1, -0.15]))
    assert_allclose(exercise.beats.times_s * clock_hz, np.round(np.cumsum([jitter_s, *rr_s]) * clock_hz))


@pytest.mark.parametrize(
    ("position", "cycle_beats", "growth_s", "ratio"),
    [(0, 3, 0, 0.4), (0.2, 3, 0.116, 0.48), (0.6, 5, 0.188, 0.64), (1, 7, 0.26, 0.8)],
)
def test_block_drops_the_last_beat_of_each_cycle_after_a_growing_delay(position, cycle_beats, growth_s, ratio):
    blocked = augment.add_block(make_series([1] * 15, unlabelled=[2]), FixedDraws(position))
    conducted = [beat for beat in range(16) if (beat + 1) % cycle_beats]
    delays_s = [1.08 * growth_s * (1 - ratio ** (beat % cycle_beats)) for beat in conducted]
    assert_allclose(blocked.beats.times_s, np.add(conducted, delays_s))
    assert len(blocked.is_af) == len(blocked.is_labelled) == len(conducted) - 1
    assert list_indices(~blocked.is_labelled) == [2]


@pytest.mark.parametrize("count", [7, 8])
@pytest.mark.parametrize(
    ("position", "probability", "coupling", "coupling_sd", "compensation"),
    [(0, 0.05, 0.5, 0.01, 1), (0.4, 0.23, 0.64, 0.034, 1), (0.6, 0.32, 0.71, 0.046, 0.6), (1, 0.5, 0.85, 0.07, 0.25)],
)
def test_a_premature_beat_gives_part_of_its_advance_to_the_next_interval(
    count, position, probability, coupling, coupling_sd, compensation
):
    rr_s = 0.8 + 0.1 * np.arange(count)
    draws = FixedDraws(position, fractions=make_fractions(5, probability, chosen=[0, 2, 3, 4], spared=1))
    expected_s = rr_s.copy()
    for early in (0, 3, 5):  # never the last interval, which has no pause after it
        expected_s[early] *= coupling * np.exp(coupling_sd)
        expected_s[early + 1] += compensation * (rr_s[early] - expected_s[early])
    assert_allclose(get_rr_s(augment.add_premature(make_series(rr_s), draws)), expected_s)


@pytest.mark.parametrize("count", [8, 9])
@pytest.mark.parametrize(
    ("position", "probability", "coupling_s", "coupling_sd", "pause_s"),
    [(0, 0.05, 1, 0.01, 2), (1, 0.6, 1.7, 0.06, 2.6)],
)
def test_in_af_a_focus_fires_at_its_delay_unless_a_beat_comes_first(
    count, position, probability, coupling_s, coupling_sd, pause_s
):
    series = make_series([2, 2, 0.9, 2, 2, 2, 2, 2, 2][:count])
    draws = FixedDraws(position, fractions=make_fractions(5, probability, chosen=[0, 2, 3, 4], spared=1))
    early_s = coupling_s * np.exp(coupling_sd)
    expected_s = [early_s, pause_s, 0.9, 2, early_s, pause_s, early_s, pause_s, 2]
    assert_allclose(get_rr_s(augment.add_premature_in_af(series, draws)), expected_s[:count])


@pytest.mark.parametrize(("rr_s", "fires"), [(0.59, False), (0.61, True)])
def test_in_af_no_focus_fires_within_the_refractory_period(rr_s, fires):
    varied = augment.add_premature_in_af(make_series([rr_s] * 3), FixedDraws(0))
    assert (get_rr_s(varied)[0] < 0.5) == fires


@pytest.mark.parametrize(
    ("position", "start", "donor_start", "length"), [(0, 0, 11, 20), (0.3, 60, 14, 50), (1, 200, 21, 119)]
)
def test_a_stretch_that_starts_in_the_other_rhythm_is_spliced_in(position, start, donor_start, length):
    record_rr_s = 0.5 + np.arange(150) / 1000
    record = make_series(record_rr_s, af=range(10, 22), unlabelled=[10, 25])
    spliced = augment.splice_other_rhythm(make_series([1] * 201), record, FixedDraws(position))
    expected_s = [1] * 201
    expected_s[start : start + length] = record_rr_s[donor_start : donor_start + length]
    assert_allclose(get_rr_s(spliced), expected_s)
    assert list_indices(spliced.is_af) == list(range(start, start + 22 - donor_start))
    assert list_indices(~spliced.is_labelled) == [start + 25 - donor_start]


def test_nothing_is_spliced_in_from_a_record_of_the_rhythm_that_the_series_starts_with():
    series = make_series([1] * 3, af=[0])
    assert augment.splice_other_rhythm(series, make_series([1] * 3, af=[0, 1, 2]), FixedDraws(0)) is series


@pytest.mark.parametrize(("position", "extra_s", "distrusted"), [(1, 4.75, range(12, 18)), (0.6, 4.55, range(13, 17))])
def test_detector_errors_move_add_and_drop_beats_and_the_labels_follow(position, extra_s, distrusted):
    fractions = [
        make_fractions(21, position * max_fraction, chosen=beat, spared=1)
        for max_fraction, beat in ((0.12, 2), (0.05, 5), (0.06, 8), (0.06, 14))
    ]
    series = make_series([1] * 20, af=[4, 7, 19], unlabelled=[0, 8], untrusted=[5])
    detected = augment.add_detector_errors(series, FixedDraws(position, fractions=fractions))
    jittered_s = np.array([0, 1, 2.07, 3, 4, 5, 6, 7, *range(9, 21)]) + 0.01 * position
    assert_allclose(detected.beats.times_s, sorted([*jittered_s, extra_s]))
    # Interval 4 is split in two, and 7 and 8 are joined, with their middle in 8.
    assert (list_indices(detected.is_af), list_indices(~detected.is_labelled)) == ([4, 5, 19], [0, 8])
    assert list_indices(~detected.beats.trusted) == [6, *distrusted]


@pytest.mark.parametrize(("shift_s", "af"), [(-1, [0, 1]), (1, [2, 3])])
def test_a_detector_may_only_jitter_and_intervals_beyond_the_ends_get_the_nearest_label(shift_s, af):
    series = make_series([1] * 4, af=[0, 3])
    detected = augment.add_detector_errors(series, FixedDraws(0.4, deviations=shift_s / 0.004))
    assert_allclose(detected.beats.times_s, np.arange(5) + shift_s, atol=1e-9)
    assert (list_indices(detected.is_af), detected.beats.trusted.all()) == (af, True)


@pytest.mark.parametrize(
    ("position", "faint_probability", "distrusted"),
    [(0.2, 0.002, [4, 5]), (0.4, 0.04, [3, 4, 5, 10, 11]), (1, 0.4, [3, 4, 5, 6, 10, 11])],
)
def test_coughs_and_both_intervals_of_a_faint_beat_are_distrusted(position, faint_probability, distrusted):
    rr_s = np.ones(21)
    rr_s[[10, 12, 13, 14]] = 0.5  # the shortest fifth
    rr_s[16] = 0.75
    coughs = make_fractions(21, 0.12 * position, chosen=4, spared=1)
    faint_beats = make_fractions(21, faint_probability, chosen=[10, 16, 18], spared=13)
    series = make_series(rr_s, untrusted=[20])
    varied = augment.distrust_stretches(series, FixedDraws(position, fractions=[coughs, faint_beats]))
    assert list_indices(~varied.beats.trusted) == [*distrusted, 20]
    assert_allclose(get_rr_s(varied), rr_s)
