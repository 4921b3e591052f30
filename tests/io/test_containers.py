"""Exports of many recordings, packed files, structs, segments and gaps."""

import gzip
import io

import edfio
import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import wfdb

import afib
from afib.batch import grouping
from afib.errors import AfibError
from afib.io import files, read_files
from afib.io.stages.collect_files import Folder, UploadedFiles
from tests import dialects
from tests.dialects import ACC, ECG_MV, MOTION_TIMES_S, format_table


def test_files_of_one_name_all_count():
    given = [(name, bytes([n])) for n, name in enumerate(["Raw Data.csv"] * 3 + ["r.hea", "r.dat"] * 2)]
    renamed = files.make_names_unique(given)
    assert list(renamed) == [
        "Raw Data.csv",
        "Raw Data (2).csv",
        "Raw Data (3).csv",
        "r.hea",
        "r.dat",
        "2/r.hea",
        "2/r.dat",
    ]
    assert len(grouping.group_recordings(UploadedFiles(dict(list(renamed.items())[:3])))) == 3


@pytest.mark.parametrize("layout", ["csv", "edf"])
def test_a_gzip_is_read_as_what_it_holds(layout):
    content = (
        dialects.write_sleep_study()["a.edf"]
        if layout == "edf"
        else format_table("time,x,y,z", MOTION_TIMES_S, *ACC).encode()
    )
    assert read_files({"a.gz": gzip.compress(content)}).data == pytest.approx(read_files({"a": content}).data)


@pytest.mark.parametrize("version", ["7", "7.3"])
def test_matlab_structs(tmp_path, version):
    def save_and_read(variables):
        if version == "7":
            scipy.io.savemat(tmp_path / "a.mat", variables)
        else:
            pytest.importorskip("matio").save_to_mat(str(tmp_path / "a.mat"), variables, version="v7.3")
        return afib.read(tmp_path / "a.mat")

    recording = save_and_read({"study": {"visit": {"ecg": ECG_MV[None], "Fs": np.array([[200.0]])}, "who": "Testname"}})
    assert (recording.signal, recording.fs, recording.data[0]) == ("ecg", 200, pytest.approx(ECG_MV))
    recording = save_and_read({"acc": dict(zip("xyz", ACC[:, None], strict=True)), "fs": np.array([[100.0]])})
    assert (recording.channels, recording.fs, recording.data) == (("acc_x", "acc_y", "acc_z"), 100, pytest.approx(ACC))


@pytest.mark.parametrize("way", ["link", "storage"])
def test_a_matlab_file_cannot_take_data_from_another(tmp_path, way):
    (tmp_path / "other").write_bytes(ECG_MV.tobytes())
    pytest.importorskip("matio").save_to_mat(str(tmp_path / "a.mat"), {"fs": np.array([[200.0]])}, version="v7.3")
    with h5py.File(tmp_path / "a.mat", "a") as file:
        if way == "link":
            file["ecg"] = h5py.ExternalLink(str(tmp_path / "other"), "/")
        else:
            file.create_dataset("ecg", ECG_MV.shape, float, external=[(str(tmp_path / "other"), 0, ECG_MV.nbytes)])
    with pytest.raises(AfibError, match="other files"):
        afib.read(tmp_path / "a.mat")


@pytest.mark.parametrize("clock", ["column", "dates", "durations"])
def test_parquet(clock):
    frame, elapsed = (
        pd.DataFrame({"ecg": ECG_MV, "name": "Testname"}),
        pd.to_timedelta(5 * np.arange(len(ECG_MV)), "ms"),
    )
    if clock == "column":
        frame["time_s"] = elapsed.total_seconds()
    else:
        frame.index = elapsed + pd.Timestamp("2026-03-01 10:00") if clock == "dates" else elapsed
    recording = read_files({"a.parquet": frame.to_parquet()})
    assert (recording.source, recording.fs, recording.data[0]) == (
        "Parquet",
        pytest.approx(200, rel=1e-4),
        pytest.approx(ECG_MV),
    )


def write_record(folder, name, mv, leads=("II",), sample_format="16"):
    count = len(leads)
    digital = np.round(np.tile(mv, (count, 1)).T * 1000).astype(int)
    options = {
        "fmt": [sample_format] * count,
        "adc_gain": [1000] * count,
        "baseline": [0] * count,
        "write_dir": str(folder),
    }
    wfdb.wrsamp(name, 200, ["mV"] * count, list(leads), d_signal=digital, **options)


def test_flac(tmp_path):
    write_record(tmp_path, "r", ECG_MV, ("II", "V"), "516")
    assert afib.read(tmp_path / "r.hea").data == pytest.approx(np.array([ECG_MV, ECG_MV]), abs=1e-3)


def test_segments_are_one_recording_with_their_gaps(tmp_path):
    write_record(tmp_path, "r_1", ECG_MV[:1000])
    write_record(tmp_path, "r_2", ECG_MV[1400:], ("V", "II"))
    (tmp_path / "r_0.hea").write_text("r_0 2 200 0\n~ 0 1000/mV 16 0 0 0 0 II\n~ 0 1000/mV 16 0 0 0 0 V\n")
    (tmp_path / "r.hea").write_text(f"r/4 2 200 {len(ECG_MV)}\nr_0 0\nr_1 1000\n~ 400\nr_2 {len(ECG_MV) - 1400}\n")
    for recording in (afib.read(tmp_path / "r.hea"), afib.read(tmp_path)):
        assert (recording.channels, recording.gaps) == (("II", "V"), pytest.approx(np.array([[5, 7]])))
        assert recording.data[0, 1400:] == pytest.approx(ECG_MV[1400:], abs=1e-3)
        assert np.isnan(recording.data[1, :1400]).all()
    assert list(grouping.group_recordings(Folder(tmp_path))) == ["r.hea"]
    (tmp_path / "r_2.dat").unlink()
    with pytest.raises(AfibError, match=r"r_2\.dat"):
        afib.read(tmp_path / "r.hea")


def test_a_discontinuous_edf_keeps_its_gaps():
    content = io.BytesIO()
    edfio.Edf([edfio.EdfSignal(ECG_MV, 200, label="ECG")], annotations=[]).write(content)
    content = content.getvalue().replace(b"EDF+C", b"EDF+D")
    for second in range(14, 9, -1):
        content = content.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 30))
    recording = read_files({"a.edf": content})
    assert (recording.duration_s, recording.gaps) == (45, pytest.approx(np.array([[10, 40]])))
    assert recording.data[0, recording.has_data] == pytest.approx(ECG_MV, abs=1e-3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"ALIVE\0\0\0\4", r"Kardia's own \.atc.*PDF"),
        (b"\xff\xd8\xff\xe0", "a picture"),
        (b"\x0e\x10\0\0\0\0\0\0.FIT", "Garmin"),
        (b"7z\xbc\xaf", "pack it as a zip"),
        (b'<?xml version="1.0"?><!DOCTYPE HealthData [', r"export\.zip"),
        (b'<?xml version="1.0"?><gpx>', "XML or HTML"),
    ],
)
def test_a_known_format_is_named_with_what_to_export(content, message):
    with pytest.raises(AfibError, match=message):
        read_files({"a": content + bytes(range(256))})
