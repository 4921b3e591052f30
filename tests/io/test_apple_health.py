"""Apple Health's export, as one recording and among many."""

import io
import zipfile

import pytest

import afib
from afib.batch import grouping
from afib.errors import AfibError, SeveralRecordingsError
from afib.io import read_files
from afib.io.formats import apple_health
from afib.io.stages.collect_files import Folder, UploadedFiles
from tests.dialects import ECG_MV, write_health_export, write_zip


def test_one_ecg_of_an_export_is_chosen_and_its_xml_is_never_read():
    export = {"export.zip": write_health_export(2)}
    with pytest.raises(SeveralRecordingsError, match="holds 2 ECGs") as raised:
        read_files(export)
    assert raised.value.columns == ("ecg_2026-01-02", "ecg_2026-01-01")
    recording = read_files(export, columns={"ecg": "ecg_2026-01-02"})
    assert (recording.source, recording.fs) == ("Apple Health", pytest.approx(200))
    assert (recording.columns, recording.notes[-1]) == (raised.value.columns, 'This is "ecg_2026-01-02", of 2 ECGs.')
    assert recording.data[0] == pytest.approx(2000 * ECG_MV, abs=0.01)
    assert read_files({"export.zip": write_health_export(1)}).data[0] == pytest.approx(1000 * ECG_MV, abs=0.01)
    with pytest.raises(AfibError, match="holds no ECG"):
        read_files({"export.zip": write_health_export(0)})


def test_a_batch_takes_every_ecg_of_an_export(tmp_path):
    assert len(grouping.group_recordings(UploadedFiles({"export.zip": write_health_export(2)}))) == 2
    assert (
        len(
            grouping.group_recordings(UploadedFiles({"a.zip": write_health_export(2), "b.zip": write_health_export(1)}))
        )
        == 3
    )
    zipfile.ZipFile(io.BytesIO(write_health_export(2, damaged=False))).extractall(tmp_path)
    assert len(grouping.group_recordings(Folder(tmp_path))) == 2
    assert afib.read(tmp_path / "apple_health_export", columns={"ecg": "ecg_2026-01-01"}).signal == "ecg"


@pytest.mark.parametrize(
    ("folder", "summary"),
    [
        ("apple_health_export/", "导出.xml"),
        ("renamed/", "export_cda.xml"),
        ("", "Export.xml"),
        ("a/b/", "exportar.xml"),
    ],
)
def test_a_zip_an_upload_and_a_folder_agree_on_what_is_an_export(folder, summary):
    ecg = f"{folder}electrocardiograms/ecg_1.csv"
    members = dict.fromkeys([folder + summary, f"{folder}workout-routes/1.gpx", ecg], b"1")
    assert apple_health.select_needed_files(members) == [ecg]
    assert list(UploadedFiles({"a.zip": write_zip(members), "b.csv": b"1"}).file_sizes) == [f"a.zip/{ecg}", "b.csv"]
    assert list(grouping.group_recordings(UploadedFiles(members))) == [ecg]


@pytest.mark.parametrize("names", [["export.xml", "a.csv"], ["electrocardiograms/a.csv", "muse.xml"]])
def test_other_xml_files_make_no_export(names):
    assert apple_health.select_needed_files(names) == apple_health.without_summaries(names) == names


def test_recordings_and_damaged_zips_beside_an_export_stay():
    names = ["a.zip", "apple_health_export/electrocardiograms/ecg_1.csv", "apple_health_export/export.xml", "b.csv"]
    files = dict.fromkeys(names, b"1") | {"a.zip": write_zip({"a.csv": "1"})[:40]}
    assert list(grouping.group_recordings(UploadedFiles(files))) == [names[0], names[1], names[3]]
