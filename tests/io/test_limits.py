"""Files past the limits, damaged files, and files that point outside themselves."""

import gzip
import io
import json
import struct
import subprocess
import sys
import tempfile
import zipfile
import zlib

import numpy as np
import pytest

import afib
from afib.errors import AfibError
from afib.io import read_files
from tests import dialects, documents
from tests.dialects import ACC, MOTION_TIMES_S, format_table, write_zip

READ_UNDER_MEMORY_CAP = """
import json, resource, sys
import afib.io, wfdb, edfio
used_bytes = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used_bytes + 400 * 2**20,) * 2)
# A refusal that came only after the work would pass this cap, and end the process.
resource.setrlimit(resource.RLIMIT_CPU, (40, 40))
for path in sys.argv[1:]:
    try:
        afib.read(path)
        message = "read"
    except afib.AfibError as error:
        message = str(error)
    print(json.dumps(message))
"""


def write_zip_with_false_size(size):
    """Return a zip whose directory claims another size for its member."""
    content = bytearray(write_zip({"a.csv": b"0\n" * 100}))
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, size)
    return bytes(content)


def write_workbook_with_far_cell():
    with zipfile.ZipFile(io.BytesIO(dialects.write_xlsx()["a.xlsx"])) as workbook:
        members = {name: workbook.read(name) for name in workbook.namelist()}
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    return write_zip({name: content.replace(b"</sheetData>", far) for name, content in members.items()})


def write_npy_with_false_shape(shape):
    buffer = io.BytesIO()
    np.lib.format.write_array_header_1_0(buffer, {"descr": "<f8", "fortran_order": False, "shape": shape})
    return buffer.getvalue() + bytes(80)


def write_excessive_files():
    edf = dialects.write_sleep_study()["a.edf"]
    mat = bytearray(dialects.write_mat_vector()["a.mat"])
    struct.pack_into("<Bxxxxxxxxxxxxxxxii", mat, 144, 1, 50_000, 50_000)  # now a cell array of 2.5 billion cells
    struct.pack_into("<ii", mat, 152, 5, 8)
    entities = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    return {
        "big.zip": (write_zip_with_false_size(2**31), "the limit is 1,024 MB"),
        "dense.zip": (write_zip({"a.csv": bytes(20 * 2**20)}), "times its size"),
        "many.zip": (write_zip({f"{i}.csv": "1" for i in range(3000)}), "the limit is 1,000"),
        "deep.json": (b"[" * 10**6, "nested over 32"),
        "wide.csv": (("1," * 2000 + "\n").encode() * 20, "the limit is 256"),
        "line.csv": (b"1," * 10**7, "has a line of over"),
        "wild.csv": (format_table("time_s,x,y,z", np.append(MOTION_TIMES_S[:-1], 1e9), *ACC).encode(), "jumps by"),
        "long.txt": (b"RR (s)\n0.8\n1e15\n", "days"),
        "r.hea": (b"r 1 250 99999999999\nr.dat 16\n", "the limit is 300,000,000"),
        "many.hea": (b"many 99999999 250 10\n", "the limit is 256"),
        "a.npy": (write_npy_with_false_shape((10**6, 10**6)), "shorter than its header"),
        "a.edf": (edf[:252] + b"9999" + edf[256:], "the limit is 256"),
        "far.xlsx": (write_workbook_with_far_cell(), "more memory"),
        "dense.gz": (gzip.compress(bytes(2**24)) * 200, "times its size"),
        "paths.pdf": (documents.write_pdf([zlib.compress(b"0 0 m 1 1 l S\n" * 1_000_000)]), "far more drawing"),
        "entities.xml": (f"<!DOCTYPE a [{entities}]><AnnotatedECG>&e9;</AnnotatedECG>".encode(), "entities"),
        "segments.hea": (b"s/2 1 250\ns 10\n~ 99999999999\n", "almost all gap"),
        "flac.hea": (b"f 1 250 200000000\nr.dat 516\n", "cut short"),
        "cells.mat": (bytes(mat), "more memory"),
    }


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_refusals_come_before_the_memory_is_taken(tmp_path):
    cases = write_excessive_files()
    (tmp_path / "r.dat").write_bytes(bytes(100))
    (tmp_path / "s.hea").write_bytes(b"s 1 250 10\nr.dat 16\n")
    with (tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(2**31)
    for name, (content, _) in cases.items():
        (tmp_path / name).write_bytes(content)
    expected = {name: message for name, (_, message) in cases.items()} | {"huge.csv": "the limit is 1,024 MB"}
    process = subprocess.run(
        [sys.executable, "-c", READ_UNDER_MEMORY_CAP, *expected], cwd=tmp_path, capture_output=True, text=True
    )
    assert process.returncode == 0, process.stderr
    for (name, message), line in zip(expected.items(), process.stdout.splitlines(), strict=True):
        assert message in json.loads(line), name


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", b"", "empty"),
        ("a.csv", b"time,x,y,z\n", "no rows of numbers"),
        ("a.csv", b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 4, "a picture"),
        ("a.csv", bytes(range(1, 256)) * 4, "not text"),
        ("a.pdf", b"%PDF-1.7\n1 0 obj\n", "PDF"),
        ("a.zip", write_zip({"a.csv": "1\n" * 999})[:60], "damaged or incomplete zip"),
        ("a.zip", write_zip({"b.zip": write_zip({"a.csv": "1"})}), "zip inside a zip"),
        ("a.json", b'{"samples": [[0, 1', "incomplete JSON"),
        ("a.hrm", b"[Params]\nInterval=5\n[HRData]\n70\n", "R-R"),
        ("a.mat", b"MATLAB 7.3".ljust(126) + b"IM" + bytes(384) + b"\x89HDF", "damaged"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
    ],
)
def test_bad_files_name_their_fault(name, content, message):
    with pytest.raises(AfibError, match=message):
        read_files({name: content})


