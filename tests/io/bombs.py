"""Small files that unpack to far more than any recording. `size` is the number of bytes that each hides."""

import gzip
import io
import struct
import zipfile
import zlib

import h5py
import numpy as np

from tests import dialects
from tests.dialects import write_zip

MB = 2**20
MATLAB_HEADER = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM"


def write_gzip(size):
    return gzip.compress(b"0\n" * (MB // 2)) * (size // MB)


def write_matlab(size):
    packer = zlib.compressobj()
    variable = b"".join(packer.compress(bytes(MB)) for _ in range(size // MB)) + packer.flush()
    return MATLAB_HEADER + struct.pack("<II", 15, len(variable)) + variable


def write_workbook(size, declared_size=None):
    """Return a workbook whose sheet is padded, and whose directory may lie about that."""
    with zipfile.ZipFile(io.BytesIO(dialects.write_xlsx()["a.xlsx"])) as workbook:
        members = {name: workbook.read(name) for name in workbook.namelist() if "worksheets" not in name}
    content = bytearray(write_zip(members | {"xl/worksheets/sheet1.xml": b" " * size}))
    if declared_size:
        struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, declared_size)
    return bytes(content)


def write_hdf5_matlab(fill):
    content = io.BytesIO()
    with h5py.File(content, "w", userblock_size=512) as file:
        fill(file)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + content.getvalue()[128:]


def add_unwritten_array(file):
    array = file.create_dataset("ecg", (100 * MB, 1), float, chunks=True, compression="gzip")
    array.attrs["MATLAB_class"] = np.bytes_("double")


def add_shared_cells(file):
    """Each cell array refers 60 times to the one before."""
    item = file.create_dataset("#refs#/0", data=np.ones((100, 1)))
    item.attrs["MATLAB_class"] = np.bytes_("double")
    for name in ("#refs#/1", "#refs#/2", "#refs#/3", "#refs#/4", "cells"):
        item = file.create_dataset(name, data=[[item.ref] * 60], dtype=h5py.ref_dtype)
        item.attrs["MATLAB_class"] = np.bytes_("cell")


def write_many(content, ending, count=64):
    return write_zip({f"{number}{ending}": content for number in range(count)})


# Each part is small enough to pass alone.
BOMBS = {
    "gzips.zip": lambda: write_many(write_gzip(4 * MB), ".csv.gz"),
    "workbooks.zip": lambda: write_many(write_workbook(4 * MB), ".xlsx", 8),
    "matlab_files.zip": lambda: write_many(write_matlab(4 * MB), ".mat"),
    "zips.zip": lambda: write_many(write_many(write_gzip(MB), ".csv.gz", 8), ".zip"),
    "matlab_file.gz": lambda: gzip.compress(write_matlab(20 * MB)),
    "lying_workbook.gz": lambda: gzip.compress(write_workbook(30 * MB, declared_size=100)),
    "after_damage.zip": lambda: write_zip({"a.gz": write_gzip(MB)[:-9], "b.gz": write_gzip(99 * MB)}),
    "empty_files.zip": lambda: write_many(write_many(b"", "", 900), ".zip", 30),
    "empty_gzip_blocks.zip": lambda: write_zip({"a.gz": gzip.compress(b"") * 200_000}),
    "empty_variables.gz": lambda: gzip.compress(MATLAB_HEADER + bytes(4 * MB)),
    "unwritten.mat": lambda: write_hdf5_matlab(add_unwritten_array),
    "shared_cells.mat": lambda: write_hdf5_matlab(add_shared_cells),
}
