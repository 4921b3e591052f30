"""A researcher's own recordings, with a `labels.csv` of `file,subject,label`."""

import csv
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from afib.errors import AfibError, quoted
from afib.io.files import Files
from afib.io.formats import delimited
from afib.io.stages import collect_files

LABELS_FILE = "labels.csv"
_LABELS = {
    "af": ("af", "afib", "a", "1", "yes", "true"),
    "not_af": ("not_af", "not af", "non-af", "non_af", "normal", "sinus", "sr", "n", "other", "o", "0", "no", "false"),
}
_COLUMNS = ("file", "subject", "label")


@dataclass(frozen=True)
class Member:
    """One labelled recording. `files` reads it when it is needed."""

    file: str
    subject: str
    label: str
    files: Callable[[], Files]


def from_path(path: Path) -> list[Member]:
    """Open a cohort from a folder or a zip."""
    return _members(collect_files.open_collection(path))


def from_files(files: Mapping[str, bytes]) -> list[Member]:
    """Open a cohort from uploaded files, or from one uploaded zip."""
    return _members(collect_files.Uploaded(files))


def _members(source: collect_files.Collection) -> list[Member]:
    tables = sorted((name for name in source.names if PurePosixPath(name).name.lower() == LABELS_FILE), key=len)
    if not tables:
        raise AfibError(
            f"There is no {LABELS_FILE}. Add one beside the recordings, with the columns file,subject,label."
        )
    folder = PurePosixPath(tables[0]).parent
    members = []
    for line, row in _rows(source.recording(tables[0])):
        label = next((name for name, spellings in _LABELS.items() if row["label"].lower() in spellings), None)
        if not row["label"]:
            continue
        if label is None or not row["file"] or not row["subject"]:
            raise AfibError(
                f"Line {line} of {LABELS_FILE} is {quoted(','.join(row.values()))}. It needs a file, a subject, "
                "and the label af or not_af; leave the label empty to skip a recording."
            )
        name = (folder / row["file"].replace("\\", "/")).as_posix()
        members.append(Member(row["file"], row["subject"], label, partial(source.recording, name)))
    names = [member.file for member in members]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise AfibError(f"{LABELS_FILE} lists {quoted(twice)} twice. Keep one line for each recording.")
    return members


def _rows(files: Files) -> list[tuple[int, dict[str, str]]]:
    lines = delimited.decode(LABELS_FILE, next(iter(files.values()))).split("\n")
    start = next((i for i, line in enumerate(lines) if all(name in line.lower() for name in _COLUMNS)), 0)
    try:
        header, *body = csv.reader(lines[start:], delimiter=max(",;\t", key=lines[start].count))
    except csv.Error:
        header, body = [], []
    header = [name.strip().lower() for name in header]
    if not set(_COLUMNS) <= set(header):
        raise AfibError(f"{LABELS_FILE} must start with the line file,subject,label. Add or correct that line.")
    cells = (dict(zip(header, map(str.strip, row), strict=False)) for row in body)
    return [(line, {name: row.get(name, "") for name in _COLUMNS}) for line, row in enumerate(cells, start + 2)]
