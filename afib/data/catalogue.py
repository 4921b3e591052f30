"""The files that afib can fetch, with their checksums and addresses. It imports nothing heavy."""

import csv
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from afib.errors import AfibError, quoted

_CATALOGUE_PATH = Path(__file__).with_name("catalogue.tsv")


@dataclass(frozen=True)
class DataSet:
    """For the user: what a set holds, who labelled it, and its authors and licence."""

    content: str
    label_source: str
    credit: str


DATA_SETS = {
    "vhd": DataSet(
        "Chest motion and ECG of valve-disease patients",
        "Model-labelled from the simultaneous ECG; no clinician has confirmed it",
        "Yang et al. 2021, doi:10.3389/fphys.2021.750221; CC BY 4.0",
    ),
    "mscardio": DataSet(
        "Chest motion that people recorded with their own phones",
        "No label: sinus rhythm is presumed",
        "MSCardio, Taebi Lab, doi:10.5281/zenodo.15657893; MIT licence",
    ),
    "mitdb": DataSet(
        "Half-hour Holter ECGs; 6 of the publisher's 48",
        "Labelled by the publishers",
        "MIT-BIH Arrhythmia Database, Moody and Mark 2001, PhysioNet; ODC-By 1.0",
    ),
    "chapman": DataSet(
        "Ten-second 12-lead ECGs; a small part of the publisher's set",
        "Labelled by the publishers",
        "Zheng et al. 2020, PhysioNet; CC BY 4.0",
    ),
}


@dataclass(frozen=True)
class PublishedFile:
    """A file as its publisher has it. The URLs are tried in order."""

    name: str
    size_bytes: int
    sha256: str
    urls: tuple[str, ...]


@dataclass(frozen=True)
class Record:
    """One recording of a set. `group` is its rhythm, where the set has one label for each recording."""

    set_name: str
    name: str
    group: str
    published_files: tuple[PublishedFile, ...]

    @property
    def size_bytes(self) -> int:
        return sum(file.size_bytes for file in self.published_files)

    @property
    def file_names(self) -> list[str]:
        """Its files in afib's layout. The first names the recording."""
        if self.set_name == "vhd":
            return [f"{self.name}.{suffix}" for suffix in ("hea", "dat", "qrs")]
        return [file.name for file in self.published_files]

    @property
    def subject(self) -> str:
        return self.name.partition("_Recording")[0]

    @property
    def label(self) -> str:
        """The class to train and test on; empty where the rhythm is not known."""
        if self.group in ("", "uncertain"):
            return ""
        return self.group if self.group in ("af", "flutter") else "not_af"


@cache
def load_records() -> dict[str, Record]:
    """Return every record, by ``SET/RECORD``."""
    rows = csv.DictReader(_CATALOGUE_PATH.read_text("utf-8").splitlines(), delimiter="\t")
    return {
        f"{set_name}/{name}": Record(set_name, name, group, tuple(map(_parse_file_row, file_rows)))
        for (set_name, name, group), file_rows in groupby(rows, itemgetter("set", "record", "group"))
    }


def _parse_file_row(row: dict[str, str]) -> PublishedFile:
    urls = tuple(url for url in (row["publisher"], row["mirror"]) if url)
    return PublishedFile(row["file"], int(row["bytes"]), row["sha256"], urls)


def find_records(name: str) -> list[Record]:
    """Return the records of ``SET`` or ``SET/RECORD``."""
    query = name.rstrip("/")
    if matches := [record for key, record in load_records().items() if query in (key, record.set_name)]:
        return matches
    raise AfibError(
        f"{quoted(name)} is not in the catalogue. The sets are {', '.join(DATA_SETS)}; `afib data list` names their "
        "records, and docs/data.md says how to get other sets."
    )


def format_download_size(selected_records: list[Record]) -> str:
    size_mb = sum(record.size_bytes for record in selected_records) / 1e6
    return f"{size_mb:.1f} MB" if size_mb < 10 else f"{size_mb:.0f} MB"
