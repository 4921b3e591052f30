from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from afib.beats.ecg import EcgBeats
from afib.dsp.filters import Filtered
from afib.lab import ecg_variants
from tests.lab.fixed_draws import FixedDraws

FS = 200
TIMES_S = np.arange(10 * FS) / FS
BEATS_S = np.array([0.5, 1.4, 2.7, 3.6, 4.9, 5.8, 7.1, 8.0, 9.3])


def draw_waves(centres_s, width_s):
    return sum(np.exp(-0.5 * ((TIMES_S - centre_s) / width_s) ** 2) for centre_s in centres_s)


def draw_ecg(p_waves_s, complexes_s):
    """Both times are those of the R peak that the wave belongs to."""
    p_waves, t_waves = 0.2 * draw_waves(p_waves_s - 0.18, 0.02), 0.3 * draw_waves(complexes_s + 0.25, 0.04)
    return p_waves + draw_waves(complexes_s, 0.01) + t_waves


def make_beats(ecg, template_correlation=1.0):
    ones = np.ones(len(BEATS_S))
    return EcgBeats(Filtered(ecg[None], FS, ("ecg",)), BEATS_S, ones, template_correlation * ones, ones)


@pytest.fixture
def beats():
    return make_beats(draw_ecg(BEATS_S, BEATS_S))


def test_p_waves_and_complexes_move_to_their_own_new_times_and_the_drift_stays():
    # Some overlap, and some reach beyond the ends.
    p_waves_s, complexes_s = np.array([0.2, 3, 4, 5]), np.array([0, 3, 3.25, 9.995, 10, 10.5])
    drift = 0.1 * TIMES_S
    strip = ecg_variants.rebuild_strip(make_beats(draw_ecg(BEATS_S, BEATS_S) + drift), p_waves_s, complexes_s)
    assert_allclose(strip.data, [draw_ecg(p_waves_s, complexes_s) + drift], atol=1e-5)
    assert (strip.signal, strip.fs, strip.simulated) == ("ecg", FS, True)
    assert strip.reference.beats_s.tolist() == [0, 3, 3.25, 9.995]


@pytest.mark.parametrize(("lag_s", "stays"), [(-0.085, True), (-0.07, False), (0.065, False), (0.08, True)])
def test_noise_stays_except_where_it_would_mark_an_old_complex(lag_s, stays):
    spike = draw_waves([BEATS_S[2] + lag_s], 0.0005)
    new_s = BEATS_S + 0.4
    strip = ecg_variants.rebuild_strip(make_beats(draw_ecg(BEATS_S, BEATS_S) + spike), new_s, new_s)
    assert_allclose(strip.data[0] - draw_ecg(new_s, new_s), spike if stays else 0, atol=1e-5)


def test_block_drops_complexes_and_keeps_every_p_wave(beats):
    strip = ecg_variants.add_block(beats, FixedDraws(0))
    conducted_s = np.delete(BEATS_S, [2, 5, 8])
    assert_allclose(strip.reference.beats_s, conducted_s)
    assert_allclose(strip.data[0], draw_ecg(BEATS_S, conducted_s), atol=1e-5)


@pytest.mark.parametrize(("position", "height", "delay_s", "width_s"), [(0, 0.5, 0.2, 0.03), (1, 1.5, 0.3, 0.055)])
def test_tall_t_waves_are_measured_against_the_median_of_all_complexes(position, height, delay_s, width_s):
    heights = np.arange(1, 10)
    ecg = sum(qrs_height * draw_waves([beat_s], 0.01) for qrs_height, beat_s in zip(heights, BEATS_S, strict=True))
    beats = make_beats(ecg, template_correlation=np.where(heights <= 5, 1, 0.1))
    strip = ecg_variants.add_tall_t_waves(beats, FixedDraws(position))
    # A wave of an even number of samples peaks between two of them.
    assert_allclose(strip.data[0] - ecg, 5 * height * draw_waves(BEATS_S + delay_s - 0.5 / FS, width_s), atol=0.02)
    assert_allclose(strip.reference.beats_s, BEATS_S)


