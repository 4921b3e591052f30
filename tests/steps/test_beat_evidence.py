import numpy as np
import pytest

from afib.recording import Beats
from afib.steps.beat_evidence import compute_unevenness


@pytest.mark.parametrize(
    ("log_rr", "unevenness"),
    [
        ([0, 0.5] * 10, 0),
        (0.024 * np.arange(20), 0),
        (0.0425 * np.arange(20), 0.5),
        (0.061 * np.arange(20), 1),
        ([0] * 9 + [-0.4, 0.3] + [0] * 9, 0),  # a single premature beat
        ([0] * 8 + [-0.4, 0.3, -0.2] + [0] * 9, 1),
    ],
)
def test_a_pulse_is_uneven_unless_it_is_steady_or_alternates(log_rr, unevenness):
    intervals = Beats.from_times(np.cumsum([0, *np.exp(log_rr)])).interval_spans
    assert compute_unevenness(intervals)[10] == pytest.approx(unevenness)
