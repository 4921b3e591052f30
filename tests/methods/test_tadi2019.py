from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from afib.dsp import filters, ssa
from afib.features import formula
from afib.features.motion_segments import FORMULAS, MotionSegments
from afib.features.table import Feature, FeatureTable
from afib.methods import tadi2019
from afib.methods.tadi2019 import Tadi, TadiSettings
from afib.models import fit
from afib.models.predictors import Linear
from afib.recording import MOTION_CHANNELS, Recording
from afib.results.measurement import Measurement
from tests.features.signals import FS, make_beat_times, make_chest_motion
from tests.models.classifiers import linear_classifier


@pytest.fixture(scope="module")
def motion():
    """Three axes of a small amplitude: 21 s, which hold five segments."""
    return 0.01 * make_chest_motion(make_beat_times("af", 21), 21)[:3]


@pytest.fixture(scope="module")
def measurement(motion):
    """Measured in blocks of two segments."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tadi2019, "_BLOCK_SAMPLES", 1)
        recording = Recording("", "mcg", motion, MOTION_CHANNELS[:3], fs=FS)
        return Tadi().measure(recording, TadiSettings(quality_guard=False))


def test_ssa_runs_on_each_axis_without_its_gravity(motion, measurement):
    without_gravity = motion - ndimage.uniform_filter1d(motion, 801)
    decomposed, basis = measurement.steps["filter"], ssa.compute_basis(without_gravity[1], 40, 0.9)
    np.testing.assert_allclose(decomposed.raw, without_gravity, atol=1e-12)
    expected = ssa.reconstruct(without_gravity[1], FS, basis.vectors[basis.is_selected])
    np.testing.assert_allclose(decomposed.data[1], expected, atol=1e-12)


def test_the_envelope_of_a_sine_is_its_mean_amplitude():
    sine = 3 * np.sin(2 * np.pi * 23 * np.arange(2000) / FS + 0.1)
    assert filters.compute_envelope(sine, FS, 0.25)[100:-100] == pytest.approx(6 / np.pi, rel=0.01)


def test_each_segment_is_measured_upright_and_in_median_envelopes(measurement):
    waves, envelope = (measurement.steps[step].data[1] for step in ("filter", "envelope"))
    waves, envelope = waves / np.median(envelope), envelope / np.median(envelope)
    waves *= np.sign(np.sum(np.clip(waves, -8, 8) ** 3))
    expected = []
    for x in (waves, envelope):
        segments = np.array([x[start : start + 2000] for start in range(0, 2001, 500)])
        expected.append(
            formula.evaluate(FORMULAS, MotionSegments(segments, FS, roll_off=0.85, entropy_hz=40, higuchi_k=10))
        )
    np.testing.assert_allclose(measurement.steps["features"].values[:, 1], np.hstack(expected), rtol=1e-6, atol=1e-9)


def test_the_classifiers_see_the_median_over_the_segments(measurement):
    medians = np.nanmedian(measurement.steps["features"].values, axis=0)
    np.testing.assert_allclose(measurement.features.values, [medians.ravel()])
    assert measurement.features.spans.tolist() == measurement.used_spans.tolist() == [[0, 20]]


@pytest.mark.parametrize(
    ("scores", "verdict", "summary"),
    [
        ([1, -1, 1], "af", "2 of 3 classifiers"),
        ([1, -1, -1], "not_af", "1 of 3 classifiers"),
        ([1], "af", "features look like AF"),
        ([-1], "not_af", "features do not look like AF"),
    ],
)
def test_the_summary_counts_the_classifiers_votes(scores, verdict, summary):
    members = tuple(Linear(np.array([[score]], float), np.zeros(1)) for score in scores)
    classifier = replace(linear_classifier([[1]], "a"), members=members, slopes=np.ones(len(scores)))
    features = FeatureTable((Feature("a", "", ""),), np.ones((1, 1)), np.array([[0.0, 20]]))
    judgement = Tadi().judge(Measurement({}, features), classifier, TadiSettings())
    assert (judgement.verdict, summary in judgement.summary) == (verdict, True)


@pytest.mark.parametrize(
    ("classifier", "expected"),
    [
        ("vote", ["SVC", "RandomForestClassifier", "RobustBoost"]),
        ("ksvm", ["SVC"]),
        ("robustboost", ["RobustBoost"]),
    ],
)
def test_training_fits_the_chosen_classifiers_and_calibrates_them(monkeypatch, classifier, expected):
    monkeypatch.setattr(fit, "fit", lambda rows, estimators, calibrate: (estimators, calibrate))
    rows = fit.TrainingRows(("a",), np.ones((1, 1)), np.array(["af"]), np.zeros(1))
    estimators, calibrate = Tadi().fit(rows, TadiSettings(classifier=classifier))
    assert ([type(estimator).__name__ for estimator in estimators], calibrate) == (expected, True)
