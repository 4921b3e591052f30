from dataclasses import replace

import numpy as np
import pytest

import afib
from afib.features.intervals import compute_median_change
from afib.lab.protocols.hurnanen2017 import compute_majority_accuracy
from afib.simulate import simulate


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
