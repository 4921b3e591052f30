import numpy as np
import pytest
from scipy import signal, stats

from afib.common import spans
from afib.features import spectral

FS = 100
DURATION_S = 12.5


def make_tones(amplitude_by_hz):
    times_s = np.arange(round(DURATION_S * FS)) / FS
    return sum(amplitude * np.sin(2 * np.pi * hz * times_s) for hz, amplitude in amplitude_by_hz.items())


def measure_tones(amplitude_by_hz, floor=0.5, padding=1):
    return spectral.compute_spectral_entropy(
        make_tones(amplitude_by_hz)[None], FS, spans.from_pairs(), (2, 8), floor, padding
    )


def test_entropy_of_equal_peaks_is_the_log_of_their_number():
    assert measure_tones({4: 1}).entropy == pytest.approx(0)
    assert measure_tones({2: 1, 4: 1, 8: 1}).entropy == pytest.approx(np.log(3), abs=1e-3)


def test_entropy_ignores_what_is_under_the_floor_or_outside_the_band():
    result = measure_tones({4: 1, 6.4: 0.5, 12: 3})
    assert result.entropy == pytest.approx(0)
    assert np.interp([4, 6.4, 12], result.hz, result.power[0]) == pytest.approx([1, 0.25, 9], rel=0.01)


def test_power_at_the_floor_counts():
    assert spectral.compute_entropy_above_floor(np.array([4, 2, 1.9]), 0.5) == pytest.approx(np.log(3 / 2 ** (2 / 3)))


def test_padding_adds_its_logarithm_to_the_entropy():
    plain, padded = (measure_tones({4: 1}, floor=0, padding=padding).entropy for padding in (2, 8))
    assert padded - plain == pytest.approx(np.log(4), abs=0.01)


def test_the_welch_spectrum_is_scipys_as_fractions_of_its_sum():
    x = np.random.default_rng(0).normal(3, 1, 1000)
    hz, power = signal.welch(x - x.mean(), 128, np.hamming(64), detrend=False, return_onesided=False)
    shown_hz, decibels = spectral.compute_relative_welch_spectrum(x, 128, 64, 20)
    assert shown_hz == pytest.approx(hz[:11])
    assert decibels == pytest.approx(10 * np.log10(power[:11] / power[:11].sum()))


def test_roll_off_peaks_and_bands_by_hand():
    hz, power = np.arange(8) / 2, np.array([9.0, 1, 3, 3, 0, 4, 0, 0])
    assert (spectral.find_roll_off(hz, power, 0.5), spectral.find_roll_off(hz, power, 0.51)) == (0.5, 1)
    heights, peaks_hz = spectral.find_highest_peaks(hz, power, 3)
    assert (heights.tolist(), peaks_hz.tolist()) == ([4, 3, 0], [2.5, 1, 0])
    assert spectral.compute_band_powers(hz, power, (0.5, 1.5, 3)).tolist() == [2, 3.5]


def test_harmonic_to_noise_ratio_in_closed_form():
    hz, power = spectral.compute_power_spectrum(make_tones({0.4: 5, 4: 1, 8: 1, 10: 0.2, 30: 5}), FS)
    assert spectral.compute_harmonic_to_noise(hz, power, np.array(4.0)) == pytest.approx(10 * np.log10(50), abs=0.05)


@pytest.mark.parametrize(("high_hz", "last_hz"), [(8, 15), (20, 20)])
def test_a_spectrum_is_kept_up_to_15_hz_or_the_end_of_its_band(high_hz, last_hz):
    x = np.random.default_rng(0).normal(size=(1, 256))
    assert spectral.compute_spectral_entropy(x, 128, spans.from_pairs(), (2, high_hz), 0).hz[-1] == last_hz


def test_a_band_holds_both_of_its_edges():
    x = np.random.default_rng(0).normal(size=(1, 128))
    power = np.abs(np.fft.rfft(x[0] * np.hamming(128))[2:9]) ** 2
    result = spectral.compute_spectral_entropy(x / 1000, 128, spans.from_pairs(), (2, 8), 0)
    assert result.entropy == pytest.approx(stats.entropy(power))
    assert result.power[0, 2:9] == pytest.approx(power / power.max())


@pytest.mark.parametrize(
    ("power_by_hz", "decibels"),
    [
        ({2: 99, 2.5: 1, 4.25: 4, 4.5: 1, 20: 16, 20.25: 99}, 10),
        ({4: 1}, 60),
        ({6: 1}, -60),
    ],
)
def test_harmonics_of_4_hz_count_from_above_2_hz_to_20_hz(power_by_hz, decibels):
    hz, power = np.array(list(power_by_hz.items()), float).T
    assert spectral.compute_harmonic_to_noise(hz, power, np.array(4.0)) == pytest.approx(decibels)


def test_a_single_frequency_has_no_spread():
    assert spectral.compute_centroid_and_spread(np.arange(4.0), np.array([0, 0, 5.0, 0])) == (2, 0)
