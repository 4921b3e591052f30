"""Replace zips and gzips by the files that they hold, within the upload's budget."""

import io
import re
import shutil
import zipfile
import zlib
from collections.abc import Mapping

from afib.errors import AfibError, quoted
from afib.io import budget, limits, unpacked_size
from afib.io.files import Files, is_system_file, make_names_unique
from afib.io.formats import apple_health
from afib.io.unpacked_size import COMPRESSIONS, is_archive, is_gzip

_ENCRYPTED_FLAG = 1


def _open_zip(name: str, content: bytes) -> zipfile.ZipFile:
    try:
        return unpacked_size.open_zip(content)
    except AfibError:
        raise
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
    declared_bytes = sum(member.file_size for member in members)  # zipfile unpacks no more than this
    limits.check_bytes(declared_bytes, "Unpacked, the file")
    unpacked_size.check_ratio(name, declared_bytes, len(content))
    if any(member.flag_bits & _ENCRYPTED_FLAG or member.compress_type not in COMPRESSIONS for member in members):
        raise AfibError(f"{quoted(name)} has a password or an unusual compression. Unpack it, and give its files.")
    return archive


def _gunzip(name: str, content: bytes) -> bytes:
    try:
        with unpacked_size.BoundedGzip(name, io.BytesIO(content)) as stream, io.BytesIO() as unpacked:
            shutil.copyfileobj(stream, unpacked, unpacked_size.PIECE_BYTES)
            return unpacked.getvalue()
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
    """Replace each zip and gzip by its members, and drop empty files. All layers are counted first."""
    limits.check_file_count(len(files))
    given_bytes = sum(map(len, files.values()))
    limits.check_bytes(given_bytes)
    unpacked_size.count(files.items(), budget.current(given_bytes))
    unpacked: Files = {}
    for name, content in files.items():
        members = unzip(name, content) if is_archive(content) else {name: content}
        for label, data in members.items():
            if is_gzip(label, data):
                label, data = re.sub(r"(?i)\.gz$", "", label), _gunzip(label, data)
            if data:
                unpacked[f"{name}/{label}" if label in unpacked else label] = data
    if not unpacked:
        raise AfibError("The file is empty. Export the recording again, and check that it has a size.")
    return unpacked


def _make_damaged_error(name: str) -> AfibError:
    return AfibError(f"{quoted(name)} is a damaged or incomplete zip. Export or download it again.")
