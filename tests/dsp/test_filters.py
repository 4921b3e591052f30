import numpy as np
import pytest
from scipy import signal

from afib.common import spans
from afib.dsp import filters

FS = 200
T = np.arange(40 * FS) / FS


def tone(hz):
    return np.sin(2 * np.pi * hz * T)


def test_brick_wall_keeps_the_band_and_nothing_else():
    filtered = filters.brick_wall(9.8 + tone(0.5) + tone(10) + tone(46), FS, 1, 45)
    middle = slice(10 * FS, -10 * FS)  # an ideal filter rings for seconds at the ends
    assert filtered[middle] == pytest.approx(tone(10)[middle], abs=0.02)


@pytest.mark.parametrize("apply", [filters.brick_wall, filters.band_pass])
def test_filters_do_not_reach_across_a_gap(apply):
    x, louder = tone(10), tone(10)
    x[3000:3200] = louder[3000:3200] = np.nan
    louder[3200:] *= 100
    assert apply(x, FS, 1, 45)[:3000] == pytest.approx(apply(louder, FS, 1, 45)[:3000])
    assert np.isnan(apply(x, FS, 1, 45)).sum() == 200


def test_rms_of_a_sine():
    assert filters.moving_rms(3 * tone(10), FS, 0.5)[FS:-FS] == pytest.approx(3 / 2**0.5, rel=0.01)


def test_median_removal_matches_scipy():
    x = np.random.default_rng(0).normal(size=1000)
    assert filters.remove_median(x, FS, 0.125)[20:-20] == pytest.approx((x - signal.medfilt(x, 25))[20:-20])


def test_resampling_keeps_the_signal_and_the_gap():
    x = 5 + tone(3)
    x[2000:2400] = np.nan
    y, fs = filters.resample(x[None], FS, 125)
    assert spans.from_mask(np.isnan(y[0]), fs).tolist() == [[10, 12]]
    assert y[0, 2000:4000] == pytest.approx(5 + np.sin(2 * np.pi * 3 * np.arange(2000, 4000) / fs), abs=0.01)


def test_the_band_pass_is_scipys_run_both_ways():
    x = np.random.default_rng(0).normal(5, 1, (2, 900))
    sections = signal.butter(2, (3, 20), "bandpass", fs=100, output="sos")
    assert filters.band_pass(x, 100, 3, 20) == pytest.approx(signal.sosfiltfilt(sections, x), abs=1e-9)
