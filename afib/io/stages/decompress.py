"""Replace zips and gzips by the files that they hold, within the limits."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Mapping

from afib.errors import AfibError, quoted
from afib.io import limits
from afib.io.files import WFDB_ANNOTATION_SUFFIXES, Files, is_system_file, make_names_unique, suffix
from afib.io.formats import apple_health

_ALWAYS_ALLOWED_BYTES = 2**24  # unpacked, whatever the compression
_CHUNK_BYTES = 2**20
_ENCRYPTED_FLAG = 1
_COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def is_archive(content: bytes) -> bool:
    """Tell a zip of files from a workbook, which is a zip too."""
    is_zip = content.startswith(b"PK") and content[2:4] in (b"\x03\x04", b"\x05\x06")
    return is_zip and b"xl/workbook" not in content[-65536:] and b"opendocument" not in content[:200]


def _open_zip(name: str, content: bytes) -> zipfile.ZipFile:
    # Counting directory entries first keeps a zip of a million members from being listed at all.
    limits.check_file_count(content.count(b"PK\x01\x02") // 2, limits.MAX_COLLECTION_FILES)
    try:
        return zipfile.ZipFile(io.BytesIO(content))
    except Exception:  # zipfile raises half a dozen kinds on damaged input
        raise _make_damaged_error(name) from None


def list_members(name: str, content: bytes) -> list[str]:
    """Return the names in a zip; none if it cannot be listed, which is reported when it is read."""
    try:
        with _open_zip(name, content) as archive:
            return archive.namelist()
    except AfibError:
        return []


def open_archive(name: str, content: bytes, max_files: int = limits.MAX_FILES) -> zipfile.ZipFile:
    """Open a zip, refusing one that would unpack past the limits. It lists only the members that are needed."""
    archive = _open_zip(name, content)
    needed_names = set(apple_health.select_needed_files(archive.namelist()))
    members = archive.filelist = [member for member in archive.infolist() if member.filename in needed_names]
    limits.check_file_count(len(members), max_files)
    _check_size(name, sum(member.file_size for member in members), len(content))
    if any(member.flag_bits & _ENCRYPTED_FLAG or member.compress_type not in _COMPRESSIONS for member in members):
        raise AfibError(f"{quoted(name)} has a password or an unusual compression. Unpack it, and give its files.")
    return archive


def _check_size(name: str, size: int, packed_size: int) -> None:
    limits.check_bytes(size, "Unpacked, the file")
    if size > max(limits.MAX_COMPRESSION_RATIO * packed_size, _ALWAYS_ALLOWED_BYTES):
        raise AfibError(
            f"{quoted(name)} would unpack to {size // packed_size:,} times its size; the limit is "
            f"{limits.MAX_COMPRESSION_RATIO}. Sensor data does not pack like that: export the recording again."
        )


def gunzip(name: str, content: bytes) -> bytes:
    """Unpack a gzip. It does not state its true size, so that is first counted without keeping anything."""
    packed, size = io.BytesIO(content), 0
    try:
        with gzip.open(packed) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                size += len(chunk)
                _check_size(name, size, packed.tell())
        return gzip.decompress(content)
    except (OSError, EOFError, zlib.error):
        raise AfibError(f"{quoted(name)} is a damaged or incomplete gzip. Export or download it again.") from None


def unzip(name: str, content: bytes, max_files: int = limits.MAX_FILES) -> Files:
    """Return a zip's members. Their names are only ever labels, never paths on a disk."""
    files = []
    with open_archive(name, content, max_files) as archive:
        for member in archive.infolist():
            label = member.filename.replace("\\", "/")
            if not label.endswith("/") and not is_system_file(label):
                try:
                    with archive.open(member) as stream:
                        files.append((label, stream.read(member.file_size)))
                except Exception:
                    raise _make_damaged_error(name) from None
    return make_names_unique(files)


def unpack(files: Mapping[str, bytes]) -> Files:
    """Replace each zip and gzip by its members, and drop empty files."""
    limits.check_file_count(len(files))
    limits.check_bytes(sum(map(len, files.values())))
    unpacked: Files = {}
    for name, content in files.items():
        members = unzip(name, content) if is_archive(content) else {name: content}
        for label, data in members.items():
            if data.startswith(b"\x1f\x8b\x08") and suffix(label) not in (".dat", *WFDB_ANNOTATION_SUFFIXES):
                label, data = re.sub(r"(?i)\.gz$", "", label), gunzip(label, data)
            if data:
                unpacked[f"{name}/{label}" if label in unpacked else label] = data
            limits.check_bytes(sum(map(len, unpacked.values())), "Unpacked, the recording")
    if not unpacked:
        raise AfibError("The file is empty. Export the recording again, and check that it has a size.")
    return unpacked


def _make_damaged_error(name: str) -> AfibError:
    return AfibError(f"{quoted(name)} is a damaged or incomplete zip. Export or download it again.")
