import numpy as np
import pytest
from scipy import signal
from sklearn.multiclass import OneVsRestClassifier
from sklearn.svm import SVC

import afib
from afib.beats.leads import Leads
from afib.features import poincare
from afib.features.spectral import compute_relative_welch_spectrum
from afib.methods.mei2018 import Mei, MeiSettings, make_estimator
from afib.models.fit import TrainingRows
from afib.simulate import simulate
from afib.steps import ecg_beats
from tests.ecg_signals import FS, as_recording, draw_ecg, make_beats


@pytest.fixture
def measure(monkeypatch):
    """Measure a trace in which the detector finds exactly the given beats."""

    def measure_beats(times_s, trace, **settings):
        r_peaks = make_beats(times_s, trace=trace)
        monkeypatch.setattr(ecg_beats, "find_beats", lambda *_: Leads((r_peaks.filtered,), r_peaks))
        return Mei().measure(as_recording(trace), MeiSettings(quality_guard=False, **settings))

    return measure_beats


@pytest.mark.parametrize("ccm_areas", ["signed", "absolute"])
def test_the_features_of_a_strip_come_from_its_own_intervals_and_samples(measure, ccm_areas):
    times_s = np.cumsum(np.random.default_rng(0).uniform(0.5, 1.1, 110))
    times_s = times_s[times_s < 89.5]
    trace = draw_ecg(times_s, 90)
    measurement = measure(times_s, trace, ccm_areas=ccm_areas)
    rr_ms = 1000 * np.diff(times_s[(times_s >= 30) & (times_s < 60)])
    sd1, sd2 = (np.std((rr_ms[1:] + sign * rr_ms[:-1]) / 2**0.5, ddof=1) for sign in (-1, 1))
    ccm = poincare.compute_complex_correlation(rr_ms, signed=ccm_areas == "signed")
    distances = [poincare.compute_hankel_map(series).distance for series in (rr_ms, np.diff(rr_ms))]
    expected = [2 * (len(rr_ms) + 1), rr_ms.mean(), rr_ms.std(ddof=1), sd1, sd2, sd1 / sd2, ccm]
    expected += [poincare.compute_af_evidence(rr_ms).value, *distances]
    assert measurement.features.values[1, :10] == pytest.approx(expected)
    at_300_hz = signal.resample_poly(trace[30 * FS : 60 * FS], 3, 2)
    _, decibels = compute_relative_welch_spectrum(at_300_hz, 300, 128, 80)
    assert measurement.steps["welch"].decibels[1, :20] == pytest.approx(decibels[:20], abs=0.01)
    groups = [feature.group for feature in measurement.features.features[10:]]
    assert [groups.count(group) for group in dict.fromkeys(groups)] == [2, 5, 28]  # in bands of 2.3 Hz


def test_a_gap_counts_neither_as_an_interval_nor_as_time(measure):
    times_s = np.delete(np.arange(0.5, 20), 10)
    trace = draw_ecg(times_s, 20)
    trace[10 * FS : 11 * FS] = np.nan
    measurement = measure(times_s, trace)
    assert measurement.features.values[0, :2] == pytest.approx([60 * 18 / 19, 1000])
    assert np.flatnonzero(~measurement.beats.trusted).tolist() == [9]


@pytest.mark.parametrize(("beat_count", "is_measured"), [(5, False), (6, True), (7, True)])
def test_a_strip_needs_six_beats(measure, beat_count, is_measured):
    times_s = 0.5 + 1.4 * np.arange(beat_count)
    assert (measure(times_s, draw_ecg(times_s, 10)).features is not None) == is_measured


@pytest.mark.parametrize(("top_hz", "warning_count"), [(95, 0), (100, 0), (105, 1)])
def test_a_rate_too_low_for_the_spectrum_gets_a_warning(measure, top_hz, warning_count):
    times_s = np.arange(0.5, 10)
    assert len(measure(times_s, draw_ecg(times_s, 10), top_hz=top_hz).warnings) == warning_count


@pytest.mark.parametrize("class_count", [2, 3, 4])
def test_the_svm_is_the_documented_one_and_stands_one_class_against_the_rest(class_count):
    x, y = np.random.default_rng(0).normal(size=(40, 5)), np.arange(40) % class_count
    estimator, expected = make_estimator("svm", 5, class_count), OneVsRestClassifier(SVC(C=3, gamma=0.2))
    assert isinstance(estimator, OneVsRestClassifier) == (class_count > 2)
    assert estimator.fit(x, y).decision_function(x) == pytest.approx(expected.fit(x, y).decision_function(x))


@pytest.mark.parametrize(("feature_count", "features_per_split"), [(8, 2), (10, 3), (45, 13)])
def test_each_split_of_the_trees_draws_some_of_the_features(feature_count, features_per_split):
    forest = make_estimator("trees", feature_count, 2).set_params(n_estimators=1)
    (tree,) = forest.fit(np.zeros((2, feature_count)), [0, 1]).estimators_
    assert tree.max_features_ == features_per_split


@pytest.mark.parametrize(("top", "feature_count"), [("all", 7), ("5", 5)])
def test_training_keeps_the_best_features(top, feature_count):
    values = np.random.default_rng(0).normal(size=(60, 7))
    rows = TrainingRows(tuple("abcdefg"), values, np.where(values[:, 6] > 0, "af", "normal"), np.arange(60))
    classifier = Mei().fit(rows, MeiSettings(classifier="svm", top=top))
    assert (len(classifier.features), "g" in classifier.features) == (feature_count, True)
    assert classifier.slopes[0] != 1


def test_the_spectrum_is_scipys_welch():
    x = np.random.default_rng(0).normal(size=9000).cumsum()
    hz, power = signal.welch(x - x.mean(), 300, np.hamming(128), detrend=False, return_onesided=False)
    in_band = (hz >= 0) & (hz <= 80)
    frequencies_hz, decibels = compute_relative_welch_spectrum(x, 300, 128, 80)
    assert frequencies_hz == pytest.approx(hz[in_band])
    assert decibels == pytest.approx(10 * np.log10(power[in_band] / power[in_band].sum()), abs=0.01)


@pytest.fixture(scope="module")
def strips():
    return [simulate(signal="ecg", rhythm=rhythm, rate_bpm=90, fs=300, duration_s=30) for rhythm in ("af", "sinus")]


@pytest.mark.parametrize("classifier", ["trees", "svm"])
@pytest.mark.parametrize("top", ["all", 10, 8, 5])
def test_every_packaged_classifier_ranks_af_above_sinus(strips, classifier, top):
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
