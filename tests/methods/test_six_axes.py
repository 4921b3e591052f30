"""What `lahdenoja2018` and `tadi2019` have in common."""

from dataclasses import replace

import pytest

import afib
from afib.recording import MOTION_CHANNELS
from afib.simulate import simulate

METHODS = ["lahdenoja2018", "tadi2019"]


@pytest.mark.parametrize(("method", "each_axis"), [("lahdenoja2018", 18), ("tadi2019", 92)])
@pytest.mark.parametrize("channels", [MOTION_CHANNELS, MOTION_CHANNELS[:3], MOTION_CHANNELS[3:]])
def test_the_model_follows_the_sensors(method, each_axis, channels):
    analysis = afib.analyze(simulate(rhythm="af").select_channels(channels), method)
    assert len(analysis.classifier.features) == each_axis * len(channels)
    assert analysis.verdict == "af"
    assert len(analysis.explanation.contributions) <= 10


@pytest.mark.parametrize("method", METHODS)
def test_sign_and_unit_change_nothing(method):
    recording = simulate(rhythm="af")
    expected = afib.analyze(recording, method).probability
    rescaled = replace(recording, data=-57.3 * recording.data)
    assert afib.analyze(rescaled, method).probability == pytest.approx(expected, abs=1e-3)
