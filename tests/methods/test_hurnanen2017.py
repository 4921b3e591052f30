from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage, signal, stats

import afib
from afib.features.intervals import compute_median_change
from afib.lab.protocols.hurnanen2017 import compute_majority_accuracy
from afib.methods.hurnanen2017 import Hurnanen, HurnanenSettings
from afib.models.fit import TrainingRows
from afib.recording import MOTION_CHANNELS, Recording
from afib.simulate import simulate
from tests.features.signals import FS, make_beat_times, make_chest_motion


def measure(channels=MOTION_CHANNELS, **settings):
    data = make_chest_motion(make_beat_times("af", 16), 16)[: len(channels)]
    settings = HurnanenSettings(quality_guard=False, artefact_threshold=10, **settings)
    return Hurnanen().measure(Recording("", "mcg", data, channels, fs=FS), settings)


def test_the_two_features_of_a_segment():
    measurement = measure(fastest_bpm=150)
    filtered, cycles = measurement.steps["filter"].data[0], measurement.steps["cycles"]
    cardiac = (filtered - ndimage.median_filter(filtered, 25))[:2500]
    rectified = np.maximum(cardiac * np.sign(np.sum(cardiac**3)), 0)
    power = signal.periodogram(rectified, FS, np.hamming(2500), detrend=False)[1][25:101]  # 2 to 8 Hz
    entropy = stats.entropy(power[power >= power.max() / 6])
    log_hrv = np.log(1 + np.median(abs(np.diff(1000 * cycles.lengths_s))))
    assert measurement.features.values == pytest.approx(np.array([[entropy, log_hrv]]))
    assert cycles.min_cycle_s == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("channels", "axis", "expected"),
    [(MOTION_CHANNELS, "auto", "acc_z"), (MOTION_CHANNELS[3:], "auto", "gyro_z"), (MOTION_CHANNELS, "acc_x", "acc_x")],
)
def test_the_axis_through_the_chest_is_preferred(channels, axis, expected):
    assert measure(channels, axis=axis).steps["filter"].channels == (expected,)


def test_an_axis_that_the_recording_lacks_is_refused():
    with pytest.raises(afib.AfibError, match="has no gyro_x"):
        measure(MOTION_CHANNELS[:3], axis="gyro_x")


def test_the_line_is_fitted_by_least_squares_as_if_the_classes_were_equally_common():
    values = np.array([[1.0, 0], [1, 0], [1, 0], [1, 0], [5, 0]])
    rows = TrainingRows(("entropy", "log_hrv"), values, np.array(4 * ["not_af"] + ["af"]), np.arange(5))
    classifier = Hurnanen().fit(rows, HurnanenSettings(features="entropy"))
    assert classifier.score(np.array([[1.0], [3], [5]])) == pytest.approx([-1, 0, 1], abs=1e-6)


def test_hrv_is_the_median_absolute_change():
    assert compute_median_change(np.array([800, 900, 850, 1600, 830])) == 425


def test_the_chance_of_a_right_majority():
    assert compute_majority_accuracy(segments=4, correct=2, voters=3) == pytest.approx(0.5)
    assert compute_majority_accuracy(segments=5, correct=4, voters=3) == pytest.approx(1)


@pytest.mark.parametrize("features", ["both", "entropy", "hrv"])
@pytest.mark.parametrize(("rhythm", "verdict"), [("af", "af"), ("flutter", "not_af")])
def test_each_choice_of_features_tells_af_from_a_regular_rhythm(features, rhythm, verdict):
    recording = simulate(rhythm=rhythm, duration_s=90)
    assert afib.analyze(recording, "hurnanen2017", {"features": features}).verdict == verdict


@pytest.mark.parametrize("votes", [1, 3, 5])
def test_as_many_segments_vote_as_asked(votes):
    analysis = afib.analyze(simulate(rhythm="af", duration_s=120), "hurnanen2017", {"votes": votes})
    assert ("the one that votes" if votes == 1 else f"of {votes} voting") in analysis.reasons[0]


def test_sign_and_unit_change_nothing():
    recording = simulate(rhythm="af")
    expected = afib.analyze(recording, "hurnanen2017").probability
    flipped = replace(recording, data=recording.data * -102)
    assert afib.analyze(flipped, "hurnanen2017").probability == pytest.approx(expected)


def test_changed_settings_are_named_in_a_warning():
    analysis = afib.analyze(simulate(), "hurnanen2017", {"low_hz": 2, "votes": 3})
    assert analysis.unfitted_settings == ["Low cut is 2 Hz, not 1 Hz"]
    assert "Low cut" in analysis.warnings[-1]
