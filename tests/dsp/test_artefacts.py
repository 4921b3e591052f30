import numpy as np
import pytest

from afib.common import spans
from afib.dsp import artefacts

FS = 200
T = np.arange(40 * FS) / FS


def tone(hz):
    return np.sin(2 * np.pi * hz * T)


def test_only_the_burst_is_an_artefact():
    found = artefacts.rms_artefacts(tone(10) * np.where((T > 20) & (T < 22), 10, 1), FS, 0.5, 2).spans
    assert found == pytest.approx(np.array([[19.75, 22.25]]), abs=0.05)


def test_flat_stretches_become_gaps():
    x = tone(10)
    x[: 5 * FS] = 0.5
    assert spans.from_mask(np.isnan(artefacts.without_flat(x, FS)), FS).tolist() == [[0, 5]]
