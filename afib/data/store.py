"""The folder of public recordings. It imports nothing heavy until something is fetched."""

import csv
import hashlib
import io
import os
import tempfile
import threading
from pathlib import Path

from platformdirs import user_cache_path

from afib.common import progress
from afib.data import catalogue
from afib.data.catalogue import Record
from afib.errors import AfibError, quoted

LABELS_FILE = "labels.csv"
_CONVERTED_SETS = ("vhd", "mscardio")
_labels_lock = threading.Lock()


def root() -> Path:
    return Path(os.environ.get("AFIB_DATA") or user_cache_path("afib", appauthor=False))


def has(record: Record) -> bool:
    return all((root() / record.set / name).is_file() for name in record.files)


def missing(records: list[Record]) -> list[Record]:
    return [record for record in records if not has(record)]


def files(record: Record) -> dict[str, bytes]:
    """Return a downloaded record, as the files that a user would upload."""
    try:
        return {name: (root() / record.set / name).read_bytes() for name in record.files}
    except OSError as error:
        raise AfibError(
            f"{record.set}/{record.name} cannot be read: {error.strerror}. "
            f"Fetch it with `afib data get {record.set}/{record.name}`."
        ) from None


def get(records: list[Record]) -> None:
    """Fetch the records that are missing or damaged. Each arrives whole or not at all, and earlier ones stay."""
    for record in progress.track(records, "Recordings", len(records)):
        try:
            if not _is_intact(record):
                _download_and_convert(record)
            _add_to_labels(record)
        except OSError as error:
            raise AfibError(
                f"Cannot write to {quoted(root(), 200)}: {error.strerror}. "
                "Set AFIB_DATA to a folder that you can write to, with room in it."
            ) from None


def _is_intact(record: Record) -> bool:
    if not has(record):
        return False
    contents = files(record)
    if record.set not in _CONVERTED_SETS:
        return all(hashlib.sha256(contents[file.name]).hexdigest() == file.sha256 for file in record.published_files)
    from afib.io import read_files

    try:  # the checksums are of the originals, so converted files can only be checked by reading them
        read_files(contents)
    except AfibError:
        return False
    return True


def _download_and_convert(record: Record) -> None:
    from afib.data import convert, download

    with tempfile.TemporaryDirectory() as temporary_name:
        temporary_folder = Path(temporary_name)
        for file in record.published_files:
            download.fetch(record.set, file, temporary_folder)
        if record.set in _CONVERTED_SETS:
            convert.CONVERTERS[record.set](record.name, temporary_folder)
        # The file that names the recording comes last, when the others are in place.
        contents = {name: (temporary_folder / name).read_bytes() for name in reversed(record.files)}
        _write_atomically(root() / record.set, contents)


def _write_atomically(folder: Path, contents: dict[str, bytes]) -> None:
    """Write all files under other names first, so that a full disk or Ctrl+C leaves no part of one."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".", dir=folder) as temporary_name:
        for name, content in contents.items():
            (Path(temporary_name) / name).write_bytes(content)
        for name in contents:
            (Path(temporary_name) / name).replace(folder / name)


def _add_to_labels(record: Record) -> None:
    """Add a record to its set's labels, in the catalogue's order: the split into halves of people goes by it."""
    if not record.group:
        return
    with _labels_lock:
        path = root() / record.set / LABELS_FILE
        lines = path.read_text("utf-8").splitlines() if path.exists() else []
        existing_rows = [row for row in csv.reader(lines) if row]
        header = existing_rows[0] if existing_rows else ["file", "subject", "label", "group"]
        rows = existing_rows[1:]
        if any(row[0] == record.files[0] for row in rows):
            return
        rows.append([record.files[0], record.subject, record.label, record.group])
        position_by_file = {other.files[0]: position for position, other in enumerate(catalogue.find(record.set))}
        rows.sort(key=lambda row: position_by_file.get(row[0], len(position_by_file)))
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerows([header, *rows])
        _write_atomically(path.parent, {LABELS_FILE: buffer.getvalue().encode()})
