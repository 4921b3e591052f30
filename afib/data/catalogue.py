"""The files that afib can fetch, with their checksums and addresses. It imports nothing heavy."""

import csv
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from pathlib import Path

from afib.errors import AfibError, quoted

_TABLE = Path(__file__).with_name("catalogue.tsv")


@dataclass(frozen=True)
class DataSet:
    content: str
    labels: str
    credit: str


SETS = {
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
class Source:
    """A file as its publisher has it. The addresses are tried in order."""

    name: str
    size: int
    sha256: str
    addresses: tuple[str, ...]


@dataclass(frozen=True)
class Record:
    """One recording of a set. `group` is its rhythm, where the set has one label for each recording."""

    set: str
    name: str
    group: str
    sources: tuple[Source, ...]

    @property
    def size(self) -> int:
        return sum(source.size for source in self.sources)

    @property
    def files(self) -> list[str]:
        """Its files in afib's layout. The first names the recording."""
        if self.set == "vhd":
            return [f"{self.name}.{suffix}" for suffix in ("hea", "dat", "qrs")]
        return [source.name for source in self.sources]

    @property
    def subject(self) -> str:
        return self.name.partition("_Recording")[0]

    @property
    def label(self) -> str:
        return {"af": "af", "flutter": "flutter", "uncertain": "", "": ""}.get(self.group, "not_af")


@cache
def records() -> dict[str, Record]:
    """Return every record, by ``SET/RECORD``."""
    rows = csv.DictReader(_TABLE.read_text("utf-8").splitlines(), delimiter="\t")
    return {
        f"{key[0]}/{key[1]}": Record(*key, tuple(map(_source, files)))
        for key, files in groupby(rows, lambda row: (row["set"], row["record"], row["group"]))
    }


def _source(row: dict[str, str]) -> Source:
    return Source(row["file"], int(row["bytes"]), row["sha256"], tuple(filter(None, (row["publisher"], row["mirror"]))))


def find(name: str) -> list[Record]:
    """Return the records of ``SET`` or ``SET/RECORD``."""
    wanted = name.rstrip("/")
    if found := [record for key, record in records().items() if wanted in (key, record.set)]:
        return found
    raise AfibError(
        f"{quoted(name)} is not in the catalogue. The sets are {', '.join(SETS)}; `afib data list` names their "
        "records, and docs/data.md says how to get other sets."
    )


def megabytes(listed: list[Record]) -> str:
    size = sum(record.size for record in listed) / 1e6
    return f"{size:.1f} MB" if size < 10 else f"{size:.0f} MB"
