import numpy as np
import pytest

from afib.beats.autocorrelation import estimate_cycle_lengths
from afib.common import spans

FS = 100


def make_pulses(period_samples, sample_count=1250):
    return np.where(np.arange(sample_count) % period_samples == 20, 1.0, 0.0)


def estimate(x, **options):
    return estimate_cycle_lengths(x[None], FS, spans.from_pairs(), **options)


def test_each_segment_of_each_axis_gets_its_own_cycle_length():
    periods = np.arange(60, 100).reshape(2, 20)  # more segments than are transformed at once
    segments = np.array([[make_pulses(period) for period in row] for row in periods])
    lengths_s = estimate_cycle_lengths(segments, FS, spans.from_pairs(), template_s=1.0).lengths_s
    assert lengths_s.shape == (2, 20, 11)
    # Two cycles can fit as well as one.
    assert np.all(np.round(lengths_s * FS) % periods[..., None] == 0)


def test_cycle_lengths_of_a_pulse_train():
    pulses = np.exp(-(((np.arange(1250) / FS % 0.9 - 0.2) / 0.02) ** 2))
    assert estimate(pulses).lengths_s == pytest.approx(np.full((1, 11), 0.9), abs=1.1 / FS)


@pytest.mark.parametrize(("echo_lag", "expected_s"), [(33, 0.8), (34, 0.34)])
def test_an_echo_within_a_third_of_a_second_is_no_cycle(echo_lag, expected_s):
    x = np.zeros((1, 250))
    x[0, [0, echo_lag, 80]] = 10, 2, 1
    assert estimate_cycle_lengths(x, FS, spans.from_pairs()).lengths_s == pytest.approx(np.array([[expected_s]]))


@pytest.mark.parametrize(("sample_count", "piece_count"), [(347, 1), (349, 2), (350, 2)])
def test_a_last_piece_may_be_a_sample_short(sample_count, piece_count):
    assert estimate(make_pulses(90, sample_count)).lengths_s.shape == (1, piece_count)


@pytest.mark.parametrize(
    ("options", "piece_count", "template_samples", "second_start"),
    [({}, 11, 150, 100), ({"hop_s": 0.4, "template_s": 3}, 26, 250, 40)],
)
def test_correlation_matches_numpy(options, piece_count, template_samples, second_start):
    x = np.random.default_rng(0).normal(size=1250)
    piece = x[second_start : second_start + 250]
    expected = np.correlate(piece, piece[:template_samples], "full")[template_samples - 1 :]
    correlation = estimate(x, **options).correlation
    assert correlation.shape == (1, piece_count, 250)
    assert correlation[0, 1] == pytest.approx(expected / expected[0], abs=1e-6)


def test_a_cycle_is_never_longer_than_a_piece():
    x = np.zeros(250)
    x[[0, 248]] = 1
    assert estimate(x, min_cycle_s=3).lengths_s.tolist() == [[2.49]]
