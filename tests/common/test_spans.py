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
