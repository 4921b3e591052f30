"""Labelled recordings: the public data sets under `AFIB_DATA`."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from afib.common import spans
from afib.common.arrays import Mask
from afib.data import catalogue, store
from afib.errors import AfibError
from afib.io import read
from afib.recording import Beats, Recording, Signal

_FETCHED_WHOLE = ("vhd", "mscardio")
_CINC2017_DUPLICATES = {"A01176": "A00227", "A03123": "A02656"}
VHD_LABELS = "`vhd` is model-labelled from the simultaneous ECG"
MSCARDIO_LABELS = "in `mscardio`, sinus rhythm is presumed"


@dataclass(frozen=True)
class Case:
    """One recording, whose it is, its label (empty if unknown) and its subgroup."""

    path: Path
    person: str
    label: str
    group: str = ""

    def read(self, signal: Signal | None = None) -> Recording:
        return read(self.path, signal)


def folder(name: str) -> Path:
    """Return the folder of a public data set."""
    if not (store.root() / name).is_dir():
        fix = f"Run `afib data get {name}`, or set" if name in _FETCHED_WHOLE else "Set"
        raise AfibError(
            f"The data set {name} was not found. {fix} AFIB_DATA to the folder that holds it (see docs/data.md)."
        )
    return store.root() / name


def labelled(name: str) -> list[Case]:
    """Return the cases of a data set that has a `labels.csv`."""
    root = folder(name)
    if name in _FETCHED_WHOLE and (lacking := store.missing(listed := catalogue.find(name))):
        raise AfibError(
            f"The data set {name} has {len(listed) - len(lacking)} of its {len(listed)} records, and a part would give "
            f"other figures. Run `afib data get {name}`."
        )
    return [Case(root / row["file"], row["subject"], row["label"], row["group"]) for row in read_label_rows(name)]


def read_label_rows(name: str) -> list[dict[str, str]]:
    with (folder(name) / store.LABELS_FILE).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def records(name: str) -> list[Case]:
    """Return the records of a PhysioNet set, whose labels are in their annotations."""
    # mitdb's records 201 and 202 are from one man.
    return [
        Case(path, f"{name}/{path.stem}".replace("mitdb/202", "mitdb/201"), "")
        for path in sorted(folder(name).glob("*.txt" if name == "nsr2db" else "*.hea"))
    ]


@dataclass(frozen=True, eq=False)
class Annotated:
    """A record's beats, and for each interval whether it is labelled and whether it is AF."""

    case: Case
    beats: Beats
    labelled: Mask
    af: Mask

    def part(self, start: int, count: int) -> "Annotated":
        """Return `count` intervals from the `start`-th on."""
        kept = slice(start, start + count)
        beats = Beats(self.beats.times_s[start : start + count + 1], self.beats.trusted[kept])
        return Annotated(self.case, beats, self.labelled[kept], self.af[kept])


def annotated(case: Case) -> Annotated:
    """Label each interval by the rhythm at the beat that ends it. A record without rhythm marks has no AF."""
    recording = case.read("rr")
    assert recording.beats is not None
    reference, count = recording.reference, len(recording.beats.trusted)
    if reference is None or reference.af is None or reference.labelled is None:
        return Annotated(case, recording.beats, np.ones(count, bool), np.zeros(count, bool))
    ends_s = reference.beats_s[1:]
    return Annotated(
        case, recording.beats, spans.contain(reference.labelled, ends_s), spans.contain(reference.af, ends_s)
    )


def get_cinc2017_person(record_name: str) -> str:
    """Return the strip's own name, as the set does not say whose it is. A duplicate gets that of its original."""
    return _CINC2017_DUPLICATES.get(record_name, record_name)


def challenge() -> list[Case]:
    """Return the `cinc2017` strips that are at hand."""
    root = folder("cinc2017")
    labels = {"N": "normal", "A": "af", "O": "other", "~": "noisy"}
    with (root / "REFERENCE-v3.csv").open(newline="", encoding="utf-8") as file:
        cases = [
            Case(root / "training2017" / f"{name}.hea", get_cinc2017_person(name), labels[code])
            for name, code in csv.reader(file)
        ]
    return [case for case in cases if case.path.exists()]
