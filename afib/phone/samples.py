"""The rows that a phone sends, and the file that they make."""

import io

import numpy as np

from afib.common.arrays import Floats

FILE_NAME = "phone.csv"
COLUMNS = ("time_s", *(f"acc_{axis} (m/s^2)" for axis in "xyz"), *(f"gyro_{axis} (deg/s)" for axis in "xyz"))


def to_csv(rows: Floats) -> bytes:
    buffer = io.BytesIO()
    np.savetxt(buffer, rows, "%.9g", ",", header=",".join(COLUMNS), comments="")
    return buffer.getvalue()
