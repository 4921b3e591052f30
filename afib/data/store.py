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
_CONVERTED = ("vhd", "mscardio")
_writing = threading.Lock()


def root() -> Path:
    return Path(os.environ.get("AFIB_DATA") or user_cache_path("afib", appauthor=False))


def has(record: Record) -> bool:
    return all((root() / record.set / name).is_file() for name in record.files)


def missing(listed: list[Record]) -> list[Record]:
    return [record for record in listed if not has(record)]


def files(record: Record) -> dict[str, bytes]:
    """Return a record that is at hand, as the files that a user would upload."""
    try:
        return {name: (root() / record.set / name).read_bytes() for name in record.files}
    except OSError as error:
        raise AfibError(
            f"{record.set}/{record.name} cannot be read: {error.strerror}. "
            f"Fetch it with `afib data get {record.set}/{record.name}`."
        ) from None


def get(listed: list[Record]) -> None:
    """Fetch the records that are missing or damaged. Each arrives whole or not at all, and earlier ones stay."""
    for record in progress.track(listed, "Recordings", len(listed)):
        try:
            if not _is_sound(record):
                _fetch(record)
            _list(record)
        except OSError as error:
            raise AfibError(
                f"Cannot write to {quoted(root(), 200)}: {error.strerror}. "
                "Set AFIB_DATA to a folder that you can write to, with room in it."
            ) from None


def _is_sound(record: Record) -> bool:
    if not has(record):
        return False
    contents = files(record)
    if record.set not in _CONVERTED:
        return all(hashlib.sha256(contents[source.name]).hexdigest() == source.sha256 for source in record.sources)
    from afib.io import read_files

    try:  # the checksums are of the originals, so these can only be tried
        read_files(contents)
    except AfibError:
        return False
    return True


def _fetch(record: Record) -> None:
    from afib.data import convert, download

    with tempfile.TemporaryDirectory() as name:
        staged = Path(name)
        for source in record.sources:
            download.fetch(record.set, source, staged)
        if record.set in _CONVERTED:
            getattr(convert, record.set)(record.name, staged)
        _place(root() / record.set, {file: (staged / file).read_bytes() for file in reversed(record.files)})


def _place(folder: Path, contents: dict[str, bytes]) -> None:
    """Write all files under other names first, so that a full disk or Ctrl+C leaves no part of one."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".", dir=folder) as drafts:
        for name, content in contents.items():
            (Path(drafts) / name).write_bytes(content)
        for name in contents:
            (Path(drafts) / name).replace(folder / name)


def _list(record: Record) -> None:
    """Add a record to its set's labels, in the catalogue's order: the split into halves of people goes by it."""
    if not record.group:
        return
    with _writing:
        path = root() / record.set / LABELS_FILE
        known = list(csv.reader(path.read_text("utf-8").splitlines())) if path.exists() else []
        header, *rows = [row for row in known if row] or [["file", "subject", "label", "group"]]
        if all(row[0] != record.files[0] for row in rows):
            order = {other.files[0]: index for index, other in enumerate(catalogue.find(record.set))}
            rows.append([record.files[0], record.subject, record.label, record.group])
            text = io.StringIO()
            rows.sort(key=lambda row: order.get(row[0], len(order)))
            csv.writer(text, lineterminator="\n").writerows([header, *rows])
            _place(path.parent, {LABELS_FILE: text.getvalue().encode()})
