"""Write recordings as files, in afib's layout and in those of phone apps."""

import io
import zipfile

import numpy as np

from afib.common.arrays import Floats
from afib.recording import Recording

_START_UNIX_NS = 1_767_225_600 * 10**9  # an arbitrary start: the first second of 2026
_SIMULATED_COMMENT = "# Simulated by afib: not a real person\n"


def _format_csv(header: str, columns: list[Floats], formats: list[str]) -> str:
    buffer = io.StringIO()
    np.savetxt(buffer, np.column_stack(columns), formats, ",", header=header, comments="")
    return buffer.getvalue()


def _zip_with_comment(members: dict[str, str]) -> bytes:
    """Pack text files, and one more that marks them as simulated."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in {**members, "simulated.txt": _SIMULATED_COMMENT}.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _compute_sample_times_s(recording: Recording) -> Floats:
    return np.arange(recording.data.shape[1]) / recording.fs


def to_afib_csv(recording: Recording) -> bytes:
    """Return a CSV in afib's layout: `time_s` and the channels, or `rr_ms`."""
    if recording.beats is not None:
        text = _format_csv("rr_ms", [recording.beats.rr_ms], ["%.0f"])
    else:
        names = ["time_s", *("ecg (mV)" if channel == "ecg" else channel for channel in recording.channels)]
        columns = [_compute_sample_times_s(recording), *recording.data]
        text = _format_csv(",".join(names), columns, ["%.5f"] * len(names))
    if recording.simulated:
        text = _SIMULATED_COMMENT + text
    return text.encode()


def to_phyphox_zip(recording: Recording) -> bytes:
    """Return six axes as phyphox exports them."""
    times_s = _compute_sample_times_s(recording)
    members = {}
    for axes, file_name, label, unit in (
        (recording.data[:3], "Accelerometer.csv", "Acceleration", "m/s^2"),
        (recording.data[3:], "Gyroscope.csv", "Gyroscope", "rad/s"),
    ):
        header = ",".join(['"Time (s)"', *(f'"{label} {axis} ({unit})"' for axis in "xyz")])
        members[file_name] = _format_csv(header, [times_s, *axes], ["%.6E"] + ["%.5E"] * 3)
    return _zip_with_comment(members)


def to_sensor_logger_zip(recording: Recording) -> bytes:
    """Return six axes as Sensor Logger exports them: z first, and the accelerometer without gravity."""
    times_s = _compute_sample_times_s(recording)
    linear_acceleration = recording.data[:3] - recording.data[:3].mean(axis=1, keepdims=True)
    members = {}
    for axes, file_name in ((linear_acceleration, "Accelerometer.csv"), (recording.data[3:], "Gyroscope.csv")):
        columns = [_START_UNIX_NS + times_s * 1e9, times_s, *axes[::-1]]
        members[file_name] = _format_csv("time,seconds_elapsed,z,y,x", columns, ["%.0f"] + ["%.5f"] * 4)
    return _zip_with_comment(members)
