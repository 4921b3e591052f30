import numpy as np
import pytest
from scipy import signal, stats

from afib.methods.lahdenoja2018 import FEATURES, Lahdenoja, LahdenojaSettings, compute_band_tprs
from afib.recording import MOTION_CHANNELS, Recording

FS = 200
T = np.arange(2000) / FS


def tone(hz):
    return np.sin(2 * np.pi * hz * T + 0.1)


def pulses(times_s):
    return np.exp(-(((T[:, None] - times_s) / 0.02) ** 2)).sum(axis=1)


def approximate_entropy(x):
    """Pincus's definition, with patterns of two samples and a tolerance of 0.2 standard deviations."""

    def mean_log_share_of_matches(length):
        patterns = np.lib.stride_tricks.sliding_window_view(x, length)
        return np.mean([np.log(np.mean(abs(patterns - pattern).max(axis=1) <= 0.2 * x.std())) for pattern in patterns])

    return mean_log_share_of_matches(2) - mean_log_share_of_matches(3)


def test_each_band_turns_twice_a_cycle():
    tones_hz = np.array([1.5, 3, 7, 14, 30])
    x = sum(tone(hz) * (1 + 0.5 * tone(0.3)) for hz in tones_hz)
    smoothed, plain = compute_band_tprs(x, FS, LahdenojaSettings(smoother_s=1))
    assert np.array(plain) == pytest.approx(2 * tones_hz / FS, abs=0.001)
    # The envelope turns with the swell, and with what the smoother leaves of the ripple.
    assert all(2 * 0.3 / FS <= slow < fast / 10 for slow, fast in zip(smoothed[3:], plain[3:], strict=True))


def test_the_features_of_a_segment():
    noise = signal.lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=2000))
    x = pulses(np.cumsum(np.random.default_rng(1).uniform(0.6, 0.95, 14))) + 0.01 * noise
    recording = Recording("", "mcg", np.tile(x, (3, 1)), MOTION_CHANNELS[:3], fs=FS)
    method = Lahdenoja()
    steps = method.measure(recording, method.settings_type(quality_guard=False, artefact_threshold=10)).steps
    values = dict(zip((feature.name for feature in FEATURES), steps["features"].values[0, 0], strict=True))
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
    smoothed, plain = compute_band_tprs(filtered, FS, LahdenojaSettings())
    expected |= {f"tpr{number}": tpr for number, tpr in zip((2, 4, 5, 6, 7), smoothed, strict=True)}
    expected |= {f"tpr{number}": tpr for number, tpr in zip((3, 8, 9, 10, 11), plain, strict=True)}
    assert steps["cycles"].min_cycle_s == pytest.approx(1 / 3)
    assert (len(values), len(rr)) == (18, 8)
    assert values == pytest.approx(expected, rel=0.005)
    assert values["hr"] == pytest.approx(expected["hr"])


@pytest.mark.parametrize(("hz", "band"), [(1, 0), (2.1, 1), (3.9, 1), (4.1, 2), (31.9, 4)])
def test_a_band_holds_its_lower_edge_and_not_its_upper_one(hz, band):
    background = 1e-3 * sum(map(tone, (1.5, 3, 6, 12, 24)))
    expected_hz = np.array([1.5, 3, 6, 12, 24])
    expected_hz[band] = hz
    settings = LahdenojaSettings(tpr_high_hz=32)  # five octaves
    _, plain = compute_band_tprs(background + tone(hz) + tone(32) + tone(0.9), FS, settings)
    assert np.array(plain) == pytest.approx(2 * expected_hz / FS, abs=0.001)


@pytest.mark.parametrize(("moved_axis", "segment_count"), [(0, 1), (1, 1), (2, 0)])
def test_only_movement_on_the_z_axis_is_an_artefact(moved_axis, segment_count):
    data = np.tile(tone(7), (3, 1))
    data[moved_axis, 900:1100] *= 20
    recording = Recording("", "mcg", data, MOTION_CHANNELS[:3], fs=FS)
    assert (
        len(Lahdenoja().measure(recording, LahdenojaSettings(quality_guard=False)).steps["segments"]) == segment_count
    )
