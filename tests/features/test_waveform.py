import numpy as np
import pytest

from afib.features import waveform


def test_runs_and_crossings_by_hand():
    x = np.array([0.0, 2, 4, 1, 5, 6])
    assert waveform.compute_run_ratio(x) == pytest.approx(3 / 4)
    assert waveform.compute_zero_crossing_rate(x) == pytest.approx(3 / 6)


def test_a_flat_signal_gives_zeros_and_no_warning():
    x = np.zeros(200)
    assert waveform.compute_hjorth_parameters(x) == (0, 0, 0)
    assert waveform.compute_skewness_and_kurtosis(x) == (0, 0)
    assert waveform.compute_energy_entropy(x) == waveform.compute_shannon_energy(x) == 0
    assert waveform.compute_higuchi_dimension(x, 10) == pytest.approx(0, abs=1e-9)


def test_a_straight_line_has_a_dimension_of_one():
    assert waveform.compute_higuchi_dimension(np.arange(200.0), 10) == pytest.approx(1)


@pytest.mark.parametrize(("lag", "is_a_cycle"), [(33, False), (34, True), (200, True), (201, False)])
def test_the_side_peak_lies_between_30_and_180_bpm(lag, is_a_cycle):
    x = np.zeros(1000)
    x[[100, 100 + lag]] = 1
    _, lag_s, _ = waveform.find_autocovariance_peaks(x, 100)
    assert (lag_s == pytest.approx(lag / 100)) == is_a_cycle


def test_a_sample_at_the_mean_and_a_plateau_count_as_not_above():
    assert waveform.compute_zero_crossing_rate(np.array([-1.0, 0, -1, 2])) == pytest.approx(1 / 4)
    assert waveform.compute_run_ratio(np.array([3.0, 2, 2, 1])) == pytest.approx(1 / 2)


def test_samples_after_the_last_whole_frame_are_left_out():
    x = np.random.default_rng(0).normal(size=109)
    assert waveform.compute_energy_entropy(x) == pytest.approx(waveform.compute_energy_entropy(x[:100]))
    assert waveform.compute_median_amplitude_spectrum(x, 100) == pytest.approx(
        waveform.compute_median_amplitude_spectrum(x[:100], 100)
    )
