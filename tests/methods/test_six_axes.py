"""The features and steps of `lahdenoja2018` and `tadi2019`, each against a closed form or another library."""

from dataclasses import replace

import antropy
import numpy as np
import pytest
from scipy import signal, stats
from sklearn.ensemble import AdaBoostClassifier
from sklearn.utils.estimator_checks import parametrize_with_checks

import afib
from afib.dsp import filters, ssa
from afib.methods import lahdenoja2018, tadi2019
from afib.models.robustboost import RobustBoost
from afib.recording import MOTION_CHANNELS, Recording
from afib.simulate import simulate

FS = 200
T = np.arange(2000) / FS
RANDOM = np.random.default_rng(0)
NOISE = signal.lfilter([1], [1, -0.8], RANDOM.normal(size=2000))
METHODS = ["lahdenoja2018", "tadi2019"]


def tone(hz, size=1.0):
    return size * np.sin(2 * np.pi * hz * T + 0.1)


def pulses(times_s, t=T):
    return np.exp(-(((t[:, None] - times_s) / 0.02) ** 2)).sum(axis=1)


def tadi(*segments):
    """Return the 46 features of the last segment."""
    values = tadi2019.describe(np.array(segments), FS, tadi2019.TadiSettings())[-1]
    return {f.name.removeprefix("ssa."): v for f, v in zip(tadi2019.FEATURES[:46], values, strict=True)}


def test_features_that_other_libraries_have():
    thinned = np.ascontiguousarray(NOISE[::5])
    expected = {
        "zcr": antropy.num_zerocross(NOISE - NOISE.mean(), normalize=True),
        "ap_en": antropy.app_entropy(thinned),
        "samp_en": antropy.sample_entropy(thinned),
        "higuchi": antropy.higuchi_fd(NOISE, 10),
        "activity": NOISE.var(),
        "main_peak": NOISE.var(),
        "mobility": antropy.hjorth_params(NOISE)[0],
        "complexity": antropy.hjorth_params(NOISE)[1],
        "skewness": stats.skew(NOISE),
        "kurtosis": stats.kurtosis(NOISE),
        "mean": NOISE.mean(),
        "rms": np.linalg.norm(NOISE) / 2000**0.5,
        "energy_entropy": stats.entropy((NOISE.reshape(10, -1) ** 2).sum(axis=1)),
        "tpr": (1 + len(signal.argrelmax(NOISE)[0]) + len(signal.argrelmin(NOISE)[0])) / 1998,
        "mas": np.median([np.abs(np.fft.fft(frame))[1:].sum() / 40 for frame in NOISE.reshape(-1, 20)]),
    }
    found = tadi(NOISE)
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-6)


def test_spectral_features_of_known_tones():
    sizes = {1: 6, 3: 5, 7: 4, 12: 3, 17: 2, 30: 1}
    found = tadi(sum(tone(hz, size) for hz, size in sizes.items()))
    hz, weights = np.array(list(sizes)), np.array(list(sizes.values()))
    centroid = np.average(hz, weights=weights)
    assert [found[f"peak{n}_hz"] for n in range(1, 7)] == pytest.approx(hz)
    assert [found[f"peak{n}"] / found["peak6"] for n in range(1, 7)] == pytest.approx(weights**2, rel=0.01)
    assert [found[f"band{low}"] for low in (0.5, 1.5, 5, 10, 15)] == pytest.approx(weights[:5] ** 2 / 2, rel=0.01)
    assert found["centroid"] == pytest.approx(centroid, rel=0.01)
    assert found["spread"] == pytest.approx(np.average((hz - centroid) ** 2, weights=weights) ** 0.5, rel=0.02)
    assert found["roll_off"] == pytest.approx(12, abs=0.26)  # the first three tones hold 84.6% of the power


def test_flux_entropy_and_shannon_energy_in_closed_form():
    one, two = tadi(tone(10)), tadi(tone(10) + tone(20))
    assert two["sp_en"] - one["sp_en"] == pytest.approx(np.log(2), abs=0.01)
    assert one["shannon"] == pytest.approx(np.log(2) - 0.5, abs=0.01)
    assert np.isnan(one["flux"])
    assert tadi(tone(10), tone(10))["flux"] == 0
    # A Hamming window spreads a tone over three bins, as 0.23, 0.54 and 0.23.
    assert tadi(tone(10), tone(20))["flux"] == pytest.approx(2 * (0.54**2 + 2 * 0.23**2), rel=0.01)


def test_cycle_features_of_a_pulse_train():
    x = pulses(np.arange(0.35, 10, 0.8))
    found, centred = tadi(x), x - x.mean()
    assert [found[name] for name in ("f0", "hr", "side_lag", "hrv_median")] == pytest.approx([1.25, 75, 0.8, 0])
    assert found["side_peak"] == pytest.approx(centred[160:] @ centred[:-160] / 2000)
    assert (found["rmssd"], found["hrv_power"]) == pytest.approx((0, 0), abs=6)


def test_harmonic_to_noise_ratio_in_closed_form():
    from afib.features.spectral import harmonic_to_noise, power_spectrum

    hz, power = power_spectrum(tone(2) + tone(4) + tone(5, 0.2), FS)
    assert harmonic_to_noise(hz, power, np.array(2.0)) == pytest.approx(10 * np.log10(2 / 0.04), abs=0.05)


