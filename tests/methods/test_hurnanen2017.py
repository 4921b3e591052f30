from dataclasses import replace

import numpy as np
import pytest

import afib
from afib.beats.autocorrelation import cycle_lengths
from afib.common import spans
from afib.features.intervals import median_change
from afib.features.spectral import spectral_entropy
from afib.lab.protocols.hurnanen2017 import majority_right
from afib.simulate import simulate

FS = 100
T = np.arange(1250) / FS


def entropy_of(*tones, floor=0.5):
    x = sum(size * np.sin(2 * np.pi * hz * T) for hz, size in tones)
    return spectral_entropy(x[None], FS, spans.of(), (2, 8), floor).entropy[0]


def test_entropy_of_equal_peaks_is_the_log_of_their_number():
    assert entropy_of((4, 1)) == pytest.approx(0)
    assert entropy_of((2.4, 1), (4, 1), (6.4, 1)) == pytest.approx(np.log(3), abs=1e-3)


def test_entropy_ignores_what_is_under_the_floor_or_outside_the_band():
    assert entropy_of((4, 1), (6.4, 0.5), (12, 9)) == pytest.approx(0)


def test_cycle_lengths_of_a_pulse_train():
    pulses = np.exp(-(((T % 0.9 - 0.2) / 0.02) ** 2))
    assert cycle_lengths(pulses[None], FS, spans.of()).lengths_s == pytest.approx(np.full((1, 11), 0.9), abs=1.1 / FS)


def test_correlation_matches_numpy():
    x = np.random.default_rng(0).normal(size=1250)
    expected = np.correlate(x[100:350], x[100:250], "full")[149:]
    assert cycle_lengths(x[None], FS, spans.of()).correlation[0, 1] == pytest.approx(expected / expected[0], abs=1e-6)


def test_hrv_is_the_median_absolute_change():
    assert median_change(np.array([800, 900, 850, 1600, 830])) == 425


def test_the_chance_of_a_right_majority():
    assert majority_right(segments=4, correct=2, voters=3) == pytest.approx(0.5)
    assert majority_right(segments=5, correct=4, voters=3) == pytest.approx(1)


@pytest.mark.parametrize("features", ["both", "entropy", "hrv"])
@pytest.mark.parametrize(("rhythm", "verdict"), [("af", "af"), ("flutter", "not_af")])
def test_each_choice_of_features_tells_af_from_a_regular_rhythm(features, rhythm, verdict):
    recording = simulate(rhythm=rhythm, duration_s=90)
    assert afib.analyze(recording, "hurnanen2017", {"features": features}).verdict == verdict


@pytest.mark.parametrize("votes", [1, 3, 5])
def test_as_many_segments_vote_as_asked(votes):
    analysis = afib.analyze(simulate(rhythm="af", duration_s=120), "hurnanen2017", {"votes": votes})
    assert ("one part" if votes == 1 else f"of {votes} voting") in analysis.reasons[0]


def test_sign_and_unit_change_nothing():
    recording = simulate(rhythm="af")
    expected = afib.analyze(recording, "hurnanen2017").probability
    flipped = replace(recording, data=recording.data * -102)
    assert afib.analyze(flipped, "hurnanen2017").probability == pytest.approx(expected)


def test_changed_settings_are_named_in_a_warning():
    analysis = afib.analyze(simulate(), "hurnanen2017", {"low_hz": 2, "votes": 3})
    assert analysis.unfitted_settings == ["Low cut is 2 Hz, not 1 Hz"]
    assert "Low cut" in analysis.warnings[-1]
