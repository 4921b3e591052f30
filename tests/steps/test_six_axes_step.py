import numpy as np
import pytest

from afib import AfibError
from afib.recording import MOTION_CHANNELS
from afib.simulate import simulate
from afib.steps import six_axes

ACCELEROMETER = MOTION_CHANNELS[:3]
GYROSCOPE = MOTION_CHANNELS[3:]


@pytest.mark.parametrize(
    ("available", "stuck_rows", "sensors", "expected", "is_usable"),
    [
        (MOTION_CHANNELS, [], "auto", MOTION_CHANNELS, True),
        (MOTION_CHANNELS, [], "gyro", GYROSCOPE, True),
        (MOTION_CHANNELS[:5], [], "auto", ACCELEROMETER, True),
        (MOTION_CHANNELS, [0], "auto", GYROSCOPE, True),
        (MOTION_CHANNELS, [0], "acc", ACCELEROMETER, False),
        (MOTION_CHANNELS, [0, 3], "auto", MOTION_CHANNELS, False),
    ],
)
def test_whole_working_sensors_are_taken_at_200_hz(available, stuck_rows, sensors, expected, is_usable):
    recording = simulate(duration_s=20).select_channels(available)
    recording.data[stuck_rows] = 0
    data, fs, channels = six_axes.prepare_axes(recording, sensors)
    assert (data.shape, fs, channels) == ((len(expected), 4000), 200, expected)
    assert np.isfinite(data).mean() == (1 if is_usable else 0)


@pytest.mark.parametrize(("available", "sensors"), [(MOTION_CHANNELS[1:5], "auto"), (ACCELEROMETER, "both")])
def test_a_sensor_without_all_its_axes_is_refused(available, sensors):
    with pytest.raises(AfibError, match="all three axes"):
        six_axes.prepare_axes(simulate(duration_s=20).select_channels(available), sensors)


@pytest.mark.parametrize("sensors", ["acc", "gyro", "both"])
def test_the_sensors_are_read_back_from_the_names_of_features(sensors):
    assert (
        six_axes.infer_sensors(tuple(f"{axis}.band_energy" for axis in six_axes.CHANNELS_BY_SENSORS[sensors]))
        == sensors
    )
