from pathlib import Path

import pytest

from afib.lab import datasets, development
from afib.lab.datasets import Case

WARD_STRIPS = ("vfdb/420_1", "vfdb/418_1", "vfdb/418_9", "vfdb/419_1", "vfdb/421_1", "vfdb/423_1", "vfdb/424_1")
WARD_STRIPS += ("svdb/800_1", "svdb/801_1")


@pytest.fixture
def root(tmp_path, monkeypatch):
    ward_rows = [f"{strip}.hea,{strip[:4]},{strip[5:8]}" for strip in WARD_STRIPS]
    files = {
        "chapman/labels.csv": "file,subject,label,group\nJS01.hea,JS01,af,af\nJS02.hea,JS02,af,af",
        "ptbxl/labels.csv": "file,subject,label,group\n01_lr.hea,1570,af,af\n02_lr.hea,243,af,af",
        "wards/labels.csv": "\n".join(["file,set,record", *ward_rows]),
        **dict.fromkeys(("nsr2db/nsr001.txt", "nsr2db/nsr003.txt", "nsr2db/nsr005.txt"), ""),
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setenv("AFIB_DATA", str(tmp_path))
    return tmp_path


@pytest.mark.parametrize(
    ("held_out", "not_held_out"),
    [
        ("vhd/CP-42.hea", "vhd/CP-24.hea"),
        ("vhd/CP-07.dat", "vhd/labels.csv"),
        ("originals/vhd/CP-42-ECG.mat", "originals/vhd/UP-28-ECG.mat"),
        ("mscardio/Subject_0002_Recording_003.csv", "mscardio/Subject_0004_Recording_001.csv"),
        ("breathing/Subject_0005_Recording_001.csv", "breathing/paced_2s.csv"),
        ("cinc2017/training2017/A00001.mat", "cinc2017/training2017/A00002.hea"),
        ("cinc2017/training2017/A00013.hea", "cinc2017/REFERENCE-v3.csv"),
        ("cinc2017/training2017/A01176.hea", "cinc2017/training2017/A03123.hea"),  # duplicates of A00227 and A02656
        ("chapman/JS01.mat", "chapman/JS02.hea"),
        ("ptbxl/02_lr.dat", "ptbxl/01_lr.hea"),  # by the person's number, not the file's
        ("afdb/04048.atr", "mitdb/101.hea"),
        ("nsr2db/nsr003.txt", "nsr2db/nsr005.txt"),
        ("wards/vfdb/419_1.dat", "wards/vfdb/418_9.hea"),
        ("wards/vfdb/424_1.hea", "wards/vfdb/421_1.hea"),  # 421 is fourth, but was studied
        ("wards/svdb/801_1.hea", "wards/svdb/800_1.hea"),
        ("cinc2017/training2017/A00003.hea", "cinc2017/validation/A00003.hea"),
        ("nsr2db/nsr003.txt", "mitdb/nsr003.txt"),
        ("nsr2db/nsr003.txt", "nsr2db/nsr001.txt"),
        ("wards/vfdb/419_1.hea", "faults/vfdb/419_1.hea"),
        ("afdb/00735.hea", "faults/JS01.hea"),
        ("afdb/00735.qrs", "../afdb/00735.qrs"),
    ],
)
def test_a_file_is_held_out_if_its_person_is(root, held_out, not_held_out):
    assert development.is_held_out(root / held_out)
    assert not development.is_held_out(root / not_held_out)


def test_every_second_person_of_each_group_is_for_development():
    listed = [("e", "af"), ("e", "af"), ("b", "regular"), ("a", "af"), ("d", "af"), ("c", "regular")]
    cases = [Case(Path(), person, "", group) for person, group in listed]
    assert development.select_chest_development_people(cases) == {"e", "b", "d"}


def test_the_chest_files_and_the_protocol_agree_on_who_is_held_out(data):
    cases = datasets.list_labelled_cases("vhd") + datasets.list_labelled_cases("mscardio")
    people = {case.person for case in cases if not development.is_held_out(case.path)}
    assert people == development.select_chest_development_people(cases)
    assert {case.person for case in cases if case.group == "af"} & people == {
        "CP-24",
        "CP-46",
        "CP-52",
        "UP-05",
        "UP-21",
    }
