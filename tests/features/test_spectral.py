import numpy as np
import pytest

from afib.common import spans
from afib.features.spectral import spectral_entropy

FS = 100
T = np.arange(1250) / FS


def entropy_of(*tones, floor=0.5):
    x = sum(size * np.sin(2 * np.pi * hz * T) for hz, size in tones)
    return spectral_entropy(x[None], FS, spans.of(), (2, 8), floor).entropy[0]


def test_entropy_of_equal_peaks_is_the_log_of_their_number():
    assert entropy_of((4, 1)) == pytest.approx(0)
    assert entropy_of((2.4, 1), (4, 1), (6.4, 1)) == pytest.approx(np.log(3), abs=1e-3)


def test_entropy_ignores_what_is_under_the_floor_or_outside_the_band():
    assert entropy_of((4, 1), (6.4, 0.5), (12, 9)) == pytest.approx(0)
