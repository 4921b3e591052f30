import numpy as np
import pytest
from scipy import signal

from afib.common import spans
from afib.dsp import filters

FS = 200
TIMES_S = np.arange(40 * FS) / FS


def make_tone(hz):
    return np.sin(2 * np.pi * hz * TIMES_S)


def make_noise(*shape):
    return np.random.default_rng(0).normal(5, 1, shape)


def test_brick_wall_keeps_the_band_and_nothing_else():
    filtered = filters.brick_wall_band_pass(9.8 + TIMES_S + make_tone(0.5) + make_tone(10) + make_tone(46), FS, 1, 45)
    middle = slice(10 * FS, -10 * FS)  # an ideal filter rings for seconds at the ends
    assert filtered[middle] == pytest.approx(make_tone(10)[middle], abs=0.02)


def test_brick_wall_keeps_the_edges_of_its_band():
    x = make_tone(5) + make_tone(10)
    assert filters.brick_wall_band_pass(x, FS, 5, 10).std() == pytest.approx(1, abs=0.01)


def test_drift_does_not_ring_in_a_brick_wall():
    assert filters.brick_wall_band_pass(TIMES_S, FS, 1, 45) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("apply_filter", [filters.brick_wall_band_pass, filters.band_pass])
def test_filters_do_not_reach_across_a_gap(apply_filter):
    x, louder = make_tone(10), make_tone(10)
    x[3000:3200] = louder[3000:3200] = np.nan
    louder[3200:] *= 100
    assert apply_filter(x, FS, 1, 45)[:3000] == pytest.approx(apply_filter(louder, FS, 1, 45)[:3000])
    assert np.isnan(apply_filter(x, FS, 1, 45)).sum() == 200


@pytest.mark.parametrize("gap_samples", [0, 3])
@pytest.mark.parametrize(("sample_count", "expected"), [(9, np.nan), (10, -1)])
def test_a_stretch_under_a_second_becomes_a_gap(sample_count, expected, gap_samples):
    x = np.append(np.full(gap_samples, np.nan), np.ones(sample_count))
    assert filters.filter_between_gaps(x, 10, np.negative)[gap_samples:] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("band_hz", "effective_band_hz"), [((3, 20), (3, 20)), ((3, 60), (3, 47)), ((19, 20), (16, 20))]
)
def test_the_band_pass_is_scipys_run_both_ways(band_hz, effective_band_hz):
    x = make_noise(2, 900)
    sections = signal.butter(2, effective_band_hz, "bandpass", fs=100, output="sos")
    assert filters.band_pass(x, 100, *band_hz) == pytest.approx(signal.sosfiltfilt(sections, x), abs=1e-9)


def test_a_designed_filter_is_the_band_pass():
    x = make_noise(300)
    assert filters.design_butterworth(100, 3, 20)(x) == pytest.approx(filters.band_pass(x, 100, 3, 20))


def test_channels_are_upright_unless_marked():
    assert not filters.Filtered(np.ones((1, 5)), FS, ("ecg",)).inverted


def test_a_zero_phase_filter_pads_as_asked():
    x, sections = make_noise(300), signal.butter(2, 10, fs=100, output="sos")
    assert filters.ZeroPhaseFilter(sections, 4)(x) == pytest.approx(signal.sosfiltfilt(sections, x, padlen=4) - x[0])


def test_resampling_keeps_the_signal_and_the_gap():
    x = 5 + make_tone(3)
    x[2001:2401] = np.nan
    resampled, fs = filters.resample(x[None], FS, 125)
    assert fs == 125
    assert spans.from_mask(np.isnan(resampled[0]), fs).tolist() == [[10, 12.008]]
    assert resampled[0, 2000:4000] == pytest.approx(5 + np.sin(2 * np.pi * 3 * np.arange(2000, 4000) / fs), abs=0.01)


