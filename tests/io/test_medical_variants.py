"""WFDB, EDF, DICOM and Apple Health, as they are written outside the usual form."""

import io

import numpy as np
import pydicom
import pytest

import afib
from afib.batch import grouping
from afib.errors import AfibError
from afib.export import annotations
from afib.io import read_files
from afib.io.annotation_files import is_annotation_file
from afib.io.stages.collect_files import Folder
from tests import dialects, documents
from tests.dialects import ECG_MV, PRIVATE_WORDS

RR_SAMPLES = np.tile([200, 210, 190, 205], 15)
BEATS = (1024 + RR_SAMPLES).astype("<u2").tobytes() + bytes(2)
RECORD = {"r.hea": b"r 1 200 3000\nr.dat 16 200/mV 16 0 0 0 0 II\n", "r.dat": (ECG_MV * 200).astype("<i2").tobytes()}
COUNTS = np.array([np.roll(np.round(200 * ECG_MV), shift) for shift in range(12)]).astype(int)


@pytest.mark.parametrize("extension", ["ecg", "wqrs"])
def test_annotations_are_told_by_their_content(tmp_path, extension):
    files = {"r.hea": b"r 0 250 0\n", f"r.{extension}": BEATS, "r.txt": b"Notes"}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    for path in ("", "r", "r.hea", f"r.{extension}"):
        assert afib.read(tmp_path / path).beats.rr_ms == pytest.approx(4 * RR_SAMPLES[1:])
    assert grouping.group_recordings(Folder(tmp_path))["r.hea"] == ["r.hea", f"r.{extension}"]
    with pytest.raises(AfibError, match=r"WFDB annotations.*\.hea"):
        read_files({f"r.{extension}": BEATS})


def test_samples_and_marks_by_the_minute_are_no_beats():
    for content in (RECORD["r.dat"], "800\n810\n".encode("utf-16"), bytes(100), documents.write_ishne(COUNTS, 200)):
        assert not is_annotation_file("r.ecg", content + bytes(2))
    with pytest.raises(AfibError, match=r'no beats in "r\.apn"'):
        read_files({"r.hea": b"r 0 10 0\n", "r.apn": (1024 + 600).to_bytes(2, "little") * 50 + bytes(2)})


@pytest.mark.parametrize("name", ["r.afib", "r.reader", "r.atr"])
def test_an_export_of_afib_never_passes_for_reference_labels(name):
    plain = read_files(RECORD)
    analysis = afib.analyze(plain)
    exported = {name: annotations.to_wfdb(analysis)["r.afib"]}
    beside = read_files(RECORD | exported)
    assert (beside.reference, beside.checksum) == (None, plain.checksum)
    assert len(read_files(RECORD | exported | {"r.wqrs": BEATS}).reference.beats_s) == len(RR_SAMPLES)
    alone = read_files(exported | {"README.txt": b"What this is"})
    assert (alone.reference, "not reference labels" in alone.warnings[-1]) == (None, True)
    assert alone.beats.rr_ms == pytest.approx(1000 * np.diff(analysis.beats_s), abs=6)


@pytest.mark.parametrize("record", ["data/r", "mitdb/100", "../a/b/1", "C:\\data\\r"])
def test_a_folder_in_a_records_name_is_ignored(record):
    header = f"{record} 1 200 3000\ndata/r.dat 16 200/mV 16 0 0 0 0 II\n".encode()
    assert read_files(RECORD | {"r.hea": header}).data == pytest.approx(read_files(RECORD).data)


def test_an_edf_header_may_be_padded_with_nul():
    (content,) = dialects.write_edf(("ECG", "mV", 200, ECG_MV)).values()
    padded = content[:512].replace(b" ", b"\0") + content[512:]
    assert read_files({"a": padded}).data == pytest.approx(read_files({"a": content}).data)


def change_dicom(counts=COUNTS, baseline_uv=0, padding=0, *, is_bare_implicit=False):
    dataset, content = pydicom.dcmread(io.BytesIO(documents.write_dicom(counts, 200))), io.BytesIO()
    dataset.WaveformSequence[0]["WaveformPaddingValue"].value = np.int16(padding).tobytes()
    for lead in dataset.WaveformSequence[0].ChannelDefinitionSequence:
        lead.ChannelBaseline = baseline_uv
    if is_bare_implicit:
        dataset.preamble, dataset.file_meta = None, pydicom.dataset.FileMetaDataset()
    dataset.save_as(content, implicit_vr=is_bare_implicit, little_endian=True)
    return content.getvalue()


def test_dicom_needs_no_preamble():
    content = change_dicom()
    without_header = content[144 + int.from_bytes(content[140:144], "little") :]
    for bare in (content[128:], content[132:], without_header, change_dicom(is_bare_implicit=True)):
        assert read_files({"a": bare}).data == pytest.approx(0.005 * COUNTS, abs=1e-5)


@pytest.mark.parametrize("padding", [0, -32768])
def test_dicom_adds_its_baseline_and_its_padding_is_a_gap(padding):
    counts = COUNTS.copy()
    counts[:, [999, 1400]] = 1  # so that no true zero touches the padding
    expected_mv = 0.005 * counts + 2
    counts[:, 1000:1400], expected_mv[:, 1000:1400] = padding, np.nan
    recording = read_files({"a": change_dicom(counts, 2000, padding)})
    np.testing.assert_allclose(recording.data, expected_mv, atol=1e-5)


@pytest.mark.parametrize(
    "lines",
    [
        'Частота замеров,"200,5 Гц"\n\n\nОтведение,Отведение I\nЕдиница,мкВ',  # noqa: RUF001
        "Näytetaajuus,200,5\xa0hertsiä\n\n\nKytkentä,Kytkentä I\nYksikkö,µV",
        "Ρυθμός,χερτζ 200.5\n\n\nΑπαγωγή,Απαγωγή 1\nΜονάδα,μV",  # noqa: RUF001
    ],
    ids=["Russian", "Finnish", "Greek"],
)
@pytest.mark.parametrize("mark", [",", ";"], ids=["as exported", "cut by a spreadsheet"])
def test_apple_health_is_read_in_any_language(lines, mark):
    samples = "\n".join(f"{1000 * mv:.3f}".replace(".", mark).replace("-", "\u2212") for mv in ECG_MV)
    text = f'Имя,{PRIVATE_WORDS[0]}\nВерсия,1.90\nLaite,"Watch6,2"\n{lines}\n\n{samples}\n'  # noqa: RUF001
    recording = read_files({"ecg.csv": text.encode()})
    assert (recording.signal, recording.fs, recording.source) == ("ecg", 200.5, "Apple Health")
    assert recording.data[0] == pytest.approx(1000 * ECG_MV, abs=0.01)
    assert PRIVATE_WORDS[0] not in repr(recording)
