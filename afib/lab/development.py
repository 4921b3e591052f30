"""Who the development people of each public data set are, and who is held out.

Features, rules and constants may be set while looking at development people. The others give the published figures,
so neither a design choice nor a test may rest on them.

| Data set | Development people |
| --- | --- |
| `vhd`, `mscardio` | Every second person of each group; also their files in `originals` and `breathing`. |
| `cinc2017`, `chapman`, `ptbxl` | Those with an even number. |
| `nsr2db` | Every second record. |
| `wards` | Every second record of each source, and the records in which a fault was studied. |
| `afdb` | None. |
| Any other | All. |
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from afib.data import catalogue, store
from afib.lab import datasets
from afib.lab.datasets import Case

T = TypeVar("T")

_CHEST_SETS = ("vhd", "mscardio")
_CHEST_PERSON = re.compile(r"[CU]P-\d+|Subject_\d+")
# The records of `wards` that were looked at because afib got them wrong.
_STUDIED_WARD_RECORDS = {
    "cinc2015": {"a161l", "a443l", "a639l", "v828s"},
    "cpsc2018": {"A0082"},
    "cudb": {"cu04"},
    "ludb": {"33", "93"},
    "svdb": {"823"},
    "vfdb": {"421", "422", "602"},
}


def select_held_out_half(ordered: Sequence[T]) -> Sequence[T]:
    """Return the second item, the fourth, and so on. The others are for development."""
    return ordered[1::2]


def has_held_out_number(person: str) -> bool:
    """Tell whether a person of `cinc2017`, `chapman` or `ptbxl` is held out: their id ends in an odd digit."""
    return int(person[-1]) % 2 == 1


def select_chest_development_people(cases: list[Case]) -> set[str]:
    """Return the development people of `vhd` and `mscardio`, given their cases in the order of `labels.csv`."""
    held_out = _find_held_out_in_groups((case.group, case.person) for case in cases)
    return {case.person for case in cases} - held_out


def is_held_out(path: Path) -> bool:
    """Tell whether a file under `AFIB_DATA` is a held-out person's. A file anywhere else is not."""
    path, root = path.resolve(), store.get_data_folder().resolve()
    if root not in path.parent.parents:
        return False
    data_set = path.relative_to(root).parts[0]
    if data_set == "afdb":
        return True
    if data_set in (*_CHEST_SETS, "originals", "breathing"):
        return _is_held_out_chest_file(path)
    if data_set == "cinc2017":
        return path.parent.name == "training2017" and has_held_out_number(datasets.get_cinc2017_person(path.stem))
    if data_set in ("chapman", "ptbxl"):
        return any(
            case.path.stem == path.stem and has_held_out_number(case.person)
            for case in datasets.list_labelled_cases(data_set)
        )
    if data_set == "nsr2db":
        return any(
            case.path.stem == path.stem for case in select_held_out_half(datasets.list_physionet_records(data_set))
        )
    if data_set == "wards":
        return _is_held_out_ward_file(path)
    return False


def _find_held_out_in_groups(groups_and_people: Iterable[tuple[str, str]]) -> set[str]:
    people_by_group = defaultdict(list)
    for group, person in dict.fromkeys(groups_and_people):
        people_by_group[group].append(person)
    return {person for people in people_by_group.values() for person in select_held_out_half(people)}


def _is_held_out_chest_file(path: Path) -> bool:
    # The catalogue has the order of `labels.csv`, and lists everyone even where only a part has been fetched.
    records = [record for data_set in _CHEST_SETS for record in catalogue.find_records(data_set)]
    held_out = _find_held_out_in_groups((record.group, record.subject) for record in records)
    person_match = _CHEST_PERSON.match(path.name)
    return person_match is not None and person_match.group() in held_out


def _is_held_out_ward_file(path: Path) -> bool:
    source = path.parent.name
    rows = [row for row in datasets.read_label_rows("wards") if row["set"] == source]
    held_out = set(select_held_out_half(sorted({row["record"] for row in rows})))
    held_out -= _STUDIED_WARD_RECORDS.get(source, set())
    return any(Path(row["file"]).stem == path.stem and row["record"] in held_out for row in rows)
