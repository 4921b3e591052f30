"""A released feature keeps its name and its meaning, because users' model files refer to features by name."""

import numpy as np
import pytest

import afib
from afib import methods
from afib.features import ecg
from afib.features.rhythm import compute_rhythm_features
from afib.recording import MOTION_CHANNELS
from tests.features import released_values, signals


@pytest.mark.parametrize("method", methods.REGISTRY)
def test_every_feature_has_its_released_values(method):
    values, stored_values = released_values.compute_values(method), released_values.read_stored_values()[method]
    changed = released_values.find_changed_features(values, stored_values)
    assert changed == [], "leave these features as they were, and give what is new another name"
    assert values.keys() == stored_values.keys(), "run python -m tests.features.released_values"


def test_the_comparison_notices_a_small_change_a_lost_value_and_a_lost_name():
    stored_values = {"same": [100, None], "moved": [100, 1], "undefined": [100, 1], "renamed": [100, 1]}
    values = {"same": [100.01, np.nan], "moved": [100.1, 1], "undefined": [100, np.nan], "new": [100, 1]}
    assert released_values.find_changed_features(values, stored_values) == ["moved", "undefined", "renamed"]


# The stored values of the next two methods come from given beats, so these tie each method to those features.
def test_mcg_beats_takes_the_rhythm_features_of_its_beats():
    x = signals.make_chest_motion(signals.make_beat_times("sinus", 30), 30)
    measurement = afib.analyze(afib.Recording("", "mcg", x, MOTION_CHANNELS, fs=signals.FS), "mcg-beats").measurement
    expected = compute_rhythm_features(measurement.beats)
    assert measurement.features.names == expected.names
    assert measurement.features.values == pytest.approx(expected.values, nan_ok=True)


def test_ecg_rhythm_takes_the_features_of_its_strips():
    times_s = signals.make_beat_times("sinus", 20)
    recording = afib.Recording("", "ecg", signals.make_ecg(times_s, 20, noise=0.01)[None], ("ecg",), fs=signals.FS)
    table = afib.analyze(recording, "ecg-rhythm").measurement.features
    assert table.features == ecg.FEATURES
    values = dict(zip(table.names, table.values[0], strict=True))
    assert values["rate"] == pytest.approx(60 / np.median(np.diff(times_s)), rel=0.01)
    assert values["p_time"] == pytest.approx(-1000 * signals.P_WAVE_LAG_S, abs=10)
