"""Write recordings as files, in our own layout and in those of phone apps."""

import io
import zipfile

import numpy as np

from afib.common.arrays import Floats
from afib.recording import Recording

_EPOCH_NS = 1_767_225_600 * 10**9  # an arbitrary start: the first second of 2026
_MARK = "# Simulated by afib: not a real person\n"


def _csv(header: str, columns: list[Floats], formats: list[str], separator: str = ",") -> str:
    text = io.StringIO()
    np.savetxt(text, np.column_stack(columns), formats, separator, header=header, comments="")
    return text.getvalue()


def _zip(members: dict[str, str]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in {**members, "simulated.txt": _MARK}.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _times_s(recording: Recording) -> Floats:
    return np.arange(recording.data.shape[1]) / recording.fs


def own(recording: Recording) -> bytes:
    """Return a CSV in afib's layout: `time_s` and the channels, or `rr_ms`."""
    if recording.beats is not None:
        table = _csv("rr_ms", [recording.beats.rr_ms], ["%.0f"])
    else:
        names = ["ecg (mV)" if channel == "ecg" else channel for channel in recording.channels]
        table = _csv(",".join(["time_s", *names]), [_times_s(recording), *recording.data], ["%.5f"] * (len(names) + 1))
    return (_MARK * recording.simulated + table).encode()


def phyphox(recording: Recording) -> bytes:
    """Return six axes as phyphox exports them."""
    members = {}
    for rows, file, label, unit in (
        (recording.data[:3], "Accelerometer.csv", "Acceleration", "m/s^2"),
        (recording.data[3:], "Gyroscope.csv", "Gyroscope", "rad/s"),
    ):
        header = ",".join(['"Time (s)"', *(f'"{label} {axis} ({unit})"' for axis in "xyz")])
        members[file] = _csv(header, [_times_s(recording), *rows], ["%.6E"] + ["%.5E"] * 3)
    return _zip(members)


def sensor_logger(recording: Recording) -> bytes:
    """Return six axes as Sensor Logger exports them: z first, and the accelerometer without gravity."""
    times_s = _times_s(recording)
    linear = recording.data[:3] - recording.data[:3].mean(axis=1, keepdims=True)
    members = {}
    for rows, file in ((linear, "Accelerometer.csv"), (recording.data[3:], "Gyroscope.csv")):
        columns = [_EPOCH_NS + times_s * 1e9, times_s, *rows[::-1]]
        members[file] = _csv("time,seconds_elapsed,z,y,x", columns, ["%.0f"] + ["%.5f"] * 4)
    return _zip(members)