@pytest.mark.parametrize(
    ("fs", "new_fs"), [(100.9, 100.9), (99.1, 99.1), (102, 102 * 47 / 48), (98.7, 98.7 * 49 / 48), (8000, 100)]
)
def test_resampling_reports_the_exact_rate(fs, new_fs):
    resampled, reported_fs = filters.resample(make_noise(4800), fs, 100)
    assert reported_fs == pytest.approx(new_fs)
    assert len(resampled) == round(4800 * new_fs / fs)


@pytest.mark.parametrize(("fs", "is_untouched"), [(98.9, False), (99.1, True), (100.9, True), (101.1, False)])
def test_samples_within_a_percent_of_the_rate_are_left_untouched(fs, is_untouched):
    x = make_noise(50)
    assert (filters.resample(x, fs, 100)[0] is x) == is_untouched


def test_the_rate_falls_a_thousandfold_at_most():
    assert filters.resample(np.ones(2000), 1e6, 100)[1] == pytest.approx(1000)


def test_an_offset_does_not_ring_at_the_ends_of_a_resampled_signal():
    assert filters.resample(np.full((2, 50), 1000.0), 50, 125)[0] == pytest.approx(np.full((2, 125), 1000), abs=1e-9)


@pytest.mark.parametrize(("sample_count", "new_fs"), [(1, 50), (2, 100)])
def test_a_single_sample_is_not_resampled(sample_count, new_fs):
    assert filters.resample(np.ones(sample_count), 50, 100)[1] == new_fs


def test_gaps_are_filled_with_straight_lines():
    x = np.array([[np.nan, 1, np.nan, np.nan, 4], [np.nan] * 5, [5, 4, 3, 2, 1]])
    assert filters.fill_gaps(x).tolist() == [[1, 1, 2, 3, 4], [0] * 5, [5, 4, 3, 2, 1]]
    assert np.isnan(x).sum() == 8


def test_windows_have_a_middle():
    assert [filters.count_odd_samples(duration_s, 8) for duration_s in (0, 0.375, 0.5, 0.625, 0.75)] == [1, 3, 5, 5, 7]


def test_the_moving_mean_is_centred_and_mirrors_the_ends():
    assert filters.moving_mean(np.array([3.0, 0, 0, 6, 0]), 1, 3) == pytest.approx([2, 1, 2, 2, 2])


def test_rms_of_a_sine():
    assert filters.moving_rms(3 * make_tone(10), FS, 0.5)[FS:-FS] == pytest.approx(3 / 2**0.5, rel=0.01)


def test_the_rms_of_silence_is_zero_even_after_a_loud_stretch():
    x = np.append(1e3 * make_noise(FS), np.zeros(FS))
    assert filters.moving_rms(x, FS, 0.5)[-FS // 2 :] == pytest.approx(0, abs=0.01)


def test_median_removal_matches_scipy():
    x = make_noise(1000)
    assert filters.subtract_moving_median(x, FS, 0.125)[20:-20] == pytest.approx((x - signal.medfilt(x, 25))[20:-20])


def test_channels_are_turned_by_their_clean_samples():
    clean_samples = np.array([[1.0, 1, 1, -2], [-1, -1, -1, 2], [0, 0, 0, 0]])
    assert filters.normalise_polarity(np.full((3, 1), 2), clean_samples).tolist() == [[-2], [2], [2]]


@pytest.mark.parametrize(("window_samples", "expected"), [(3, [6, 2, 2, 4, 2, 0]), (4, [6, 4, 2, 3, 3, 1])])
def test_the_triangular_mean_by_hand(window_samples, expected):
    x = np.array([[8.0, 0, 0, 8, 0, 0]])
    assert filters.triangular_moving_mean(x, window_samples)[0] == pytest.approx(expected, abs=1e-9)


def test_the_envelope_of_an_impulse_is_its_three_windows_convolved():
    x = np.zeros(2 * FS)
    x[FS] = -1
    kernel = np.convolve(np.convolve(np.ones(4), signal.windows.triang(8)), signal.windows.triang(21))
    envelope = filters.compute_envelope(x, FS, 0.1)
    assert envelope[envelope > 1e-12] == pytest.approx(kernel / kernel.sum())
