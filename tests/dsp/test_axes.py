import numpy as np
import pytest

from afib.dsp import axes
from afib.recording import MOTION_CHANNELS

FS = 10
BLOCK_COUNT = 50
SMALL_UNIT = 2.0**-20  # no result may depend on the unit, and a power of two scales exactly


def make_axes(axis_count=3, step=100.0):
    """Return axes that zigzag by `step`, at a resolution of 1."""
    data = np.tile(step * (np.arange(BLOCK_COUNT * FS + 1) % 2.0), (axis_count, 1))
    data[:, -1] = data[:, -2] + 1
    return data


def find_faults(data, max_step_ratio=axes.AXIS_FAULT.faulty_step_ratio):
    return axes.find_faulty_axes(SMALL_UNIT * data, FS, MOTION_CHANNELS[: len(data)], max_step_ratio)


@pytest.mark.parametrize(("step", "expected"), [(1, True), (2.4, True), (2.5, False)])
def test_a_channel_that_moves_by_a_digit_or_two_is_coarse(step, expected):
    assert axes.is_coarse(make_axes(1, step)) == expected


@pytest.mark.parametrize(("jolt_count", "expected"), [(2, True), (4, False)])
def test_rare_jolts_do_not_make_a_channel_fine(jolt_count, expected):
    data = make_axes(1, step=1)
    data[0, 10 : 10 + 10 * jolt_count : 10] = 50  # two of the 500 steps each
    assert axes.is_coarse(data) == expected


def test_one_fine_channel_is_enough():
    assert not axes.is_coarse(np.vstack((np.zeros_like(make_axes(1)), make_axes(1, step=1), make_axes(1))))


@pytest.mark.parametrize(
    ("acc_step", "gyro_step", "expected"),
    [(2, 100, MOTION_CHANNELS[:3]), (100, 2, MOTION_CHANNELS[3:]), (2, 2, ()), (100, 100, ())],
)
def test_a_coarse_sensor_is_left_out_beside_a_fine_one(acc_step, gyro_step, expected):
    data = np.vstack((make_axes(step=acc_step), make_axes(step=gyro_step)))
    assert axes.find_coarse_axes(SMALL_UNIT * data, MOTION_CHANNELS) == list(expected)


def test_a_coarse_sensor_stays_if_it_is_the_only_one():
    assert axes.find_coarse_axes(make_axes(step=2), MOTION_CHANNELS[:3]) == []


def test_a_sensor_that_never_moves_is_stuck_and_not_coarse():
    data = make_axes(6)
    data[3:] = 0
    assert axes.find_coarse_axes(data, MOTION_CHANNELS) == []
    assert find_faults(data) == dict.fromkeys(MOTION_CHANNELS[3:], "is stuck")


@pytest.mark.parametrize(("block_count", "is_faulty"), [(2, False), (3, True)])
@pytest.mark.parametrize("fault", ["has missing samples", "is stuck", "jumps about on its own"])
def test_an_axis_is_faulty_if_over_4_percent_of_its_blocks_are(fault, block_count, is_faulty):
    data = make_axes()
    if fault == "is stuck":
        data[1, : block_count * FS + 1] = 0
    else:
        data[1, 5 : block_count * FS : FS] = np.nan if fault == "has missing samples" else 1e4
    assert find_faults(data) == ({"acc_y": fault} if is_faulty else {})


def test_faults_add_up_and_the_commonest_is_named():
    data = make_axes()
    data[2, [5, 15, 25]] = np.nan, 1e4, 1e4
    assert find_faults(data) == {"acc_z": "jumps about on its own"}


@pytest.mark.parametrize(
    ("max_step_ratio", "gain", "is_faulty"),
    [
        (axes.AXIS_FAULT.faulty_step_ratio, 25, False),
        (axes.AXIS_FAULT.faulty_step_ratio, 25.5, True),
        (axes.AXIS_FAULT.suspect_step_ratio, 2.5, False),
        (axes.AXIS_FAULT.suspect_step_ratio, 2.6, True),
    ],
)
def test_an_axis_jumps_if_it_outdoes_the_others_of_its_sensor(max_step_ratio, gain, is_faulty):
    data = make_axes(6) * np.c_[[gain, 1, 0.5, 1000, 1000, 1000]]
    assert list(find_faults(data, max_step_ratio)) == (["acc_x"] if is_faulty else [])


@pytest.mark.parametrize(("step", "expected"), [(7, {}), (8, {"acc_x": "is stuck"})])
def test_a_quiet_axis_of_a_rounded_sensor_is_not_stuck(step, expected):
    data = make_axes(step=step)
    data[0] = 0
    assert find_faults(data) == expected


@pytest.mark.parametrize("value", [0, np.nan])
def test_what_all_axes_do_together_is_no_fault(value):
    data = make_axes()
    data[:, :201] = value
    assert find_faults(data) == {}


def test_if_every_axis_is_faulty_all_stay():
    data = make_axes(2)
    data[0, :100] = data[1, 200:300] = np.nan
    assert find_faults(data) == {}


@pytest.mark.parametrize(("step_count", "faulty_axes"), [(FS - 1, []), (FS, ["acc_x"])])
def test_less_than_a_block_has_no_faults(step_count, faulty_axes):
    assert list(find_faults(make_axes()[:, : step_count + 1] * np.c_[[1000, 1, 1]])) == faulty_axes


def test_the_only_axis_of_a_sensor_cannot_jump():
    assert find_faults(make_axes(4) * np.c_[[1, 1, 1, 1000]]) == {}


def test_faults_are_counted_against_the_blocks_with_any_signal():
    data = make_axes()
    data[:, 101:] = np.nan
    data[1, 5] = 1e4
    assert find_faults(data) == {"acc_y": "jumps about on its own"}
