import pytest

from afib.common import spans


def test_merge_joins_overlapping_and_touching_spans():
    assert spans.merge(spans.of([(5, 6), (0, 2), (1, 3), (3, 4)])).tolist() == [[0, 4], [5, 6]]


def test_complement_is_what_is_left():
    assert spans.complement(spans.of([(-1, 2), (5, 6)]), 0, 10).tolist() == [[2, 5], [6, 10]]


def test_covered_counts_seconds_inside():
    assert spans.covered(spans.of([(1, 2), (4, 8)]), spans.of([(0, 5), (2, 4), (7, 20)])).tolist() == [
        2,
        0,
        1,
    ]


def test_intersect():
    assert spans.intersect(spans.of([(0, 3), (5, 9)]), spans.of([(2, 6)])).tolist() == [[2, 3], [5, 6]]


@pytest.mark.parametrize(
    ("text", "seconds"), [("1:05:09", 3909), (" 5:09.5", 309.5), ("12,25", 12.25), ("x", None), ("-3", None)]
)
def test_typed_times(text, seconds):
    assert spans.from_timestamp(text) == seconds


def test_written_times_carry_over():
    assert [spans.timestamp(59.6), spans.timestamp(3599.996, 2), spans.timestamp(65.25, 2)] == [
        "0:01:00",
        "1:00:00.00",
        "0:01:05.25",
    ]
