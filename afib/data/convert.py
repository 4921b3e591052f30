"""Turn `vhd` and `mscardio` as they are published into the layout that afib's figures are measured on."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import wfdb
from scipy.io import loadmat

from afib.data import matlab_durations
from afib.recording import MOTION_CHANNELS

_VHD_RATE_HZ = 256
_VHD_RATE_EXCEPTIONS_HZ = {"UP-28": 512, "UP-30": 512}
_VHD_LEAD = "LLRA"
_VHD_LEAD_EXCEPTIONS = {"UP-28": "LARA"}  # its LLRA is dead
_MAX_INT16 = 32767
_MAX_MSCARDIO_DURATION_S = 180


def convert_vhd(name: str, folder: Path) -> None:
    """Write a WFDB record beside its two MATLAB files: six axes, one lead, and the authors' R peaks."""
    fs = _VHD_RATE_EXCEPTIONS_HZ.get(name, _VHD_RATE_HZ)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of MATLAB objects that are not needed, and of a display format
        variables = loadmat(folder / f"{name}-Vectors.mat")
        annotations = loadmat(folder / f"{name}-ECG.mat")
    # Each channel is the first MATLAB variable whose name holds this part.
    name_parts = [f"{sensor}_{axis}_" for sensor in ("Accel_LN", "Gyro") for axis in "XYZ"]
    name_parts.append(_VHD_LEAD_EXCEPTIONS.get(name, _VHD_LEAD))
    variable_names = [next(variable for variable in variables if part in variable) for part in name_parts]
    signals = np.column_stack([variables[variable].ravel() for variable in variable_names])

    durations = [duration for duration in annotations["data"]["R_loc"][0, 0].ravel() if duration.size]
    times_by_lead = (matlab_durations.read_seconds(duration, annotations) for duration in reversed(durations))
    peak_times_s = next(times for times in times_by_lead if times.size)  # of the last lead that has any
    peaks = np.round(peak_times_s * fs).astype(int) - 1  # the first sample is at 1 / fs
    # Keep only the annotated part: from a quarter of a second before the first peak to a third after the last.
    first_sample = max(peaks[0] - fs // 4, 0)
    signals = signals[first_sample : peaks[-1] + fs // 3]
    signals[:, -1] -= np.median(signals[:, -1])  # the ECG's offset
    gains = [1000.0] * 3 + [200.0] * 3 + [1000.0]
    wfdb.wrsamp(
        name,
        fs,
        units=["m/s^2"] * 3 + ["deg/s"] * 3 + ["mV"],
        sig_name=[*MOTION_CHANNELS, "ecg"],
        d_signal=np.clip(np.round(signals * gains), -_MAX_INT16, _MAX_INT16).astype(int),
        fmt=["16"] * len(gains),
        adc_gain=gains,
        baseline=[0] * len(gains),
        write_dir=str(folder),
    )
    wfdb.wrann(name, "qrs", peaks - first_sample, ["N"] * len(peaks), fs=fs, write_dir=str(folder))


def convert_mscardio(name: str, folder: Path) -> None:
    """Keep a recording's first three minutes, with its clock cut to microseconds and other values to five decimals."""
    path = folder / f"{name}.csv"
    table = pd.read_csv(path)
    table = table[table["seconds_elapsed"] <= _MAX_MSCARDIO_DURATION_S]
    table.assign(time=table["time"] // 1000 * 1000).to_csv(path, index=False, float_format="%.5f", lineterminator="\n")


CONVERTERS = {"vhd": convert_vhd, "mscardio": convert_mscardio}
