"""Labelled recordings: the public data sets under `AFIB_DATA`."""

import csv
import os
from dataclasses import dataclass
from pathlib import Path

from afib.errors import AfibError
from afib.io import read
from afib.recording import Recording, Signal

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
    root = os.environ.get("AFIB_DATA")
    if not root or not (Path(root) / name).is_dir():
        raise AfibError(
            f"The data set {name} was not found. Set AFIB_DATA to the folder that holds it (see docs/data.md)."
        )
    return Path(root) / name


def labelled(name: str) -> list[Case]:
    """Return the cases of a data set that has a `labels.csv`."""
    root = folder(name)
    with (root / "labels.csv").open(newline="", encoding="utf-8") as file:
        return [Case(root / r["file"], r["subject"], r["label"], r["group"]) for r in csv.DictReader(file)]
