import numpy as np
import pytest
from scipy import signal

import afib
from afib.features.spectral import compute_relative_welch_spectrum
from afib.simulate import simulate


def test_the_spectrum_is_scipys_welch():
    x = np.random.default_rng(0).normal(size=9000).cumsum()
    hz, power = signal.welch(x - x.mean(), 300, np.hamming(128), detrend=False, return_onesided=False)
    in_band = (hz >= 0) & (hz <= 80)
    frequencies_hz, decibels = compute_relative_welch_spectrum(x, 300, 128, 80)
    assert frequencies_hz == pytest.approx(hz[in_band])
    assert decibels == pytest.approx(10 * np.log10(power[in_band] / power[in_band].sum()), abs=0.01)


@pytest.mark.parametrize("classifier", ["trees", "svm"])
@pytest.mark.parametrize("top", ["all", 10, 8, 5])
def test_every_packaged_classifier_ranks_af_above_sinus(classifier, top):
    strips = [simulate(signal="ecg", rhythm=rhythm, rate_bpm=90, fs=300, duration_s=30) for rhythm in ("af", "sinus")]
    analyses = [afib.analyze(strip, "mei2018", {"classifier": classifier, "top": top}) for strip in strips]
    assert analyses[0].probability > analyses[1].probability
    assert len(analyses[0].classifier.features) == ({"trees": 45, "svm": 28}[classifier] if top == "all" else top)


@pytest.mark.parametrize("classifier", ["trees", "svm"])
@pytest.mark.parametrize("top", ["all", 10, 8, 5])
@pytest.mark.parametrize(("record", "verdict"), [("A00004", "af"), ("A00002", "not_af")])
def test_every_packaged_classifier_recalls_a_training_strip(data, classifier, top, record, verdict):
    strip = afib.read(data / "cinc2017" / "training2017" / f"{record}.hea")
    assert afib.analyze(strip, "mei2018", {"classifier": classifier, "top": top}).verdict == verdict


@pytest.mark.parametrize(("record", "verdict"), [("CP-46", "af"), ("CP-06", "not_af")])
@pytest.mark.parametrize("classifier", ["trees", "svm"])
def test_both_classifiers_carry_over_to_another_device(data, classifier, record, verdict):
    strip = afib.read(data / "vhd" / f"{record}.hea", "ecg").edited(range_s=(60, 90))
    assert afib.analyze(strip, "mei2018", {"classifier": classifier}).verdict == verdict
