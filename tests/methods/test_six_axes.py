"""The features and steps of `lahdenoja2018` and `tadi2019`, each against a closed form or another library."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, stats

import afib
from afib.dsp import filters
from afib.methods import lahdenoja2018
from afib.recording import MOTION_CHANNELS, Recording
from afib.simulate import simulate

FS = 200
T = np.arange(2000) / FS
NOISE = signal.lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=2000))
METHODS = ["lahdenoja2018", "tadi2019"]


def tone(hz, size=1.0):
    return size * np.sin(2 * np.pi * hz * T + 0.1)


def pulses(times_s, t=T):
    return np.exp(-(((t[:, None] - times_s) / 0.02) ** 2)).sum(axis=1)


def approximate_entropy(x):
    """Pincus's definition, with patterns of two samples and a tolerance of 0.2 standard deviations."""

    def mean_log_share_of_matches(length):
        patterns = np.lib.stride_tricks.sliding_window_view(x, length)
        return np.mean([np.log(np.mean(abs(patterns - pattern).max(axis=1) <= 0.2 * x.std())) for pattern in patterns])

    return mean_log_share_of_matches(2) - mean_log_share_of_matches(3)


def test_the_envelope_of_a_sine_is_its_mean_size():
    assert filters.compute_envelope(tone(23, 3), FS, 0.25)[100:-100] == pytest.approx(6 / np.pi, rel=0.01)


def test_each_band_turns_twice_a_cycle():
    tones_hz = np.array([1.5, 3, 7, 14, 30])
    x = sum(tone(hz) * (1 + 0.5 * tone(0.3)) for hz in tones_hz)
    smoothed, plain = lahdenoja2018.turning_points(x, FS, lahdenoja2018.LahdenojaSettings(smoother_s=1))
    assert np.array(plain) == pytest.approx(2 * tones_hz / FS, abs=0.001)
    # The envelope turns with the swell, and with what the smoother leaves of the ripple.
    assert all(2 * 0.3 / FS <= slow < fast / 10 for slow, fast in zip(smoothed[3:], plain[3:], strict=True))


def test_lahdenojas_features_of_a_segment():
    x = pulses(np.cumsum(np.random.default_rng(1).uniform(0.6, 0.95, 14))) + 0.01 * NOISE
    recording = Recording("", "mcg", np.tile(x, (3, 1)), MOTION_CHANNELS[:3], fs=FS)
    method = lahdenoja2018.Lahdenoja()
    steps = method.measure(recording, method.settings_type(quality_guard=False, artefact_threshold=10)).steps
    values = dict(zip((f.name for f in lahdenoja2018.FEATURES), steps["features"].values[0, 0], strict=True))
    rr, filtered = 1000 * steps["cycles"].lengths_s[0, 0], steps["filter"].data[0]
    cardiac = np.maximum(filtered - signal.medfilt(filtered, 61), 0)
    power = signal.periodogram(cardiac, FS, np.hamming(2000), detrend=False)[1][10:111]
    expected = {
        "hr": np.median(rr) / 5,
        "hrv": np.median(abs(np.diff(rr))),
        "hrv2": np.median(abs(np.diff(np.diff(rr)))),
        "hrv3": np.median(abs(np.diff(abs(np.diff(rr))))),
        "rri_tpr": (1 + np.count_nonzero(np.diff(np.diff(rr) > 0))) / 6,
        "ap_en": approximate_entropy(filtered[::25]),
        "tpr1": (1 + len(signal.argrelmax(filtered)[0]) + len(signal.argrelmin(filtered)[0])) / 1998,
        "sp_ent": stats.entropy(power[power >= power.max() / 6]),
    }
    assert (len(values), len(rr)) == (18, 8)
    assert {name: values[name] for name in expected} == pytest.approx(expected, rel=0.005)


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
    assert afib.analyze(replace(recording, data=-57.3 * recording.data), method).probability == pytest.approx(
        expected, abs=1e-3
    )
