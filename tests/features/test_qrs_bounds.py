import numpy as np
import pytest

from afib.features.ecg.qrs_bounds import QrsBounds
from afib.features.ecg.strips import Strips
from afib.recording import Beats
from tests.features import signals

TIMES_S = np.arange(0.5, 180, 1.0)


def measure(strip_spans):
    """The complexes are Gaussians, whose deviation doubles from 10 ms at 90 s."""
    x = signals.make_waves(TIMES_S[:90], 180, 0.01, 1) + signals.make_waves(TIMES_S[90:], 180, 0.02, 1)
    return QrsBounds(Strips(signals.as_ecg_beats(x, TIMES_S), Beats.from_times(TIMES_S), np.array(strip_spans)), [])


def test_each_strip_has_the_bounds_of_its_own_complexes():
    bounds = measure([(150.0, 180.0), (0.0, 30.0), (60.0, 90.0)])
    assert bounds.end_ms == pytest.approx([58, 31, 31], abs=5)
    assert bounds.onset_ms == pytest.approx(-bounds.end_ms, abs=5)


def test_the_other_strips_of_a_batch_change_nothing():
    assert measure([(80.0, 110.0)]).end_ms[0] == measure([(80.0, 110.0), (20.0, 50.0)]).end_ms[0]
