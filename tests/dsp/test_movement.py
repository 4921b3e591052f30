import numpy as np
import pytest

from afib.common import spans
from afib.dsp import movement
from afib.dsp.filters import Filtered
from afib.recording import MOTION_CHANNELS

FS = 100
TIMES_S = np.arange(20 * FS) / FS
WALKING_HZ = 1.7
HEART_HZ = 12


def make_tone(hz, rms):
    return rms * 2**0.5 * np.sin(2 * np.pi * hz * TIMES_S)


def is_moving(x, channel="acc_z", unit=""):
    return spans.total_duration_s(movement.find_steady_movement(x[None], FS, (channel,), unit)) > 10


def test_rows_are_grouped_by_sensor_with_the_accelerometer_first():
    channels = ("gyro_x", "acc_y", "acc_z")
    assert movement.group_rows_by_sensor(channels) == {"acc": [1, 2], "gyro": [0]}
    assert movement.get_main_sensor(channels) == ("acc", [1, 2])
    assert movement.get_main_sensor(channels[:1]) == ("gyro", [0])


def test_the_rms_of_a_vector_is_that_of_its_length():
    assert movement.moving_vector_rms(np.outer([3, -4], np.ones(200)), FS, 0.5) == pytest.approx(5)


def test_each_sensor_is_scaled_as_a_whole():
    data = np.outer([30, 40, 0, 0, 0, 0.2], np.ones(400))
    normalised = movement.normalise_sensors(Filtered(data, FS, MOTION_CHANNELS))
    assert normalised[:, 0] == pytest.approx([0.6, 0.8, 0, 0, 0, 1])
    assert data[0, 0] == 30


def test_a_sensors_scale_is_its_rms_over_a_beat_wherever_it_is_not_silent():
    x = np.zeros((1, 2000))
    x[0, 300] = 0.5  # the only sample in its window of 151
    assert movement.normalise_sensors(Filtered(x, FS, ("acc_z",)))[0, 300] == pytest.approx(151**0.5)


def test_a_silent_sensor_stays_zero():
    assert not movement.normalise_sensors(Filtered(np.zeros((1, 400)), FS, ("acc_z",))).any()


def test_a_burst_is_marked_for_half_a_window_to_each_side():
    x = np.where((TIMES_S >= 8) & (TIMES_S < 10), 100.0, 1.0)
    bursts = movement.find_bursts(Filtered(x[None], FS, ("acc_z",)), 4)
    assert bursts.spans == pytest.approx(np.array([[7.5, 10.5]]), abs=0.015)


@pytest.mark.parametrize(
    ("channel", "band_ratio", "expected"),
    [("acc_z", 2.8, False), ("acc_z", 3.2, True), ("gyro_z", 5.7, False), ("gyro_z", 6.3, True)],
)
def test_slow_motion_far_above_the_heart_sounds_is_movement(channel, band_ratio, expected):
    assert is_moving(make_tone(WALKING_HZ, band_ratio) + make_tone(HEART_HZ, 1), channel) == expected


@pytest.mark.parametrize(("band_ratio", "expected"), [(2.88, False), (3.12, True)])
@pytest.mark.parametrize(("walking_hz", "heart_hz"), [(0.8, 7), (3.5, 20)])
def test_both_bands_are_halved_at_their_edges(walking_hz, heart_hz, band_ratio, expected):
    assert is_moving(make_tone(walking_hz, band_ratio) + make_tone(heart_hz, 1)) == expected
    assert is_moving(make_tone(walking_hz, 2 * band_ratio) + make_tone(HEART_HZ, 1)) == expected


def test_steady_movement_is_averaged_over_four_seconds():
    # At twice the limit, a quarter of the window is enough.
    x = make_tone(HEART_HZ, np.where((TIMES_S >= 8) & (TIMES_S < 12), 0.2, 0.005))
    assert movement.find_steady_movement(x[None], FS, ("acc_z",), "g") == pytest.approx(np.array([[7, 13]]), abs=0.06)


@pytest.mark.parametrize(("mean_mg", "gravity"), [(949.5, None), (950.5, 1000), (1049.5, 1000), (1050.5, None)])
def test_a_mean_within_5_percent_of_gravity_gives_the_unit(mean_mg, gravity):
    assert movement._infer_gravity(mean_mg, 1, "") == gravity


@pytest.mark.parametrize(("rms_g", "expected"), [(0.095, False), (0.105, True)])
@pytest.mark.parametrize(
    ("unit", "gravity", "mean_g"),
    [
        ("g", 1, 0),
        ("m/s²", 9.81, 0),
        ("mg", 1000, 1.45),
        ("", 9.81, 1.04),
        ("", 1000, -0.96),
        ("g", 9.81, 1),  # the stated unit is wrong
    ],
)
def test_motion_over_a_tenth_of_gravity_is_movement(unit, gravity, mean_g, rms_g, expected):
    x = gravity * (mean_g + make_tone(WALKING_HZ, 0.6 * rms_g) + make_tone(HEART_HZ, 0.8 * rms_g))
    assert is_moving(x, unit=unit) == expected


@pytest.mark.parametrize(
    ("channel", "unit", "mean", "rms", "expected"),
    [
        ("acc_z", "", 1.06, 0.2, False),
        ("acc_z", "", 0.94, 0.2, False),
        ("acc_z", "g", 1.55, 0.2, False),
        ("acc_z", "", 1, 0.55, False),  # raw counts, whose mean happens to be 1
        ("acc_z", "", 1, 0.45, True),
        ("gyro_z", "", 1, 0.2, False),
    ],
)
def test_amplitude_counts_only_where_gravity_gives_a_scale(channel, unit, mean, rms, expected):
    assert is_moving(mean + make_tone(HEART_HZ, rms), channel, unit) == expected


def test_gravity_is_measured_outside_the_gaps():
    x = 9.81 + make_tone(HEART_HZ, 2)
    x[:300] = np.nan
    assert movement.find_steady_movement(x[None], FS, ("acc_z",), "").tolist() == [[3, 20]]
