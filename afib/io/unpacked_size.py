"""Count what packed files really hold, before any of it is kept or parsed.

No declared size is believed: each layer is unpacked in pieces, which are taken from the budget and dropped.
"""

import gzip
import io
import struct
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import IO, TypeAlias, cast

from afib.errors import AfibError, quoted
from afib.io import limits
from afib.io.budget import ALWAYS_ALLOWED_BYTES, Budget, TooLargeError
from afib.io.files import WFDB_ANNOTATION_SUFFIXES, suffix
from afib.io.formats import apple_health

COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # zipfile unpacks the others without any bound
PIECE_BYTES = 2**18
# Empty files, variables and gzip blocks take time too, so each counts as about the bytes that take as long to unpack.
_BYTES_PER_FILE = 4096
_BYTES_PER_READ = 128
_MAX_LAYERS = 4  # the most that is opened: a collection's zip, a recording's zip, a gzip and a workbook
_MATLAB_HEADER_BYTES = 128
_MATLAB_COMPRESSED = 15  # the type of such an element
_Opener: TypeAlias = Callable[[], IO[bytes]]  # gives a file's content from its start, each time that it is called


def is_gzip(name: str, content: bytes) -> bool:
    """WFDB's binary files may start with any bytes."""
    return content.startswith(b"\x1f\x8b\x08") and suffix(name) not in (".dat", *WFDB_ANNOTATION_SUFFIXES)


def is_archive(content: bytes) -> bool:
    """Tell a zip of files from a workbook, which is a zip too."""
    return _is_zip(content) and b"xl/workbook" not in content[-65536:] and b"opendocument" not in content[:200]


def _is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _is_matlab(content: bytes) -> bool:
    """Tell formats 5 to 7 by their version and byte order. Format 7.3 is counted by its converter."""
    return content[124:128] in (b"\0\1IM", b"\1\0MI")


def open_zip(content: bytes) -> zipfile.ZipFile:
    # Counting directory entries first keeps a zip of a million members from being listed at all.
    limits.check_file_count(content.count(b"PK\x01\x02") // 2, limits.MAX_COLLECTION_FILES)
    return zipfile.ZipFile(io.BytesIO(content))


def count(files: Iterable[tuple[str, bytes]], budget: Budget) -> None:
    """Take from the budget all that these files unpack to. Damage is passed over, for the file's reader to report."""
    for name, content in files:
        if _is_packed(name, content):
            _count_contents(name, partial(io.BytesIO, content), budget, layer_number=1)
        else:
            budget.spend(len(content))


def _is_packed(name: str, head: bytes) -> bool:
    return is_gzip(name, head) or _is_zip(head) or _is_matlab(head)


def _count_contents(name: str, open_file: _Opener, budget: Budget, layer_number: int) -> None:
    """Count the files inside a packed one."""
    try:
        head = open_file().read(_MATLAB_HEADER_BYTES)
        if is_gzip(name, head):
            _count_file(name.removesuffix(".gz"), partial(_open_gzip, name, open_file, budget), budget, layer_number)
        elif _is_zip(head):
            for member_name, open_member in _list_members(open_file().read()):
                _count_file(member_name, open_member, budget, layer_number)
        else:
            _count_matlab(open_file(), "<" if head.endswith(b"IM") else ">", budget)
    except TooLargeError:
        raise
    except Exception:  # zipfile and gzip raise half a dozen kinds on damaged input
        return


def _count_file(name: str, open_file: _Opener, budget: Budget, layer_number: int) -> None:
    """Count a file that came out of a packed one, and then what it holds in turn."""
    budget.spend(_BYTES_PER_FILE, "packed")
    is_packed = False
    try:
        with open_file() as stream:
            piece = stream.read(PIECE_BYTES)
            is_packed = _is_packed(name, piece)
            while piece:
                budget.spend(len(piece), "packed" if is_packed else "unpacked")
                piece = stream.read(PIECE_BYTES)
    except TooLargeError:
        raise
    except Exception:  # one damaged file must not hide the size of those after it
        return
    if is_packed and layer_number < _MAX_LAYERS:
        _count_contents(name, open_file, budget, layer_number + 1)


class _CountedReader(io.RawIOBase):
    """Counts the bytes that are read, and takes each read from the budget: `gzip` can read long and give nothing."""

    def __init__(self, stream: IO[bytes], budget: Budget | None) -> None:
        self._stream, self._budget = stream, budget
        self.byte_count = 0

    def read(self, size: int = -1) -> bytes:
        if self._budget:
            self._budget.spend(_BYTES_PER_READ, "packed")
        piece = self._stream.read(size)
        self.byte_count += len(piece)
        return piece


class BoundedGzip(gzip.GzipFile):
    """A gzip that is refused as soon as it has unpacked to too many times the part that was read."""

    def __init__(self, name: str, stream: IO[bytes], budget: Budget | None = None) -> None:
        self._label, self._packed, self._unpacked_bytes = name, _CountedReader(stream, budget), 0
        super().__init__(fileobj=self._packed, mode="rb")

    def read(self, size: int | None = -1) -> bytes:
        piece = super().read(-1 if size is None else size)
        self._unpacked_bytes += len(piece)
        check_ratio(self._label, self._unpacked_bytes, self._packed.byte_count)
        return piece


def check_ratio(name: str, size: int, packed_size: int) -> None:
    """Refuse one file that packs too well, even if the rest of the upload leaves room for it in the budget."""
    if size > max(limits.MAX_COMPRESSION_RATIO * packed_size, ALWAYS_ALLOWED_BYTES):
        raise AfibError(
            f"{quoted(name)} is too large: it unpacks to over {limits.MAX_COMPRESSION_RATIO} times its size. "
            "Sensor data does not pack like that. Export the recording again, or unpack it and give its files."
        )


def _open_gzip(name: str, open_file: _Opener, budget: Budget) -> IO[bytes]:
    return cast(IO[bytes], BoundedGzip(name, open_file(), budget))


def _list_members(content: bytes) -> Iterator[tuple[str, _Opener]]:
    """List what will be read of a zip: all of a workbook, but only the ECGs of an Apple Health export."""
    archive = open_zip(content)
    is_workbook, names = not is_archive(content), archive.namelist()
    needed_names = set(names if is_workbook else apple_health.select_needed_files(names))
    for member in archive.infolist():
        if is_workbook:
            member.file_size = sys.maxsize  # zipfile stops at the declared size, but a workbook's library does not
        if member.filename in needed_names and member.compress_type in COMPRESSIONS:
            yield member.filename, partial(archive.open, member)


def _count_matlab(stream: IO[bytes], byte_order: str, budget: Budget) -> None:
    """Count the content of each compressed variable."""
    stream.read(_MATLAB_HEADER_BYTES)
    while len(tag := stream.read(8)) == 8:
        element_type, remaining_bytes = struct.unpack(f"{byte_order}II", tag)
        inflater = zlib.decompressobj()
        budget.spend(_BYTES_PER_FILE, "packed")
        while packed := stream.read(min(remaining_bytes, PIECE_BYTES)):
            remaining_bytes -= len(packed)
            while element_type == _MATLAB_COMPRESSED and packed and not inflater.eof:
                budget.spend(len(inflater.decompress(packed, PIECE_BYTES)))
                packed = inflater.unconsumed_tail
