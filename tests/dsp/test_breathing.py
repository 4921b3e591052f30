import numpy as np
import pytest

from afib.dsp.breathing import find_breathing, find_rates_by_piece
from afib.dsp.breathing_coupling import compute_explained_share
from afib.recording import MOTION_CHANNELS

FS = 50
GRAVITY = np.array([[0], [0], [9.81]])
ACCELEROMETER, GYROSCOPE = MOTION_CHANNELS[:3], MOTION_CHANNELS[3:]


def breathe(rate_per_minute, duration_s=60, direction=(0.3, 1, 0.1)):
    """Return an accelerometer's rows, with gravity and noise."""
    times_s = np.arange(duration_s * FS) / FS
    tilt = 0.05 * np.outer(direction, np.sin(2 * np.pi * rate_per_minute / 60 * times_s))
    return tilt + GRAVITY + np.random.default_rng(0).normal(0, 0.02, tilt.shape)


def find_rate(data, channels=ACCELEROMETER):
    return find_breathing(data, FS, channels).rate_per_minute


@pytest.mark.parametrize(("rate", "duration_s"), [(5, 90), (6, 60), (14, 60), (36, 60), (18, 20)])
@pytest.mark.parametrize("scale", [1, 1000])
def test_the_rate_is_found_in_any_unit(rate, duration_s, scale):
    assert find_rate(scale * breathe(rate, duration_s)) == pytest.approx(rate, abs=0.5)


def test_two_breaths_give_no_rate():
    assert find_breathing(breathe(6, 20), FS, ACCELEROMETER).problem == "unclear"


def test_drift_seldom_passes_for_slow_breathing():
    random = np.random.default_rng(0)
    walks = [random.normal(size=(3, duration_s * FS)).cumsum(axis=1) for duration_s in (20, 40, 60) * 15]
    rates = [find_rate(drift) for walk in walks for drift in (walk, walk.cumsum(axis=1))]
    assert sum(rate is not None for rate in rates) <= 2


def test_strong_drift_does_not_hide_the_breathing():
    drift = np.outer((1, 0.2, 0), np.sin(2 * np.pi * np.arange(60 * FS) / FS / 45))
    assert find_rate(breathe(15) + 0.5 * drift) == pytest.approx(15, abs=0.5)


def test_a_jolt_and_a_gap_leave_holes_and_the_rest_is_true():
    data = breathe(15)
    data[:, 20 * FS :] += [[3], [-2], [-1]]
    data[:, 40 * FS : 45 * FS] = np.nan
    breathing = find_breathing(data, FS, ACCELEROMETER)
    is_known = np.isfinite(breathing.trace)
    assert [is_known[int(time_s * breathing.fs)] for time_s in (10, 20, 30, 42, 50)] == [True, False, True, False, True]
    truth = np.sin(2 * np.pi * breathing.times_s / 4)
    assert abs(np.corrcoef(breathing.trace[is_known], truth[is_known])[0, 1]) > 0.9
    assert breathing.rate_per_minute == pytest.approx(15, abs=0.5)


def test_a_missing_axis_costs_only_that_axis():
    data = breathe(15)
    data[0] = np.nan
    assert find_rate(data) == pytest.approx(15, abs=0.5)


def test_the_sway_of_walking_is_not_breathing():
    footsteps = np.outer((0, 0, 2), np.sin(2 * np.pi * 1.2 * np.arange(60 * FS) / FS))
    breathing = find_breathing(breathe(36) + footsteps, FS, ACCELEROMETER)
    assert (breathing.rate_per_minute, breathing.problem) == (None, "movement")


def test_a_gyroscope_serves_alone_and_where_gravity_was_removed():
    gyroscope, without_tilt = breathe(12), breathe(12, direction=(0, 0, 0)) - GRAVITY
    assert find_rate(gyroscope, GYROSCOPE) == pytest.approx(12, abs=0.5)
    assert find_rate(without_tilt) is None
    assert find_rate(np.vstack((without_tilt, gyroscope)), MOTION_CHANNELS) == pytest.approx(12, abs=0.5)


def test_a_long_recording_is_read_minute_by_minute():
    data = np.hstack((breathe(12, 180, (1, 0, 0)), breathe(20, 120, (0, 0.2, 0.2))))
    breathing = find_breathing(data, FS, ACCELEROMETER)
    assert [round(rate) for _, rate in find_rates_by_piece(breathing.trace)] == [12, 12, 12, 20, 20]
    assert breathing.rate_per_minute == pytest.approx(12, abs=0.5)


def test_one_clear_minute_does_not_speak_for_a_long_recording():
    assert find_rate(np.hstack((breathe(12), breathe(12, 240, (0, 0, 0))))) is None


@pytest.mark.parametrize("value", [0.0, 9.81, np.nan])
def test_a_stuck_or_absent_sensor_has_no_trace(value):
    breathing = find_breathing(np.full((3, 30 * FS), value), FS, ACCELEROMETER)
    assert breathing.problem == "short" and np.isnan(breathing.trace).all()


def explain(choose_rr_s, duration_s=60, rate_per_minute=15):
    beats_s = [0.0]
    while beats_s[-1] < duration_s:
        beats_s.append(beats_s[-1] + choose_rr_s(beats_s[-1], len(beats_s)))
    breathing = find_breathing(breathe(rate_per_minute, duration_s), FS, ACCELEROMETER)
    return compute_explained_share(breathing, np.array(beats_s), 1000 * np.diff(beats_s))


@pytest.mark.parametrize("duration_s", [20, 180])
@pytest.mark.parametrize("delay_s", [0, 1, 2])
def test_breathing_explains_a_pulse_that_follows_it_at_any_delay(duration_s, delay_s):
    assert explain(lambda time_s, _: 0.85 + 0.08 * np.sin(2 * np.pi * (time_s - delay_s) / 4), duration_s) > 0.8


def test_chance_explains_nothing_of_a_random_pulse_even_in_20_s():
    random = np.random.default_rng(0)
    shares = [explain(lambda *_: random.uniform(0.5, 1.2), 20) or 0 for _ in range(40)]
    assert np.median(shares) == 0  # without cross-validation it would be about 0.13


def test_a_steady_or_alternating_pulse_is_not_said_to_follow():
    assert explain(lambda time_s, _: 0.85 + 0.003 * np.sin(2 * np.pi * time_s / 4)) is None
    assert explain(lambda _, count: (0.7, 1.3)[count % 2], rate_per_minute=30) is None
