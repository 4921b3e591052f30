import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from afib.dsp.filters import band_pass
from afib.lab import disturb
from afib.recording import Recording
from tests.lab.fixed_draws import FixedDraws

FS = 100
MINUTES = 4
SAMPLE_COUNT = MINUTES * 60 * FS


class EvenlySpacedDraws(FixedDraws):
    """Several integers are spread over their range, so that bursts can be counted."""

    def integers(self, low, high=None, size=None):
        return super().integers(low, high) if size is None else np.linspace(0, low - 1, size).astype(int)


@pytest.fixture(scope="module")
def recording():
    data = np.random.default_rng(0).normal(size=(3, SAMPLE_COUNT)) * [[1], [3], [0.1]]
    return Recording("", "mcg", data, ("acc_x", "acc_z", "gyro_y"), fs=FS)


@pytest.fixture(scope="module")
def noise():
    return np.random.default_rng(1).normal(size=(3, SAMPLE_COUNT))


def measure_disturbance(name, recording, draws):
    """Return what was added, in multiples of the heart's amplitude on each sensor."""
    disturbed = disturb.DISTURBANCES[name](recording, draws)
    assert disturbed.simulated
    heart = band_pass(recording.data, FS, 3, 45)
    return (disturbed.data - recording.data) / [[heart[:2].std()], [heart[:2].std()], [heart[2].std()]]


def limit_to_band(noise, low_hz, high_hz):
    filtered = band_pass(noise, FS, low_hz, high_hz)
    return filtered / filtered.std()


def repeat_evenly(window, per_minute):
    impulses = np.zeros(SAMPLE_COUNT)
    impulses[np.linspace(0, SAMPLE_COUNT - len(window) - 1, per_minute * MINUTES).astype(int)] = 1
    return np.convolve(impulses, window)[:SAMPLE_COUNT]


@pytest.mark.parametrize(("position", "per_minute", "strength"), [(0, 4, 15), (1, 10, 50)])
def test_coughs_are_short_bursts_of_shaking(recording, noise, position, per_minute, strength):
    coughs = measure_disturbance("coughs", recording, EvenlySpacedDraws(position, deviations=noise))
    assert_allclose(
        coughs / strength, repeat_evenly(np.hanning(60), per_minute) * limit_to_band(noise, 2, 25), atol=1e-9
    )


@pytest.mark.parametrize(("position", "per_minute", "strength", "tone_hz"), [(0, 3, 9, 18), (1, 6, 30, 42)])
def test_buzzes_are_a_tone_that_lasts_a_second(recording, position, per_minute, strength, tone_hz):
    buzzes = measure_disturbance("buzzes", recording, EvenlySpacedDraws(position))
    tone = np.sin(2 * np.pi * tone_hz * np.arange(SAMPLE_COUNT) / FS)
    expected = strength * repeat_evenly(signal.windows.tukey(FS, 0.05), per_minute) * tone
    assert_allclose(buzzes, [expected] * 3, atol=1e-6)


@pytest.mark.parametrize(("position", "strength"), [(0, 1), (1, 3)])
def test_tremor_comes_with_a_slow_sway(recording, noise, position, strength):
    tremor = measure_disturbance("tremor", recording, FixedDraws(position, deviations=noise))
    assert_allclose(tremor / strength, limit_to_band(noise, 7, 12) + limit_to_band(noise, 0.5, 3), atol=1e-9)


@pytest.mark.parametrize(
    ("position", "samples", "fail"),
    [
        pytest.param(0.1, [5], lambda values: values - 57 * 2, id="drops out"),
        pytest.param(0.25, range(33, 101), lambda values: 0, id="sticks"),
        pytest.param(0.6, range(101), lambda values: values + 30 * 2 * 0.5, id="hisses"),
        pytest.param(1, range(71, 101), lambda values: np.nan, id="goes missing"),
    ],
)
def test_one_axis_fails_and_the_others_stay(position, samples, fail):
    data = np.tile(np.resize([5.0, 7.0], 101), (3, 1))  # the steps have a standard deviation of 2
    recording = Recording("", "mcg", data.copy(), ("acc_x", "acc_y", "acc_z"), fs=FS)
    fractions = np.full(101, 0.0071)  # 0.7 dropouts a second are 0.007 a sample
    fractions[5] = 0.0069
    failed = disturb.add_axis_failure(recording, 1, FixedDraws(position, deviations=0.5, fractions=[fractions]))
    assert_allclose(recording.data, data)
    data[1, samples] = fail(data[1, samples])
    assert_allclose(failed.data, data)
    assert failed.simulated
