"""Turn `vhd` and `mscardio` as they are published into the layout that afib's figures are measured on."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import wfdb
from matio import load_from_mat
from scipy.io import loadmat

from afib.recording import MOTION_CHANNELS

_FAST = ("UP-28", "UP-30")  # at 512 Hz, and the others at 256
_OTHER_LEAD = {"UP-28": "LARA"}  # its LLRA is dead
_PHONE_S = 180


def vhd(name: str, folder: Path) -> None:
    """Write a WFDB record beside its two MATLAB files: six axes, one lead, and the authors' R peaks."""
    fs = 512 if name in _FAST else 256
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of MATLAB objects that are not needed, and of a display format
        vectors = loadmat(folder / f"{name}-Vectors.mat")
        by_lead = load_from_mat(folder / f"{name}-ECG.mat")["data"]["R_loc"][0, 0].ravel()
    marks = [*(f"{sensor}_{axis}_" for sensor in ("Accel_LN", "Gyro") for axis in "XYZ"), _OTHER_LEAD.get(name, "LLRA")]
    signals = np.column_stack([next(v for key, v in vectors.items() if mark in key).ravel() for mark in marks])
    annotated = [peaks for peaks in by_lead if np.size(peaks)][-1]
    peaks = np.round(annotated.ravel() / np.timedelta64(1, "s") * fs).astype(int) - 1  # the first sample is at 1 / fs
    first = max(peaks[0] - fs // 4, 0)
    signals = signals[first : peaks[-1] + fs // 3]
    signals[:, -1] -= np.median(signals[:, -1])
    gains = [1000.0] * 3 + [200.0] * 3 + [1000.0]
    wfdb.wrsamp(
        name,
        fs,
        units=["m/s^2"] * 3 + ["deg/s"] * 3 + ["mV"],
        sig_name=[*MOTION_CHANNELS, "ecg"],
        d_signal=np.clip(np.round(signals * gains), -32767, 32767).astype(int),
        fmt=["16"] * 7,
        adc_gain=gains,
        baseline=[0] * 7,
        write_dir=str(folder),
    )
    wfdb.wrann(name, "qrs", peaks - first, ["N"] * len(peaks), fs=fs, write_dir=str(folder))


def mscardio(name: str, folder: Path) -> None:
    """Keep a recording's first three minutes, with its clock cut to microseconds and the rest to five decimals."""
    path = folder / f"{name}.csv"
    table = pd.read_csv(path)
    table = table[table["seconds_elapsed"] <= _PHONE_S]
    table.assign(time=table["time"] // 1000 * 1000).to_csv(path, index=False, float_format="%.5f", lineterminator="\n")
