import numpy as np
import pytest
from scipy import signal

from afib.hrv import dfa


def test_dfa_tells_noise_from_a_random_walk():
    noise = np.random.default_rng(0).normal(size=20000)
    assert dfa.compute_scaling_exponent(noise, range(4, 17)) == pytest.approx(0.58, abs=0.05)  # short boxes lift it
    assert dfa.compute_scaling_exponent(noise.cumsum(), range(4, 17)) == pytest.approx(1.5, abs=0.05)


@pytest.mark.parametrize(
    ("box_lengths", "shortest", "longest"), [(dfa.SHORT_TERM_BOX_LENGTHS, 4, 16), (dfa.LONG_TERM_BOX_LENGTHS, 16, 64)]
)
def test_the_exponent_equals_that_of_boxes_detrended_by_scipy(box_lengths, shortest, longest):
    rr_ms = np.random.default_rng(0).normal(800, 0.5, 300)
    profile, lengths = np.cumsum(rr_ms), np.arange(shortest, longest + 1)
    fluctuations = [signal.detrend(np.resize(profile, (300 // length, length))).std() for length in lengths]
    slope, _ = np.polyfit(np.log(lengths), np.log(fluctuations), 1)
    assert dfa.compute_scaling_exponent(rr_ms, box_lengths) == pytest.approx(slope)


def test_intervals_that_differ_only_by_rounding_have_no_exponent():
    assert np.isnan(dfa.compute_scaling_exponent(1000 * np.diff(0.9 * np.arange(200)), range(4, 17)))
