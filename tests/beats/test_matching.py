import numpy as np
import pytest

from afib.beats.matching import count_matched_beats


@pytest.mark.parametrize(
    ("detected_s", "reference_s", "expected"),
    [
        pytest.param([1, 2, 3], [1, 2, 3], 3, id="identical"),
        pytest.param([0.75, 2.25], [1, 2], 2, id="at the tolerance, early and late"),
        pytest.param([0.74, 2.26], [1, 2], 0, id="beyond the tolerance"),
        pytest.param([0.9, 1.1], [1, 2], 1, id="two detections of one beat"),
        pytest.param([1.1], [1, 1.25], 1, id="one detection near two beats"),
        pytest.param([3.1, 5, 7], [1, 2, 3, 4, 5], 2, id="missed and extra beats"),
        pytest.param([], [1], 0, id="no detection"),
        pytest.param([1], [], 0, id="no reference"),
    ],
)
def test_each_beat_is_matched_once_within_the_tolerance(detected_s, reference_s, expected):
    assert count_matched_beats(np.array(detected_s, float), np.array(reference_s, float), 0.25) == expected
