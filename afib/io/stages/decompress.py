"""Replace zips by the files that they hold, within the limits."""

import io
import zipfile
from collections.abc import Mapping

from afib.errors import AfibError, quoted
from afib.io import limits
from afib.io.files import Files, is_clutter


def is_archive(name: str, content: bytes) -> bool:
    """Tell a zip of files from a workbook, which is a zip too."""
    zipped = content.startswith(b"PK") and content[2:4] in (b"\x03\x04", b"\x05\x06")
    return zipped and b"xl/workbook" not in content[-65536:] and b"opendocument" not in content[:200]


def open_archive(name: str, content: bytes, max_files: int = limits.MAX_FILES) -> zipfile.ZipFile:
    """Open a zip, refusing one that would unpack past the limits."""
    # Counting directory entries first keeps a zip of a million members from being listed at all.
    limits.check_files(content.count(b"PK\x01\x02") // 2, max_files)
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except Exception:  # zipfile raises half a dozen kinds on damaged input
        raise AfibError(_damaged(name)) from None
    members = archive.infolist()
    limits.check_files(len(members), max_files)
    size = sum(member.file_size for member in members)
    limits.check_bytes(size, "Unpacked, the zip")
    if size > max(limits.MAX_COMPRESSION * len(content), 2**24):
        raise AfibError(
            f"{quoted(name)} would unpack to {size // len(content):,} times its size; the limit is "
            f"{limits.MAX_COMPRESSION}. Sensor data does not pack like that: export the recording again."
        )
    if any(m.flag_bits & 1 or m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise AfibError(f"{quoted(name)} has a password or an unusual compression. Unpack it, and give its files.")
    return archive


def unzip(name: str, content: bytes, max_files: int = limits.MAX_FILES) -> Files:
    """Return a zip's members. Their names are only ever labels, never paths on a disk."""
    files = {}
    with open_archive(name, content, max_files) as archive:
        for member in archive.infolist():
            label = member.filename.replace("\\", "/")
            if not label.endswith("/") and not is_clutter(label):
                try:
                    with archive.open(member) as stream:
                        files[label] = stream.read(member.file_size)
                except Exception:
                    raise AfibError(_damaged(name)) from None
    return files


def unpack(files: Mapping[str, bytes]) -> Files:
    """Replace each zip by its members, and drop empty files."""
    limits.check_files(len(files))
    limits.check_bytes(sum(map(len, files.values())))
    found: Files = {}
    for name, content in files.items():
        members = unzip(name, content) if is_archive(name, content) else {name: content}
        found |= {(f"{name}/{label}" if label in found else label): data for label, data in members.items() if data}
        limits.check_bytes(sum(map(len, found.values())), "Unpacked, the recording")
    if not found:
        raise AfibError("The file is empty. Export the recording again, and check that it has a size.")
    return found


def _damaged(name: str) -> str:
    return f"{quoted(name)} is a damaged or incomplete zip. Export or download it again."
