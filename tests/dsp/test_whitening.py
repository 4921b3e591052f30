import numpy as np

from afib.dsp.whitening import whiten

RANDOM = np.random.default_rng(0)


def test_whitening_decorrelates_the_axes():
    mixed = np.array([[1, 0.0], [0.8, 0.6]]) @ RANDOM.normal(size=(2, 6000))
    assert abs(np.corrcoef(whiten(mixed, 100, floor=1e-6))[0, 1]) < 0.03
