import numpy as np
import pytest

from afib.common import spans
from afib.dsp import artefacts

FS = 200
TIMES_S = np.arange(40 * FS) / FS


def make_tone(hz):
    return np.sin(2 * np.pi * hz * TIMES_S)


def test_only_the_burst_is_an_artefact():
    x = make_tone(10) * np.where((TIMES_S > 20) & (TIMES_S < 22), 10, 1)
    assert artefacts.find_rms_artefacts(x, FS, 0.5, 2).spans == pytest.approx(np.array([[19.75, 22.25]]), abs=0.05)


def test_an_envelope_is_an_artefact_above_the_threshold_and_where_it_is_missing():
    envelope = np.array([2, 2, 8, 2, 8.1, 2, np.nan, 2, 0, 0, 0, 0, 0, 0, 0, 0])  # zeros do not count for the median
    result = artefacts.find_envelope_artefacts(envelope / 8, 2, 4)
    assert result.envelope == pytest.approx(envelope / 2, nan_ok=True)
    assert result.spans.tolist() == [[2, 2.5], [3, 3.5]]


def test_an_envelope_of_zeros_is_one_artefact():
    assert artefacts.find_envelope_artefacts(np.zeros(10), 2, 4).spans.tolist() == [[0, 5]]


@pytest.mark.parametrize(("flat_samples", "gaps"), [(FS, []), (FS + 1, [[1, 2.005]]), (5 * FS, [[1, 6]])])
def test_a_second_without_change_becomes_a_gap(flat_samples, gaps):
    x = make_tone(10)
    x[FS : FS + flat_samples] = 0.5
    assert spans.from_mask(np.isnan(artefacts.blank_flat_stretches(x, FS)), FS).tolist() == gaps
    assert not np.isnan(x).any()


def test_one_flat_channel_is_no_gap():
    assert not np.isnan(artefacts.blank_flat_stretches(np.array([make_tone(10), make_tone(0)]), FS)).any()
