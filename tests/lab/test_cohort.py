import pytest

from afib.errors import AfibError
from afib.lab import cohort

HEADER = "file,subject,label"


def list_members(*lines):
    return cohort.from_files({"labels.csv": "\n".join(lines).encode(), "a.csv": b"800"})


def test_labels_are_read_in_any_case_order_and_delimiter():
    labels = b"Label; File; Subject\nAFib; x\\a.csv; 1\nSinus; b.csv; 2\n"
    members = cohort.from_files({"top/old/labels.csv": b"", "top/LABELS.csv": labels, "top/x/a.csv": b"800"})
    assert [(m.file, m.subject, m.label) for m in members] == [("x\\a.csv", "1", "af"), ("b.csv", "2", "not_af")]
    assert list(members[0].load_files().values()) == [b"800"]


def test_other_columns_and_recordings_without_a_label_are_skipped():
    members = list_members(f"{HEADER},age", "a.csv,1,,60", "b.csv,2", "", "c.csv,3,af,70")
    assert [(member.file, member.subject, member.label) for member in members] == [("c.csv", "3", "af")]


def test_a_cohort_needs_its_labels():
    with pytest.raises(AfibError, match=r"There is no labels\.csv"):
        cohort.from_files({"a.csv": b"800", "z.csv": b"800"})


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["a.csv,1,af"], "must start with the line"),
        (["file,subject", "a.csv,1"], "must start with the line"),
        ([HEADER, "x" * 200_000], "must start with the line"),  # more than a CSV cell may hold
        ([HEADER, "a.csv,1,af", "b.csv,2,maybe"], "Line 3 "),
        (["My cohort", "of 2024", HEADER, "a.csv,,af"], "Line 4 "),
        ([HEADER, ",1,af"], "Line 2 "),
        ([HEADER, "a.csv,1,af", "b.csv,2,af", "b.csv,3,af"], r"b\.csv. twice"),
    ],
)
def test_bad_labels_get_a_clear_message(lines, message):
    with pytest.raises(AfibError, match=message):
        list_members(*lines)
