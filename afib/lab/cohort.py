"""A researcher's own recordings, with a `labels.csv` of `file,subject,label`."""

import csv
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from afib.data import store
from afib.data.catalogue import Record
from afib.errors import AfibError, quoted
from afib.io.files import Files
from afib.io.formats import delimited
from afib.io.stages import collect_files

LABELS_FILE = "labels.csv"
_LABEL_SPELLINGS = {
    "af": ("af", "afib", "a", "1", "yes", "true"),
    "not_af": ("not_af", "not af", "non-af", "non_af", "normal", "sinus", "sr", "n", "other", "o", "0", "no", "false"),
}
_COLUMNS = ("file", "subject", "label")


@dataclass(frozen=True)
class Member:
    """One labelled recording. `load_files` reads it when it is needed."""

    file: str
    subject: str
    label: str
    load_files: Callable[[], Files]


def from_path(path: Path) -> list[Member]:
    """Open a cohort from a folder or a zip."""
    return _list_members(collect_files.open_collection(path))


def from_files(files: Mapping[str, bytes]) -> list[Member]:
    """Open a cohort from uploaded files, or from one uploaded zip."""
    return _list_members(collect_files.UploadedFiles(files))


def from_records(records: list[Record]) -> list[Member]:
    """Make a cohort of the public records that are downloaded, and labelled AF or not AF."""
    return [
        Member(record.name, record.subject, record.label, partial(store.read_record_files, record))
        for record in records
        if record.label in _LABEL_SPELLINGS and store.is_downloaded(record)
    ]


def _list_members(source: collect_files.FileCollection) -> list[Member]:
    label_files = [name for name in source.file_sizes if PurePosixPath(name).name.lower() == LABELS_FILE]
    if not label_files:
        raise AfibError(
            f"There is no {LABELS_FILE}. Add one beside the recordings, with the columns file,subject,label."
        )
    outermost = min(label_files, key=len)
    folder = PurePosixPath(outermost).parent
    members = []
    for line_number, row in _read_label_rows(source.read_recording(outermost)):
        if not row["label"]:
            continue
        label = next((name for name, spellings in _LABEL_SPELLINGS.items() if row["label"].lower() in spellings), None)
        if label is None or not row["file"] or not row["subject"]:
            raise AfibError(
                f"Line {line_number} of {LABELS_FILE} is {quoted(','.join(row.values()))}. It needs a file, a subject, "
                "and the label af or not_af; leave the label empty to skip a recording."
            )
        name = (folder / row["file"].replace("\\", "/")).as_posix()
        members.append(Member(row["file"], row["subject"], label, partial(source.read_recording, name)))
    names = [member.file for member in members]
    if len(set(names)) < len(names):
        duplicate = next(name for name in names if names.count(name) > 1)
        raise AfibError(f"{LABELS_FILE} lists {quoted(duplicate)} twice. Keep one line for each recording.")
    return members


def _read_label_rows(files: Files) -> list[tuple[int, dict[str, str]]]:
    """Return each row below the header, with its line number in the file."""
    lines = delimited.decode(LABELS_FILE, next(iter(files.values()))).split("\n")
    header_index = next(
        (index for index, line in enumerate(lines) if all(name in line.lower() for name in _COLUMNS)), 0
    )
    delimiter = max(",;\t", key=lines[header_index].count)
    try:
        header, *body = csv.reader(lines[header_index:], delimiter=delimiter)
    except csv.Error:
        header, body = [], []
    header = [name.strip().lower() for name in header]
    if not set(_COLUMNS) <= set(header):
        raise AfibError(f"{LABELS_FILE} must start with the line file,subject,label. Add or correct that line.")
    rows = []
    for line_number, cells in enumerate(body, header_index + 2):
        cell_by_column = dict(zip(header, cells, strict=False))
        rows.append((line_number, {name: cell_by_column.get(name, "").strip() for name in _COLUMNS}))
    return rows
