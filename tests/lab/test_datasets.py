import numpy as np
import pytest

from afib.errors import AfibError
from afib.lab import datasets
from afib.lab.datasets import Case
from tests.lab.simulated_sets import write_annotations, write_text


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("AFIB_DATA", str(tmp_path))
    return tmp_path


@pytest.mark.parametrize(("name", "fix"), [("vhd", "Run `afib data get vhd`, or set"), ("afdb", "Set")])
def test_a_missing_set_is_named_with_the_way_to_get_it(root, name, fix):
    with pytest.raises(AfibError, match=f"The data set {name} was not found. {fix} AFIB_DATA"):
        datasets.find_folder(name)


def test_labels_give_each_file_its_person_label_and_group(root):
    write_text(
        root / "ptbxl/labels.csv", ["group,label,subject,file", "sinus,not_af,7,b.hea", "flutter,flutter,9,a.hea"]
    )
    assert datasets.list_labelled_cases("ptbxl") == [
        Case(root / "ptbxl/b.hea", "7", "not_af", "sinus"),
        Case(root / "ptbxl/a.hea", "9", "flutter", "flutter"),
    ]


def test_part_of_a_set_that_can_be_fetched_whole_is_refused(root):
    for suffix in ("hea", "dat", "qrs"):
        write_text(root / f"vhd/CP-06.{suffix}", [])
    with pytest.raises(AfibError, match="has 1 of its 35 records"):
        datasets.list_labelled_cases("vhd")


def test_records_are_sorted_and_two_of_mitdb_are_one_person(root):
    for name in ("mitdb/202.hea", "mitdb/100.hea", "mitdb/201.hea", "mitdb/100.atr", "ltafdb/202.hea", "nsr2db/n.txt"):
        write_text(root / name, [])
    cases = [case for name in ("mitdb", "ltafdb", "nsr2db") for case in datasets.list_physionet_records(name)]
    assert [(case.path.name, case.person) for case in cases] == [
        ("100.hea", "mitdb/100"),
        ("201.hea", "mitdb/201"),
        ("202.hea", "mitdb/201"),
        ("202.hea", "ltafdb/202"),
        ("n.txt", "nsr2db/n"),
    ]


def test_cinc2017_strips_get_their_class_and_duplicates_their_original(root):
    codes = {"A00001": "N", "A00002": "~", "A01176": "A", "A03123": "O"}
    write_text(root / "cinc2017/REFERENCE-v3.csv", [*map(",".join, codes.items()), "A09999,N"])
    for name in codes:
        write_text(root / f"cinc2017/training2017/{name}.hea", [])
    assert [(case.path.stem, case.person, case.label) for case in datasets.list_cinc2017_strips()] == [
        ("A00001", "A00001", "normal"),
        ("A00002", "A00002", "noisy"),
        ("A01176", "A00227", "af"),
        ("A03123", "A02656", "other"),
    ]


def test_an_interval_has_the_rhythm_of_the_beat_that_ends_it(root):
    write_annotations(root / "a", np.arange(1.0, 21), [(3.5, "N"), (6.5, "AFIB"), (9.5, "AFL")])
    record = datasets.read_annotated_beats(Case(root / "a.hea", "a", ""))
    assert record.is_labelled.tolist() == [False] * 2 + [True] * 17
    assert np.flatnonzero(record.is_af).tolist() == [5, 6, 7]
    piece = record.slice_intervals(1, 5)
    np.testing.assert_allclose(piece.beats.times_s, record.beats.times_s[0] + np.arange(1, 7))
    assert (piece.case, len(piece.beats.trusted)) == (record.case, 5)
    assert piece.is_labelled.tolist() == [False, True, True, True, True]
    assert piece.is_af.tolist() == [False, False, False, False, True]


@pytest.mark.parametrize("file_name", ["a.hea", "b.txt"])
def test_a_record_without_rhythm_marks_is_labelled_and_has_no_af(root, file_name):
    write_annotations(root / "a", np.arange(1.0, 21))
    write_text(root / "b.txt", [800, 820, 790] * 6 + [810])
    record = datasets.read_annotated_beats(Case(root / file_name, "a", ""))
    assert (record.is_labelled.tolist(), record.is_af.tolist()) == ([True] * 19, [False] * 19)


def test_a_name_always_seeds_the_same_draws():
    first, again, other = (datasets.make_seeded_generator(name).random() for name in ("A01", "A01", "A10"))
    assert first == again != other
