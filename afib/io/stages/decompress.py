"""Replace zips and gzips by the files that they hold, within the limits."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Mapping

from afib.errors import AfibError, quoted
from afib.io import limits
from afib.io.files import Files, distinct, is_clutter, suffix
from afib.io.formats import apple_health

_ALWAYS_ALLOWED, _CHUNK = 2**24, 2**20  # bytes


def is_archive(name: str, content: bytes) -> bool:
    """Tell a zip of files from a workbook, which is a zip too."""
    zipped = content.startswith(b"PK") and content[2:4] in (b"\x03\x04", b"\x05\x06")
    return zipped and b"xl/workbook" not in content[-65536:] and b"opendocument" not in content[:200]


def open_archive(name: str, content: bytes, max_files: int = limits.MAX_FILES) -> zipfile.ZipFile:
    """Open a zip, refusing one that would unpack past the limits. It lists only the members that are needed."""
    # Counting directory entries first keeps a zip of a million members from being listed at all.
    limits.check_files(content.count(b"PK\x01\x02") // 2, limits.MAX_COLLECTION)
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except Exception:  # zipfile raises half a dozen kinds on damaged input
        raise AfibError(_damaged(name)) from None
    needed = set(apple_health.needed(archive.namelist()))
    members = archive.filelist = [member for member in archive.infolist() if member.filename in needed]
    limits.check_files(len(members), max_files)
    _check_size(name, sum(member.file_size for member in members), len(content))
    if any(m.flag_bits & 1 or m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise AfibError(f"{quoted(name)} has a password or an unusual compression. Unpack it, and give its files.")
    return archive


def _check_size(name: str, size: int, packed: int) -> None:
    limits.check_bytes(size, "Unpacked, the file")
    if size > max(limits.MAX_COMPRESSION * packed, _ALWAYS_ALLOWED):
        raise AfibError(
            f"{quoted(name)} would unpack to {size // packed:,} times its size; the limit is "
            f"{limits.MAX_COMPRESSION}. Sensor data does not pack like that: export the recording again."
        )


def gunzip(name: str, content: bytes) -> bytes:
    """Unpack a gzip. It does not state its true size, so that is first counted without keeping anything."""
    packed, size = io.BytesIO(content), 0
    try:
        with gzip.open(packed) as stream:
            while chunk := stream.read(_CHUNK):
                _check_size(name, size := size + len(chunk), packed.tell())
        return gzip.decompress(content)
    except (OSError, EOFError, zlib.error):
        raise AfibError(f"{quoted(name)} is a damaged or incomplete gzip. Export or download it again.") from None


def unzip(name: str, content: bytes, max_files: int = limits.MAX_FILES) -> Files:
    """Return a zip's members. Their names are only ever labels, never paths on a disk."""
    files = []
    with open_archive(name, content, max_files) as archive:
        for member in archive.infolist():
            label = member.filename.replace("\\", "/")
            if not label.endswith("/") and not is_clutter(label):
                try:
                    with archive.open(member) as stream:
                        files.append((label, stream.read(member.file_size)))
                except Exception:
                    raise AfibError(_damaged(name)) from None
    return distinct(files)


def unpack(files: Mapping[str, bytes]) -> Files:
    """Replace each zip and gzip by its members, and drop empty files."""
    limits.check_files(len(files))
    limits.check_bytes(sum(map(len, files.values())))
    found: Files = {}
    for name, content in files.items():
        members = unzip(name, content) if is_archive(name, content) else {name: content}
        for label, data in members.items():
            if data.startswith(b"\x1f\x8b\x08") and suffix(label) not in (".dat", ".atr", ".qrs"):
                label, data = re.sub(r"(?i)\.gz$", "", label), gunzip(label, data)
            found |= {(f"{name}/{label}" if label in found else label): data} if data else {}
            limits.check_bytes(sum(map(len, found.values())), "Unpacked, the recording")
    if not found:
        raise AfibError("The file is empty. Export the recording again, and check that it has a size.")
    return found


def _damaged(name: str) -> str:
    return f"{quoted(name)} is a damaged or incomplete zip. Export or download it again."
