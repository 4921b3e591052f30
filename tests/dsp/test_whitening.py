import numpy as np
import pytest
from scipy import signal

from afib.dsp.whitening import whiten


def make_noise(channel_count):
    return np.random.default_rng(0).normal(size=(channel_count, 6000))


def test_whitening_decorrelates_the_axes():
    mixed = np.array([[1, 0.0], [0.8, 0.6]]) @ make_noise(2)
    assert np.cov(whiten(mixed, 100, regularisation=1e-6)) == pytest.approx(np.eye(2), abs=0.03)


def test_whitening_undoes_a_resonance_without_delay():
    noise = make_noise(1)
    coloured = signal.convolve(noise, [[0.3, 1, 0.3]], "same")
    assert np.corrcoef(whiten(coloured, 100, regularisation=1e-6), noise)[0, 1] > 0.99


def test_a_weak_axis_is_amplified_only_so_far():
    strong, weak = whiten(make_noise(2) * [[1], [0.01]], 100).std(axis=1)
    # The mean power is a half, so a tenth of it adds 0.05 to each axis's.
    assert weak / strong == pytest.approx(0.01 * (1.05 / 0.05) ** 0.5, rel=0.04)


def test_one_axis_is_filtered_by_the_inverse_root_of_welchs_spectrum():
    x = signal.lfilter([1], [1, -0.8], make_noise(1)[0, :600])
    power = signal.welch(x, nperseg=40, detrend=False, return_onesided=False)[1][:21]
    kernel = np.fft.fftshift(np.fft.irfft(1 / np.sqrt(power + 0.1 * power.mean()))) * signal.get_window("hann", 40)
    expected = np.convolve(x, kernel[1:], "same")
    assert whiten(x[None], 100)[0] == pytest.approx(expected / expected.std())
