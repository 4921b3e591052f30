from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import afib
from afib import methods
from afib.recording import MOTION_CHANNELS, Recording
from afib.simulate import simulate

RANDOM = np.random.default_rng(0)


def pulses(samples, fs, *, even):
    train = np.zeros(samples)
    times_s = np.cumsum(np.ones(200) if even else RANDOM.uniform(0.5, 1.3, 200))
    train[np.round(times_s[times_s < samples / fs - 1] * fs).astype(int)] = 1
    return train


@pytest.mark.parametrize("method", methods.for_signal("ecg"))
@pytest.mark.parametrize("kind", ["spikes", "broad spikes", "square", "sawtooth"])
def test_a_signal_generator_is_no_ecg(kind, method):
    phase = 2 * np.pi * 1.3 * np.arange(7500) / 250
    trace = {
        "spikes": pulses(7500, 250, even=False),
        "broad spikes": np.convolve(pulses(7500, 250, even=True), signal.windows.gaussian(31, 4), "same"),
        "square": signal.square(phase),
        "sawtooth": signal.sawtooth(phase),
    }[kind] + RANDOM.normal(0, 0.01, 7500)
    result = afib.analyze(Recording("test", "ecg", trace[None], ("ecg",), fs=250), method).to_dict()
    assert (result["verdict"], result["heart_rate_bpm"], result["findings"]) == ("unreadable", None, [])


@pytest.mark.parametrize("hz", [9, 16, 31])
@pytest.mark.parametrize("kind", ["knocks", "buzzing"])
def test_a_table_is_no_chest(kind, hz):
    t = np.arange(40) / 100
    ring = np.sin(2 * np.pi * hz * t) * (np.exp(-16 * t) if kind == "knocks" else 1)
    shaking = np.convolve(pulses(6000, 100, even=kind == "buzzing"), ring, "same")
    data = np.outer([0.03, 0.01, 0.1], shaking) + np.c_[[0, 0, 9.81]] + RANDOM.normal(0, 0.005, (3, 6000))
    assert afib.analyze(replace(simulate().select(MOTION_CHANNELS[:3]), data=data)).verdict == "unreadable"
