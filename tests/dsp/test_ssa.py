import numpy as np
import pytest
from scipy import signal

from afib.dsp import ssa

FS = 200
TIMES_S = np.arange(2000) / FS


def make_tone(hz):
    return np.sin(2 * np.pi * hz * TIMES_S + 0.1)


def denoise(x, basis):
    return ssa.reconstruct(x, FS, basis.vectors[basis.is_selected])


def test_ssa_equals_diagonal_averaging_of_the_trajectory_matrix():
    x = signal.lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=2000))
    basis = ssa.compute_basis(x, 20, 0.8, quiet_fraction=1)
    trajectory = np.array([x[start : start + 20] for start in range(1981)]).T
    left, singular_values, right = np.linalg.svd(trajectory, full_matrices=False)
    low_rank = (left[:, basis.is_selected] * singular_values[basis.is_selected]) @ right[basis.is_selected]
    expected = np.array([low_rank[::-1].diagonal(offset).mean() for offset in range(-19, 1981)])
    assert basis.variance_fractions == pytest.approx(singular_values**2 / (singular_values**2).sum())
    assert denoise(x, basis)[20:-20] == pytest.approx(expected[20:-20])


def test_ssa_drops_the_trend_and_the_noise():
    x = TIMES_S / 2 + make_tone(20) + np.random.default_rng(0).normal(0, 0.2, 2000)
    assert (denoise(x, ssa.compute_basis(x, 40, 0.9)) - make_tone(20))[40:-40].std() < 0.08


@pytest.mark.parametrize(("variance_fraction", "component_count"), [(0.3, 1), (0.79, 2), (0.81, 3), (0.95, 4)])
def test_components_are_taken_until_they_hold_the_variance_asked_for(variance_fraction, component_count):
    x = 2 * make_tone(20) + make_tone(45)  # two components with 40% of the variance each, and two with 10%
    basis = ssa.compute_basis(1e-4 * x, 40, variance_fraction)
    assert np.flatnonzero(basis.is_selected).tolist() == list(range(component_count))


def test_a_movement_and_a_gap_do_not_become_the_pattern():
    x = make_tone(20)
    x[1000:1200] += 30 * make_tone(45)[1000:1200]
    x[1500:1600] = np.nan
    denoised = denoise(make_tone(20), ssa.compute_basis(x, 40, 0.9))
    assert denoised[40:-40] == pytest.approx(make_tone(20)[40:-40], abs=1e-6)


@pytest.mark.parametrize("x", [np.ones(39), np.full(100, np.nan)], ids=["too short", "missing"])
def test_without_a_whole_window_there_is_no_component(x):
    basis = ssa.compute_basis(x, 40, 0.9)
    assert not basis.is_selected.any()
    assert basis.variance_fractions.tolist() == [0] * 40


@pytest.mark.parametrize(("cosine", "is_selected"), [(0.69, True), (0.71, False), (-0.71, False)])
def test_a_component_close_to_a_constant_is_a_trend(cosine, is_selected):
    only_window = cosine + np.sqrt(1 - cosine**2) * np.resize([1, -1], 16)
    basis = ssa.compute_basis(only_window, 16, 0.9)
    assert (basis.variance_fractions[0], basis.is_selected[0]) == (pytest.approx(1), is_selected)


@pytest.mark.parametrize(("sample_count", "variance_fractions"), [(19_999, [0.5, 0.5]), (20_000, [1, 0])])
def test_a_long_signal_gives_only_every_other_window(sample_count, variance_fractions):
    basis = ssa.compute_basis(np.arange(sample_count) % 2.0, 2, 0.9)
    assert basis.variance_fractions == pytest.approx(variance_fractions)
