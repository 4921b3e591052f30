import numpy as np
import pytest

from afib.features import intervals, poincare

RANDOM = np.random.default_rng(0)


@pytest.mark.parametrize("count", [9, 30, 31])
@pytest.mark.parametrize("mean", [0, 800])
def test_hankdist_equals_an_eigendecomposition(count, mean):
    series = RANDOM.normal(mean, 100, count)
    _, vectors = np.linalg.eigh(series[np.add.outer(np.arange(count), np.arange(count)) % count])
    rows = np.abs(np.fft.rfft(vectors, axis=0)).argmax(axis=0)
    found = poincare.hankel_map(series)
    assert found.frequencies.tolist() == rows.tolist()
    assert found.distance == pytest.approx(4 / count**2 * sum(abs(rows[i] - i - 1) for i in range(count // 2)))


def test_hankdist_is_zero_for_a_spectrum_that_only_falls():
    assert poincare.hankel_map(np.arange(31.0)).distance == 0


@pytest.mark.parametrize("signed", [True, False])
def test_ccm_equals_the_determinants(signed):
    rr = RANDOM.normal(800, 100, 40)
    areas = np.array([np.linalg.det([[*rr[i + k : i + k + 2], 1] for k in range(3)]) / 2 for i in range(37)])
    ellipse = np.pi * np.prod(intervals.poincare(rr[:-1], rr[1:]))
    assert poincare.complex_correlation(rr, signed=signed) == pytest.approx(
        np.mean(areas if signed else abs(areas)) / ellipse
    )


def test_afev_by_hand():
    assert poincare.af_evidence(np.full(20, 800.0)).value == -18
    # One premature beat makes four points off the origin.
    once = poincare.af_evidence(np.array([800.0, 800, 800, 610, 900, 800, 800, 800]))
    assert (once.irregularity, once.origin, once.premature) == (4, 2, 0)
    repeated = poincare.af_evidence(np.tile([800.0, 800, 800, 610, 900], 6))
    assert repeated.irregularity == 4
    assert repeated.value < 0 < poincare.af_evidence(RANDOM.uniform(550, 950, 30)).value
