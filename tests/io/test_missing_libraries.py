import io
import sys

import numpy as np
import pytest
import scipy.io

import afib
from afib.errors import AfibError
from afib.io import read_files
from afib.io.parsing import isolation
from tests import dialects
from tests.dialects import ACC, ECG_MV

RATE = np.array([[200.0]])
VARIABLES = {
    "study": {"visit": {"ecg": ECG_MV[None], "Fs": RATE}, "who": "Testname", "nothing": np.empty((0, 0))},
    "counts": (1000 * ACC).astype(np.int16),
    "cells": np.array([[ECG_MV[None, :9], "text", ACC[:, :5]]], object),
    "visits": np.array([[(ECG_MV[None, :7], RATE), (ECG_MV[None, :8], RATE)]], [("ecg", object), ("fs", object)]),
}


def convert(path):
    parts = isolation.convert("matlab", "a MATLAB file", path.name, path.read_bytes())
    return {name: np.load(io.BytesIO(part)).tolist() if name.endswith(".npy") else part for name, part in parts.items()}


@pytest.mark.parametrize("version", ["v4", "v7", "v7.3"])
def test_matlab_arrays_are_the_same_without_mat_io(version, tmp_path, monkeypatch):
    matio, path = pytest.importorskip("matio"), tmp_path / "a.mat"
    if version == "v4":
        scipy.io.savemat(path, {"ecg": ECG_MV, "acc": ACC, "fs": RATE}, format="4")
    else:
        dates = np.array([["2026-03-01", "2026-03-02"]], "datetime64[ms]")  # an object, which holds no signal
        matio.save_to_mat(str(path), VARIABLES | {"dates": dates}, version=version)
    expected = convert(path)
    monkeypatch.setitem(sys.modules, "matio", None)
    assert len(expected) >= 3
    assert convert(path) == expected


@pytest.mark.parametrize("version", ["v7", "v7.3"])
@pytest.mark.parametrize("is_nested", [False, True])
def test_a_matlab_table_is_not_left_out_without_mat_io(version, is_nested, tmp_path, monkeypatch):
    matio, path = pytest.importorskip("matio"), tmp_path / "a.mat"
    path.write_bytes(dialects.write_matlab_mobile()["sensorlog.mat"])
    table = matio.load_from_mat(str(path))["Acceleration"]
    variables = {"log": {"acc": table} if is_nested else table, "day": np.array([["2026-03-01"]], "datetime64[ms]")}
    matio.save_to_mat(str(path), variables | {"ecg": ECG_MV[None], "fs": RATE}, version=version)
    monkeypatch.setitem(sys.modules, "matio", None)
    with pytest.raises(AfibError, match=r"pip install .*mat-io`"):
        afib.read(path)


@pytest.mark.usefixtures("isolated_converters")
def test_a_missing_library_refuses_only_its_format_with_the_line_to_run(tmp_path, monkeypatch):
    (tmp_path / "python_calamine.py").write_text("raise ModuleNotFoundError(name='python_calamine')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(AfibError, match=r"as a workbook: .*pip install .*python-calamine`"):
        read_files(dialects.write_xls())
    assert read_files(dialects.write_mat_vector()).fs == 200
