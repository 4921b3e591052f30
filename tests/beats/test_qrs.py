import numpy as np
import pytest

from afib.beats import qrs
from tests.ecg_signals import FS, draw_waves


@pytest.mark.parametrize(("frequency_hz", "gain"), [(1, 0), (7, 0.5), (15, 1), (30, 0.5), (80, 0)])
def test_the_qrs_band_passes_the_complex_but_neither_t_waves_nor_hiss(frequency_hz, gain):
    filtered = qrs.filter_qrs_band(np.sin(2 * np.pi * frequency_hz * np.arange(4 * FS) / FS), FS)
    assert np.sqrt(2) * filtered[FS:-FS].std() == pytest.approx(gain, abs=0.01)


def test_the_maximum_of_a_complex_lies_within_80_ms_of_its_peak():
    x = np.zeros(400)
    x[[83, 84, 216, 217]] = 9, 1, 2, 9
    assert qrs.compute_qrs_maxima(x, np.array([100, 200, 300]), FS).tolist() == [1, 2, 0]


@pytest.mark.parametrize(
    ("delay_s", "relative_sharpness", "is_kept"),
    [(0.37, 0.29, False), (0.37, 0.31, True), (0.39, 0.29, True), (-0.3, 0.1, True)],
)
def test_a_round_peak_soon_after_a_sharp_one_is_a_t_wave(delay_s, relative_sharpness, is_kept):
    # Over two samples, the second difference of a unit impulse is 2, and that of a triangle four times its slope.
    wave = 200 + round(delay_s * FS)
    x = 5 + relative_sharpness / 2 * np.maximum(20 - np.abs(np.arange(600) - wave), 0)
    x[[200, 500]] += 1
    peaks = np.sort([200, wave, 500])
    assert qrs.drop_t_waves(x, peaks, FS).tolist() == (peaks.tolist() if is_kept else [200, 500])


def test_a_t_wave_is_compared_with_its_complex_past_another_peak():
    x = np.zeros(400)
    peaks = np.array([100, 135, 170])
    x[peaks] = 1, 0.1, 0.2
    assert qrs.drop_t_waves(x, peaks, FS).tolist() == [100]


def test_peaks_are_aligned_to_a_fraction_of_a_sample():
    true_positions = FS * np.arange(1, 10) + np.array([0, 0.3, 0, -0.4, 0, 0.2, 0, -0.1, 0])
    x = draw_waves(true_positions / FS, 10)
    detected = FS * np.arange(1, 10) + np.array([0, 5, -5, 19, -19, 1, 12, -12, 8])
    peaks, offsets, correlation = qrs.align_peaks(x, qrs.filter_qrs_band(x, FS), detected, FS)
    assert peaks + offsets == pytest.approx(true_positions, abs=0.02)
    assert correlation == pytest.approx(np.ones(9), abs=0.02)


@pytest.mark.parametrize("direction", [-1, 1])
def test_alignment_moves_a_peak_less_than_100_ms(direction):
    x = draw_waves(np.arange(1, 10), 10)
    detected = FS * np.arange(1, 10)
    detected[4] -= direction * 21
    peaks, offsets, _ = qrs.align_peaks(x, qrs.filter_qrs_band(x, FS), detected, FS)
    assert (peaks[4] - detected[4], offsets[4]) == (direction * 19, direction * 0.5)


@pytest.mark.parametrize(("correlation", "shift_samples"), [(0.51, 0), (0.49, 10)])
def test_a_beat_of_another_shape_goes_to_its_steepest_point(correlation, shift_samples):
    detected, phase = FS * np.arange(1, 8), 2 * np.pi * np.arange(49) / 49
    x, qrs_band = np.zeros(8 * FS), np.zeros(8 * FS)
    for peak in detected:
        x[peak - 20 : peak + 29] = np.sin(phase)
    x[780:829] = correlation * np.sin(phase) + np.sqrt(1 - correlation**2) * np.cos(phase)
    qrs_band[detected], qrs_band[810] = 1, -2
    peaks, _, correlations = qrs.align_peaks(x, qrs_band, detected, FS)
    assert correlations == pytest.approx([1, 1, 1, correlation, 1, 1, 1])
    assert (peaks - detected).tolist() == [0, 0, 0, shift_samples, 0, 0, 0]


def test_alignment_keeps_peaks_inside_the_signal():
    x = draw_waves([0.04, 1, 2, 3, 3.96], 4)
    peaks, _, _ = qrs.align_peaks(x, qrs.filter_qrs_band(x, FS), np.array([0, 200, 400, 600, 799]), FS)
    assert 0 <= peaks.min() < peaks.max() < len(x)


