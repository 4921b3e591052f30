import antropy
import numpy as np
import pytest
from scipy import signal, stats

from afib.methods import tadi2019

FS = 200
T = np.arange(2000) / FS
RANDOM = np.random.default_rng(0)
NOISE = signal.lfilter([1], [1, -0.8], RANDOM.normal(size=2000))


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