def test_ssa_equals_diagonal_averaging_of_the_trajectory_matrix():
    basis = ssa.basis(NOISE, 20, 0.8, calm=1)
    trajectory = np.array([NOISE[i : i + 20] for i in range(1981)]).T
    u, s, vt = np.linalg.svd(trajectory, full_matrices=False)
    part = (u[:, basis.kept] * s[basis.kept]) @ vt[basis.kept]
    expected = np.array([part[::-1].diagonal(k).mean() for k in range(-19, 1981)])
    assert basis.shares == pytest.approx(s**2 / (s**2).sum())
    assert ssa.reconstruct(NOISE, FS, basis.vectors[basis.kept])[20:-20] == pytest.approx(expected[20:-20])


def test_ssa_drops_the_trend_and_the_noise():
    x = T / 2 + tone(20) + RANDOM.normal(0, 0.2, 2000)
    basis = ssa.basis(x, 40, 0.9)
    assert (ssa.reconstruct(x, FS, basis.vectors[basis.kept]) - tone(20))[40:-40].std() < 0.08


def test_the_envelope_of_a_sine_is_its_mean_size():
    assert filters.envelope(tone(23, 3), FS, 0.25)[100:-100] == pytest.approx(6 / np.pi, rel=0.01)


def test_each_band_turns_twice_a_cycle():
    tones_hz = np.array([1.5, 3, 7, 14, 30])
    x = sum(tone(hz) * (1 + 0.5 * tone(0.3)) for hz in tones_hz)
    smoothed, plain = lahdenoja2018.turning_points(x, FS, lahdenoja2018.LahdenojaSettings(smoother_s=1))
    assert np.array(plain) == pytest.approx(2 * tones_hz / FS, abs=0.001)
    # The envelope turns with the swell, and with what the smoother leaves of the ripple.
    assert all(2 * 0.3 / FS <= slow < fast / 10 for slow, fast in zip(smoothed[3:], plain[3:], strict=True))


def test_lahdenojas_features_of_a_segment():
    x = pulses(np.cumsum(RANDOM.uniform(0.6, 0.95, 14))) + 0.01 * NOISE
    recording = Recording("", "mcg", np.tile(x, (3, 1)), MOTION_CHANNELS[:3], fs=FS)
    method = lahdenoja2018.Lahdenoja()
    steps = method.measure(recording, method.settings_type(quality_guard=False, artefact_threshold=10)).steps
    found = dict(zip((f.name for f in lahdenoja2018.FEATURES), steps["features"].values[0, 0], strict=True))
    rr, filtered = 1000 * steps["cycles"].lengths_s[0, 0], steps["filter"].data[0]
    cardiac = np.maximum(filtered - signal.medfilt(filtered, 61), 0)
    power = signal.periodogram(cardiac, FS, np.hamming(2000), detrend=False)[1][10:111]
    expected = {
        "hr": np.median(rr) / 5,
        "hrv": np.median(abs(np.diff(rr))),
        "hrv2": np.median(abs(np.diff(np.diff(rr)))),
        "hrv3": np.median(abs(np.diff(abs(np.diff(rr))))),
        "rri_tpr": (1 + np.count_nonzero(np.diff(np.diff(rr) > 0))) / 6,
        "ap_en": antropy.app_entropy(filtered[::25]),
        "tpr1": (1 + len(signal.argrelmax(filtered)[0]) + len(signal.argrelmin(filtered)[0])) / 1998,
        "sp_ent": stats.entropy(power[power >= power.max() / 6]),
    }
    assert (len(found), len(rr)) == (18, 8)
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(("method", "each_axis"), [("lahdenoja2018", 18), ("tadi2019", 92)])
@pytest.mark.parametrize("channels", [MOTION_CHANNELS, MOTION_CHANNELS[:3], MOTION_CHANNELS[3:]])
def test_the_model_follows_the_sensors(method, each_axis, channels):
    analysis = afib.analyze(simulate(rhythm="af").select(channels), method)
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


@parametrize_with_checks([RobustBoost(n_estimators=20)])
def test_robustboost_is_a_scikit_learn_estimator(estimator, check):
    check(estimator)


def long_servedio(count, random):
    """A problem on which a tenth of wrong labels defeats every convex booster (Long and Servedio 2008)."""
    x = np.ones((count, 21))
    for row, kind in zip(x, random.integers(4, size=count), strict=True):
        if kind == 1:
            row[11:] = -1
        elif kind > 1:
            row[random.choice(11, 6, replace=False)] = row[11 + random.choice(10, 4, replace=False)] = -1
    y = random.choice([-1, 1], count)
    return x * y[:, None], y


def test_robustboost_holds_its_potential_and_bears_the_label_noise_that_defeats_adaboost():
    random = np.random.default_rng(0)
    x, y = long_servedio(800, random)
    noisy = np.where(random.random(800) < 0.1, -y, y)
    robust = RobustBoost(300, error_goal=0.14).fit(x, noisy)
    assert robust.potential(noisy * robust.decision_function(x), robust.time_) == pytest.approx(0.14, abs=0.01)
    test = long_servedio(2000, random)
    assert robust.score(*test) > AdaBoostClassifier(n_estimators=300).fit(x, noisy).score(*test) + 0.05
