import numpy as np
import pytest

from afib.features import intervals


def test_changes_by_hand():
    rr_ms = np.array([800.0, 830, 790, 890, 890])
    assert intervals.compute_median_change(rr_ms) == 35  # of 30, 40, 100 and 0
    assert intervals.compute_median_change(rr_ms, 2) == 100  # of 70, 140 and 100
    assert intervals.compute_rmssd(np.diff(rr_ms)) == pytest.approx(np.sqrt((900 + 1600 + 10_000) / 4))


def test_pnn50_does_not_count_fifty_milliseconds_however_they_were_rounded():
    assert intervals.compute_pnn50(np.array([50, -50 - 1e-9, 50.1, -50.1, 0])) == pytest.approx(40)


def test_sd1_and_sd2_are_the_spreads_of_the_rotated_plot():
    rr_ms = 800 + np.random.default_rng(0).normal(0, 10, 50).cumsum()
    along, across = np.array([[1, 1], [-1, 1]]) / 2**0.5 @ [rr_ms[:-1], rr_ms[1:]]
    assert intervals.compute_poincare_spread(rr_ms[:-1], rr_ms[1:]) == pytest.approx(
        (across.std(ddof=1), along.std(ddof=1))
    )


def test_a_plateau_is_no_turning_point():
    assert intervals.compute_turning_point_ratio(np.array([1.0, 3, 2, 4, 4, 5, 6])) == pytest.approx(2 / 5)


def test_fetal_indices_by_hand():
    indices = intervals.compute_fetal_indices(np.array([1000.0, 500, 750, 1000, 600]))  # 60, 120, 80, 60 and 100 bpm
    relative_changes = np.array([1 / 3, -1 / 5, -1 / 7, 1 / 4])
    angles = np.degrees(np.arctan([1 / 2, 3 / 2, 4 / 3, 3 / 5]))
    assert indices.yeh == pytest.approx(relative_changes.std(ddof=1))
    assert indices.zugaib == pytest.approx(np.mean(np.abs(np.abs(relative_changes) - 0.225)))
    assert indices.huey == pytest.approx(40 + 40)
    assert indices.de_haan == pytest.approx(np.percentile(angles, 75) - np.percentile(angles, 25))
