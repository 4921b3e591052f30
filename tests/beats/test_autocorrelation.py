import numpy as np
import pytest

from afib.beats.autocorrelation import cycle_lengths
from afib.common import spans

FS = 100
T = np.arange(1250) / FS


def test_cycle_lengths_of_a_pulse_train():
    pulses = np.exp(-(((T % 0.9 - 0.2) / 0.02) ** 2))
    assert cycle_lengths(pulses[None], FS, spans.of()).lengths_s == pytest.approx(np.full((1, 11), 0.9), abs=1.1 / FS)


def test_correlation_matches_numpy():
    x = np.random.default_rng(0).normal(size=1250)
    expected = np.correlate(x[100:350], x[100:250], "full")[149:]
    assert cycle_lengths(x[None], FS, spans.of()).correlation[0, 1] == pytest.approx(expected / expected[0], abs=1e-6)
