"""The folder of public recordings. It imports nothing heavy until something is fetched."""

import csv
import hashlib
import io
import os
import tempfile
import threading
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from platformdirs import user_cache_path

from afib.common import progress
from afib.data import catalogue
from afib.data.catalogue import Record
from afib.errors import AfibError, quoted

if TYPE_CHECKING:
    from afib.data.download import Downloader

LABELS_FILE = "labels.csv"
_CONVERTED_SETS = ("vhd", "mscardio")
_labels_lock = threading.Lock()


def get_data_folder() -> Path:
    return Path(os.environ.get("AFIB_DATA") or user_cache_path("afib", appauthor=False))


def is_downloaded(record: Record) -> bool:
    return all((get_data_folder() / record.set_name / name).is_file() for name in record.file_names)


def find_missing(records: list[Record]) -> list[Record]:
    return [record for record in records if not is_downloaded(record)]


def read_record_files(record: Record) -> dict[str, bytes]:
    """Return a downloaded record, as the files that a user would upload."""
    try:
        return {name: (get_data_folder() / record.set_name / name).read_bytes() for name in record.file_names}
    except OSError as error:
        raise AfibError(
            f"{record.set_name}/{record.name} cannot be read: {error.strerror}. "
            f"Fetch it with `afib data get {record.set_name}/{record.name}`."
        ) from None


def fetch_records(records: list[Record]) -> None:
    """Fetch the records that are missing or damaged. Each arrives whole or not at all, and earlier ones stay."""
    from afib.data.download import Downloader

    with closing(Downloader()) as downloader:
        for record in progress.track(records, "Recordings", len(records)):
            try:
                if not _is_intact(record):
                    _download_and_convert(record, downloader)
                _add_to_labels(record)
            except OSError as error:
                raise AfibError(
                    f"Cannot write to {quoted(get_data_folder(), 200)}: {error.strerror}. "
                    "Set AFIB_DATA to a folder that you can write to, with room in it."
                ) from None


def _is_intact(record: Record) -> bool:
    if not is_downloaded(record):
        return False
    contents = read_record_files(record)
    if record.set_name not in _CONVERTED_SETS:
        return all(hashlib.sha256(contents[file.name]).hexdigest() == file.sha256 for file in record.published_files)
    from afib.io import read_files

    try:  # the checksums are of the originals, so converted files can only be checked by reading them
        read_files(contents)
    except AfibError:
        return False
    return True


def _download_and_convert(record: Record, downloader: "Downloader") -> None:
    from afib.data import convert

    with tempfile.TemporaryDirectory() as temporary_name:
        temporary_folder = Path(temporary_name)
        for file in record.published_files:
            downloader.fetch(record.set_name, file, temporary_folder)
        if record.set_name in _CONVERTED_SETS:
            convert.CONVERTERS[record.set_name](record.name, temporary_folder)
        # The file that names the recording comes last, when the others are in place.
        contents = {name: (temporary_folder / name).read_bytes() for name in reversed(record.file_names)}
        _write_atomically(get_data_folder() / record.set_name, contents)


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
        path = get_data_folder() / record.set_name / LABELS_FILE
        lines = path.read_text("utf-8").splitlines() if path.exists() else []
        existing_rows = [row for row in csv.reader(lines) if row]
        header = existing_rows[0] if existing_rows else ["file", "subject", "label", "group"]
        rows = existing_rows[1:]
        if any(row[0] == record.file_names[0] for row in rows):
            return
        rows.append([record.file_names[0], record.subject, record.label, record.group])
        position_by_file = {
            other.file_names[0]: position for position, other in enumerate(catalogue.find_records(record.set_name))
        }
        rows.sort(key=lambda row: position_by_file.get(row[0], len(position_by_file)))
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerows([header, *rows])
        _write_atomically(path.parent, {LABELS_FILE: buffer.getvalue().encode()})
