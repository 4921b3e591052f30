import warnings

import numpy as np
import pytest
from scipy import signal, stats

from afib.features import formula
from afib.features.motion_segments import FORMULAS, MotionSegments

FS = 200
TIMES_S = np.arange(2000) / FS


def make_tone(hz, amplitude=1.0):
    return amplitude * np.sin(2 * np.pi * hz * TIMES_S + 0.1)


def make_pulses(times_s):
    return np.exp(-(((TIMES_S[:, None] - times_s) / 0.02) ** 2)).sum(axis=1)


def measure_last(*segments):
    """Return the 46 features of the last segment."""
    values = formula.evaluate(
        FORMULAS, MotionSegments(np.array(segments), FS, roll_off=0.85, entropy_hz=40, higuchi_k=10)
    )
    return {feature.name: value for feature, value in zip(FORMULAS, values[-1], strict=True)}


def test_features_that_other_libraries_have():
    noise = signal.lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=2000))
    thinned = noise[::5]
    with warnings.catch_warnings(action="ignore"):
        import neurokit2

        tolerance = 0.2 * thinned.std()
        approximate_entropy, _ = neurokit2.entropy_approximate(thinned, dimension=2, tolerance=tolerance)
        sample_entropy, _ = neurokit2.entropy_sample(thinned, dimension=2, tolerance=tolerance)
        higuchi_dimension, _ = neurokit2.fractal_higuchi(noise, k_max=10)
        complexity, hjorth = neurokit2.complexity_hjorth(noise)
    expected = {
        "zcr": len(neurokit2.signal_zerocrossings(noise - noise.mean())) / 2000,
        "ap_en": approximate_entropy,
        "samp_en": sample_entropy,
        "higuchi": higuchi_dimension,
        "activity": noise.var(),
        "main_peak": noise.var(),
        "mobility": hjorth["Mobility"],
        "complexity": complexity,
        "skewness": stats.skew(noise),
        "kurtosis": stats.kurtosis(noise),
        "mean": noise.mean(),
        "rms": np.linalg.norm(noise) / 2000**0.5,
        "energy_entropy": stats.entropy((noise.reshape(10, -1) ** 2).sum(axis=1)),
        "tpr": (1 + len(signal.argrelmax(noise)[0]) + len(signal.argrelmin(noise)[0])) / 1998,
        "mas": np.median([np.abs(np.fft.fft(frame))[1:].sum() / 40 for frame in noise.reshape(-1, 20)]),
    }
    values = measure_last(noise)
    assert {name: values[name] for name in expected} == pytest.approx(expected, rel=1e-6)


def test_spectral_features_of_known_tones():
    amplitudes = {1: 6, 3: 5, 7: 4, 12: 3, 17: 2, 30: 1}
    values = measure_last(sum(make_tone(hz, amplitude) for hz, amplitude in amplitudes.items()))
    hz, weights = np.array(list(amplitudes)), np.array(list(amplitudes.values()))
    centroid = np.average(hz, weights=weights)
    assert [values[f"peak{n}_hz"] for n in range(1, 7)] == pytest.approx(hz)
    assert [values[f"peak{n}"] / values["peak6"] for n in range(1, 7)] == pytest.approx(weights**2, rel=0.01)
    assert [values[f"band{low}"] for low in (0.5, 1.5, 5, 10, 15)] == pytest.approx(weights[:5] ** 2 / 2, rel=0.01)
    assert values["centroid"] == pytest.approx(centroid, rel=0.01)
    assert values["spread"] == pytest.approx(np.average((hz - centroid) ** 2, weights=weights) ** 0.5, rel=0.02)
    assert values["roll_off"] == pytest.approx(12, abs=0.26)  # the first three tones hold 84.6% of the power


def test_flux_entropy_and_shannon_energy_in_closed_form():
    one_tone, two_tones = measure_last(make_tone(10)), measure_last(make_tone(10) + make_tone(20))
    assert two_tones["sp_en"] - one_tone["sp_en"] == pytest.approx(np.log(2), abs=0.01)
    assert one_tone["shannon"] == pytest.approx(np.log(2) - 0.5, abs=0.01)
    assert np.isnan(one_tone["flux"])
    assert measure_last(make_tone(10), make_tone(10))["flux"] == pytest.approx(0)
    # A Hamming window spreads a tone over three bins, as 0.23, 0.54 and 0.23.
    assert measure_last(make_tone(10), make_tone(20))["flux"] == pytest.approx(2 * (0.54**2 + 2 * 0.23**2), rel=0.01)


def test_cycle_features_of_a_pulse_train():
    x = make_pulses(np.arange(0.35, 10, 0.8))
    values, centred = measure_last(x), x - x.mean()
    assert [values[name] for name in ("f0", "hr", "side_lag", "hrv_median")] == pytest.approx([1.25, 75, 0.8, 0])
    assert values["side_peak"] == pytest.approx(centred[160:] @ centred[:-160] / 2000)
    assert (values["rmssd"], values["hrv_power"]) == pytest.approx((0, 0), abs=6)
