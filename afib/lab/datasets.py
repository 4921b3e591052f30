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

VHD_LABEL_NOTE = "`vhd` is model-labelled from the simultaneous ECG"
MSCARDIO_LABEL_NOTE = "in `mscardio`, sinus rhythm is presumed"
# The sets of which `afib data get` fetches every record.
_FULLY_CATALOGUED_SETS = ("vhd", "mscardio")
_CINC2017_DUPLICATES = {"A01176": "A00227", "A03123": "A02656"}
_CINC2017_LABELS = {"N": "normal", "A": "af", "O": "other", "~": "noisy"}
# Records that are from the same person as another.
_SAME_PERSON = {"mitdb/202": "mitdb/201"}


@dataclass(frozen=True)
class Case:
    """One recording, whose it is, its label (empty if unknown) and its subgroup."""

    path: Path
    person: str
    label: str
    group: str = ""

    def read(self, signal: Signal | None = None) -> Recording:
        return read(self.path, signal)


@dataclass(frozen=True, eq=False)
class AnnotatedBeats:
    """A record's beats, and for each interval whether it is labelled and whether it is AF."""

    case: Case
    beats: Beats
    is_labelled: Mask
    is_af: Mask

    def slice_intervals(self, start: int, count: int) -> "AnnotatedBeats":
        """Return `count` intervals from the `start`-th on."""
        end = start + count
        beats = Beats(self.beats.times_s[start : end + 1], self.beats.trusted[start:end])
        return AnnotatedBeats(self.case, beats, self.is_labelled[start:end], self.is_af[start:end])


def find_folder(data_set: str) -> Path:
    folder = store.get_data_folder() / data_set
    if not folder.is_dir():
        fix = f"Run `afib data get {data_set}`, or set" if data_set in _FULLY_CATALOGUED_SETS else "Set"
        raise AfibError(
            f"The data set {data_set} was not found. {fix} AFIB_DATA to the folder that holds it (see docs/data.md)."
        )
    return folder


def list_labelled_cases(data_set: str) -> list[Case]:
    """Return the cases of a data set that has a `labels.csv`."""
    folder = find_folder(data_set)
    if data_set in _FULLY_CATALOGUED_SETS:
        _require_every_record(data_set)
    return [Case(folder / row["file"], row["subject"], row["label"], row["group"]) for row in read_label_rows(data_set)]


def _require_every_record(data_set: str) -> None:
    records = catalogue.find_records(data_set)
    if missing := store.find_missing(records):
        raise AfibError(
            f"The data set {data_set} has {len(records) - len(missing)} of its {len(records)} records, and a part "
            f"would give other figures. Run `afib data get {data_set}`."
        )


def read_label_rows(data_set: str) -> list[dict[str, str]]:
    with (find_folder(data_set) / store.LABELS_FILE).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def list_physionet_records(data_set: str) -> list[Case]:
    """Return the records of a set whose labels are in their annotations, in the order of their names."""
    cases = []
    for path in sorted(find_folder(data_set).glob("*.txt" if data_set == "nsr2db" else "*.hea")):
        record_name = f"{data_set}/{path.stem}"
        cases.append(Case(path, _SAME_PERSON.get(record_name, record_name), ""))
    return cases


def read_annotated_beats(case: Case) -> AnnotatedBeats:
    """Label each interval by the rhythm at the beat that ends it. A record without rhythm marks has no AF."""
    recording = case.read("rr")
    beats, reference = recording.beats, recording.reference
    assert beats is not None
    if reference is None or reference.af_spans is None or reference.labelled_spans is None:
        return AnnotatedBeats(case, beats, np.ones(len(beats.trusted), bool), np.zeros(len(beats.trusted), bool))
    ends_s = reference.beats_s[1:]
    return AnnotatedBeats(
        case, beats, spans.contain(reference.labelled_spans, ends_s), spans.contain(reference.af_spans, ends_s)
    )


def get_cinc2017_person(record_name: str) -> str:
    """Return the strip's own name, as the set does not say whose it is. A duplicate gets that of its original."""
    return _CINC2017_DUPLICATES.get(record_name, record_name)


def list_cinc2017_strips() -> list[Case]:
    """Return the strips whose files are present."""
    folder = find_folder("cinc2017")
    with (folder / "REFERENCE-v3.csv").open(newline="", encoding="utf-8") as file:
        cases = [
            Case(folder / "training2017" / f"{name}.hea", get_cinc2017_person(name), _CINC2017_LABELS[code])
            for name, code in csv.reader(file)
        ]
    return [case for case in cases if case.path.exists()]


def make_seeded_generator(name: str) -> np.random.Generator:
    """Seed by a record's or a person's name, so that the draws do not depend on the order of the work."""
    return np.random.default_rng(list(name.encode()))