@pytest.mark.parametrize("name", ["a.xlsx", "a.zip", "a.edf", "a.npy", "a.mat", "a.json"])
def test_a_mislabelled_file_is_read_by_its_content(name):
    assert read_files({name: format_table("time,x,y,z", MOTION_TIMES_S, *ACC).encode()}).data == pytest.approx(ACC)


def test_a_pickle_is_never_loaded(tmp_path):
    class Touch:
        def __reduce__(self):
            return (tmp_path / "touched").touch, ()

    buffer = io.BytesIO()
    np.save(buffer, np.array([Touch()], object), allow_pickle=True)
    with pytest.raises(AfibError, match="objects"):
        read_files({"a.npy": buffer.getvalue()})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("target", ["../outside.dat", "{folder}/outside.dat", "file://{folder}/outside.dat"])
def test_a_header_cannot_point_outside_its_own_files(tmp_path, target):
    (tmp_path / "outside.dat").write_bytes(bytes(6000))
    (tmp_path / "record").mkdir()
    (tmp_path / "record/r.hea").write_text(f"r 1 250 3000\n{target.format(folder=tmp_path)} 16\n")
    with pytest.raises(AfibError, match="only a header"):
        afib.read(tmp_path / "record/r.hea")


def test_an_unknown_annotation_note_does_not_hang():
    note = b"\x00\x58\x06\xfc## huh" + b"\xc8\x04" * 30 + b"\0\0"
    assert len(read_files({"r.hea": b"r 0 250 0\n", "r.atr": note}).beats.times_s) == 30


def test_reading_leaves_nothing_on_disk(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "work"))
    monkeypatch.chdir(tmp_path / "work")
    escaping = write_zip({str(tmp_path / "a.csv"): format_table("time,x,y,z", MOTION_TIMES_S, *ACC), "../b.txt": "b"})
    record = {"r.hea": b"r 1 250 3000\nr.dat 16\n", "r.dat": bytes(range(250)) * 24}
    assert [read_files(files).signal for files in ({"a.zip": escaping}, record)] == ["mcg", "ecg"]
    assert [path.name for path in tmp_path.rglob("*")] == ["work"]