@pytest.mark.parametrize(
    ("mean_rr_s", "expected_rr_s"), [(2.2, [1.8, 2.6] * 2), (0.55, [0.45, 0.65] * 8 + [0.45]), (0.22, [0.26] * 32)]
)
def test_a_new_rate_keeps_the_pattern_down_to_the_refractory_period(beats, mean_rr_s, expected_rr_s):
    strip = ecg_variants.change_rate(beats, 60 / mean_rr_s)
    expected_s = np.cumsum([0.5, *expected_rr_s])
    assert_allclose(strip.reference.beats_s, expected_s)
    assert_allclose(strip.data[0], draw_ecg(expected_s, expected_s), atol=1e-5)


def test_shuffling_keeps_the_intervals_and_the_waves(beats):
    strip = ecg_variants.shuffle_intervals(beats, np.random.default_rng(0))
    times_s = strip.reference.beats_s
    assert not np.allclose(times_s, BEATS_S)
    assert_allclose(np.sort(np.diff(times_s)), np.sort(np.diff(BEATS_S)))
    assert_allclose(strip.data[0], draw_ecg(times_s, times_s), atol=1e-5)


def test_early_atrial_beats_come_early_and_are_followed_by_a_pause():
    rr_s, foci = ecg_variants._simulate_atrial_ectopy(np.ones(400), np.random.default_rng(0))
    is_early = foci >= 0
    follows_early = np.append(False, is_early[:-1])
    assert 0.1 < is_early.mean() < 0.6
    assert 0.5 < np.median(rr_s[is_early]) < 0.82
    assert 1 < np.median(rr_s[follows_early & ~is_early]) < 1.3
    assert (rr_s[~follows_early & ~is_early] == 1).all()


def test_early_atrial_beats_keep_the_complex_and_have_another_p_wave(beats, monkeypatch):
    foci = np.resize([-1, 0], 24)
    monkeypatch.setattr(ecg_variants, "_simulate_atrial_ectopy", lambda *_: (np.where(foci < 0, 1.2, 0.9), foci))
    strip = ecg_variants.add_early_atrial_beats(beats, np.random.default_rng(0))
    peaks = np.round(strip.reference.beats_s * FS).astype(int)
    sinus, early, next_sinus = (strip.data[0, peak - 70 : peak - 15] for peak in peaks[1:4])
    assert_allclose(strip.data[0, peaks], 1, atol=0.01)
    assert_allclose(sinus, next_sinus, atol=1e-4)
    assert 0.04 <= sinus.max() <= 0.2
    assert np.abs(sinus - early).max() > 0.03


def test_p_waves_can_be_moved_as_far_as_in_first_degree_block(beats, monkeypatch):
    monkeypatch.setattr(ecg_variants, "_simulate_atrial_ectopy", lambda *_: (np.full(24, 1.5), np.full(24, -1)))

    def measure_longest_pr_s(*shift_s):
        strips = [ecg_variants.add_early_atrial_beats(beats, np.random.default_rng(i), *shift_s) for i in range(20)]
        peak, window = round(strips[0].reference.beats_s[1] * FS), round(0.6 * FS)
        return max(window - strip.data[0, peak - window : peak - 15].argmax() for strip in strips) / FS

    assert measure_longest_pr_s() < 0.27
    assert measure_longest_pr_s(ecg_variants.LONG_PR_SHIFT_S) > 0.33


@pytest.mark.parametrize("gain", [1e-3, 1e3])
def test_a_holter_copy_is_coarse_but_keeps_the_trace_in_any_unit(beats, gain):
    strip = ecg_variants.rebuild_strip(beats, BEATS_S, BEATS_S)
    copy = ecg_variants.imitate_holter(replace(strip, data=gain * strip.data), np.random.default_rng(0))
    assert (copy.fs, copy.duration_s) == (128, 10)
    assert len(np.unique(copy.data)) < 100
    assert_allclose(copy.data[0] / gain, np.interp(np.arange(1280) / 128, TIMES_S, strip.data[0]), atol=0.12)