def test_peaks_in_a_flat_signal_are_dropped_without_dividing_by_zero():
    _, offsets, correlation = qrs.align_peaks(np.zeros(800), np.zeros(800), np.array([200, 400, 600]), FS)
    assert offsets.tolist() == [0, 0, 0]
    assert not len(qrs.select_plausible_peaks(np.arange(3.0), np.zeros(3), correlation))


def list_dropped(*extra_peaks, beats_s=range(21)):
    """Return the times of the peaks that are dropped. An extra one has a time, a relative slope and a correlation."""
    times_s, slopes, correlation = np.array(sorted([*((time_s, 1, 1) for time_s in beats_s), *extra_peaks]), float).T
    return np.delete(times_s, qrs.select_plausible_peaks(times_s, 7 * slopes, correlation)).tolist()


WITHOUT_BEAT_10_S = [*range(10), *range(11, 21)]


@pytest.mark.parametrize(
    ("slope", "correlation", "dropped"),
    [(0.31, 0.5, []), (0.29, 0.5, [10]), (0.16, 0.8, [10]), (0.16, 0.81, []), (0.14, 1, [10])],
)
def test_a_faint_peak_needs_the_shape_of_a_beat(slope, correlation, dropped):
    assert list_dropped((10, slope, correlation), beats_s=WITHOUT_BEAT_10_S) == dropped


@pytest.mark.parametrize(("pattern", "kept_count"), [([1, 0.1, 1, 0.1, 0.1], 6), ([1, 0.1, 0.1], 15)])
def test_faint_peaks_are_measured_against_the_steepest_third(pattern, kept_count):
    indices = qrs.select_plausible_peaks(np.arange(45.0), np.resize(pattern, 45), np.ones(45))
    assert np.count_nonzero((indices >= 15) & (indices < 30)) == kept_count


@pytest.mark.parametrize(("run_length", "is_kept"), [(9, False), (10, True)])
def test_a_long_run_of_small_complexes_sets_its_own_level(run_length, is_kept):
    slopes = np.ones(40)
    slopes[15 : 15 + run_length] = 0.1
    indices = qrs.select_plausible_peaks(np.arange(40.0), slopes, np.ones(40))
    assert (19 in indices) == is_kept


@pytest.mark.parametrize("direction", [-1, 1])
@pytest.mark.parametrize(
    ("distance_s", "slope", "is_dropped"),
    [(0.19, 0.9, True), (0.21, 0.9, False), (0.35, 0.44, True), (0.35, 0.46, False), (0.37, 0.44, False)],
)
def test_a_weaker_peak_close_beside_a_complex_is_dropped(direction, distance_s, slope, is_dropped):
    time_s = 10 + direction * distance_s
    assert list_dropped((time_s, slope, 1)) == ([time_s] if is_dropped else [])


@pytest.mark.parametrize(
    ("extra_peaks", "dropped"),
    [
        pytest.param([(9.9, 1, 1)], [10], id="the later of two equals"),
        pytest.param([(9.9, 1, 0.9)], [9.9], id="the less typical"),
        pytest.param([(9.9, 5, 0.9)], [9.9], id="however steep it is"),
        pytest.param([(10.1, 0.5, 1), (10.19, 0.9, 1)], [10.1, 10.19], id="until none is too close"),
    ],
)
def test_which_peak_in_a_refractory_period_is_dropped(extra_peaks, dropped):
    assert list_dropped(*extra_peaks) == dropped


def test_three_peaks_are_enough_to_drop_one():
    assert list_dropped((1.1, 0.9, 1), beats_s=[0, 1]) == [1.1]
    assert list_dropped((1.1, 0.9, 1), beats_s=[1]) == []


@pytest.mark.parametrize(("slope", "dropped"), [(0.91, []), (0.89, [9.3])])
def test_a_very_early_inverted_beat_is_kept_if_it_is_steep(slope, dropped):
    assert list_dropped((9.3, slope, -0.9), beats_s=WITHOUT_BEAT_10_S) == dropped


@pytest.mark.parametrize(
    ("correlation", "relative_rr", "dropped"), [(0.79, 1, [8.4]), (0.81, 1, []), (0, 1.14, [8.4]), (0, 1.16, [])]
)
def test_an_atypical_spike_that_leaves_the_rhythm_as_it_was_is_dropped(correlation, relative_rr, dropped):
    beats_s = 0.8 * np.concatenate((np.arange(11), np.arange(10, 20) + relative_rr))
    assert list_dropped((8.4, 1, correlation), beats_s=beats_s) == dropped


def test_a_spike_must_differ_from_both_neighbours():
    assert list_dropped((10, 1, 0.6), (10.5, 1, 0.5), beats_s=WITHOUT_BEAT_10_S) == []
    assert list_dropped((9.5, 1, 0.5), (10, 1, 0.6), beats_s=WITHOUT_BEAT_10_S) == []
