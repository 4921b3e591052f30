import numpy as np
import pytest
from scipy import signal
from sklearn.metrics import mutual_info_score

import afib
from afib.features import intervals, poincare
from afib.features.spectral import welch_shares
from afib.models import mrmr
from afib.simulate import simulate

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


def test_the_spectrum_is_scipys_welch():
    x = RANDOM.normal(size=9000).cumsum()
    hz, power = signal.welch(x - x.mean(), 300, np.hamming(128), detrend=False, return_onesided=False)
    kept = (hz >= 0) & (hz <= 80)
    found_hz, decibels = welch_shares(x, 300, 128, 80)
    assert found_hz == pytest.approx(hz[kept])
    assert decibels == pytest.approx(10 * np.log10(power[kept] / power[kept].sum()), abs=0.01)


def test_mutual_information_matches_scikit_learn():
    a = RANDOM.integers(4, size=300)
    b = a // 2 + RANDOM.integers(2, size=300)
    assert mrmr.mutual_information(a, b) == pytest.approx(mutual_info_score(a, b))


def test_mrmr_passes_over_a_copy():
    a, b = RANDOM.normal(size=(2, 2000))
    assert mrmr.rank(np.column_stack((RANDOM.normal(size=2000), a, a, b)), (2 * a + b > 0).astype(int), 2) == [1, 3]


@pytest.mark.parametrize("classifier", ["trees", "svm"])
@pytest.mark.parametrize("top", ["all", 10, 8, 5])
def test_every_packaged_classifier_ranks_af_above_sinus(classifier, top):
    strips = [simulate(signal="ecg", rhythm=rhythm, rate_bpm=90, fs=300, duration_s=30) for rhythm in ("af", "sinus")]
    found = [afib.analyze(strip, "mei2018", {"classifier": classifier, "top": top}) for strip in strips]
    assert found[0].probability > found[1].probability
    assert len(found[0].classifier.features) == ({"trees": 45, "svm": 28}[classifier] if top == "all" else top)


@pytest.mark.parametrize("classifier", ["trees", "svm"])
@pytest.mark.parametrize("top", ["all", 10, 8, 5])
@pytest.mark.parametrize(("record", "verdict"), [("A00004", "af"), ("A00001", "not_af")])
def test_every_packaged_classifier_recalls_a_training_strip(data, classifier, top, record, verdict):
    strip = afib.read(data / "cinc2017" / "training2017" / f"{record}.hea")
    assert afib.analyze(strip, "mei2018", {"classifier": classifier, "top": top}).verdict == verdict


@pytest.mark.parametrize(("record", "verdict"), [("CP-46", "af"), ("CP-06", "not_af")])
@pytest.mark.parametrize("classifier", ["trees", "svm"])
def test_both_classifiers_carry_over_to_another_device(data, classifier, record, verdict):
    strip = afib.read(data / "vhd" / f"{record}.hea", "ecg").edited(range_s=(60, 90))
    assert afib.analyze(strip, "mei2018", {"classifier": classifier}).verdict == verdict
