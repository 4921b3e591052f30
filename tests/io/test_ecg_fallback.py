"""Chest motion that is of no use gives way to the ECG beside it."""

import gc
import weakref

import numpy as np
import pytest

import afib
from afib.errors import AfibError
from afib.io import read_files
from afib.io.stages import detect_format
from tests.dialects import ECG_MV, ECG_TIMES_S, format_table, write_edf


def write_ecg_beside_noise(motion_hz, ecg_hz=200):
    noise = np.random.default_rng(0).normal(size=(3, 15 * motion_hz))
    axes = [(f"Acc {axis}", "mg", motion_hz, samples) for axis, samples in zip("XYZ", noise, strict=True)]
    return write_edf(("ECG", "mV", ecg_hz, ECG_MV[:: 200 // ecg_hz]), *axes)


@pytest.fixture
def parsed_columns(monkeypatch):
    """For each time that files are parsed, weak references to their columns by name."""
    parses, read_contents = [], detect_format.read_contents

    def read_and_record(*arguments):
        contents = read_contents(*arguments)
        parses.append(
            {name: weakref.ref(values) for table in contents.tables for name, values in table.columns.items()}
        )
        return contents

    monkeypatch.setattr(detect_format, "read_contents", read_and_record)
    return parses


@pytest.mark.parametrize(("motion_hz", "reason"), [(25, "too slow"), (100, "no readable heartbeat")])
def test_the_ecg_is_used_without_parsing_again(parsed_columns, motion_hz, reason):
    files = write_ecg_beside_noise(motion_hz)
    recording = afib.analyze(read_files(files)).recording
    assert len(parsed_columns) == 1
    assert (recording.signal, reason in recording.warnings[0]) == ("ecg", True)
    direct = read_files(files, "ecg")
    assert (recording.notes, recording.checksum) == (direct.notes, direct.checksum)
    np.testing.assert_array_equal(recording.data, direct.data)


def test_motion_that_was_chosen_stays():
    files = write_ecg_beside_noise(100)
    assert afib.analyze(read_files(files, "mcg")).verdict == "unreadable"
    assert afib.analyze(read_files(files), "mcg-beats").verdict == "unreadable"
    with pytest.raises(AfibError, match="accelerometer gives 25"):
        read_files(write_ecg_beside_noise(25), "mcg")


def test_an_ecg_that_is_too_slow_is_no_way_out():
    assert afib.analyze(read_files(write_ecg_beside_noise(100, ecg_hz=50))).recording.signal == "mcg"
    with pytest.raises(AfibError, match="accelerometer gives 25"):
        read_files(write_ecg_beside_noise(25, ecg_hz=50))


def test_only_the_ecg_and_its_times_stay_in_memory(parsed_columns):
    class TraceableFiles(dict):
        """A plain dict takes no weak reference."""

    noise = np.random.default_rng(0).normal(size=(2, len(ECG_MV)))
    files = TraceableFiles({"a.csv": format_table("time_s,ecg,acc_z,temp", ECG_TIMES_S, ECG_MV, *noise).encode()})
    recording, files_reference = read_files(files), weakref.ref(files)
    del files
    gc.collect()
    assert files_reference() is None
    assert [name for name, reference in parsed_columns[0].items() if reference() is not None] == ["time_s", "ecg"]
    assert afib.analyze(recording).recording.signal == "ecg"
