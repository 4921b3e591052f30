import numpy as np
import pytest
from scipy import signal

from afib.dsp import ssa

FS = 200
T = np.arange(2000) / FS
RANDOM = np.random.default_rng(0)
NOISE = signal.lfilter([1], [1, -0.8], RANDOM.normal(size=2000))


def tone(hz, size=1.0):
    return size * np.sin(2 * np.pi * hz * T + 0.1)


def test_ssa_equals_diagonal_averaging_of_the_trajectory_matrix():
    basis = ssa.basis(NOISE, 20, 0.8, calm=1)
    trajectory = np.array([NOISE[i : i + 20] for i in range(1981)]).T
    u, s, vt = np.linalg.svd(trajectory, full_matrices=False)
    part = (u[:, basis.kept] * s[basis.kept]) @ vt[basis.kept]
    expected = np.array([part[::-1].diagonal(k).mean() for k in range(-19, 1981)])
    assert basis.shares == pytest.approx(s**2 / (s**2).sum())
    assert ssa.reconstruct(NOISE, FS, basis.vectors[basis.kept])[20:-20] == pytest.approx(expected[20:-20])


def test_ssa_drops_the_trend_and_the_noise():
    x = T / 2 + tone(20) + RANDOM.normal(0, 0.2, 2000)
    basis = ssa.basis(x, 40, 0.9)
    assert (ssa.reconstruct(x, FS, basis.vectors[basis.kept]) - tone(20))[40:-40].std() < 0.08
