import numpy as np
import pytest

from afib.common import spans


def test_merge_joins_overlapping_and_touching_spans():
    assert spans.merge(spans.from_pairs([(5, 6), (0, 2), (1, 3), (3, 4)])).tolist() == [[0, 4], [5, 6]]


def test_complement_is_what_is_left():
    assert spans.complement(spans.from_pairs([(-1, 2), (5, 6)]), 0, 10).tolist() == [[2, 5], [6, 10]]


def test_the_overlap_counts_the_seconds_of_each_window_that_are_inside():
    windows = spans.from_pairs([(0, 5), (2, 4), (7, 20)])
    assert spans.overlap_s(spans.from_pairs([(1, 2), (4, 8)]), windows).tolist() == [2, 0, 1]
    assert spans.overlap_s(spans.from_pairs(), windows).tolist() == [0, 0, 0]


def test_intersect():
    assert spans.intersect(spans.from_pairs([(0, 3), (5, 9)]), spans.from_pairs([(2, 6)])).tolist() == [[2, 3], [5, 6]]


def test_merge_bridges_only_short_gaps_and_keeps_the_latest_end():
    merged = spans.merge(spans.from_pairs([(0, 9), (1, 2), (11, 12), (14.5, 15)]), bridge_s=2)
    assert merged.tolist() == [[0, 12], [14.5, 15]]


def test_overlaps_count_once_in_the_total():
    assert spans.total_duration_s(spans.from_pairs([(0, 3), (2, 4), (7, 8)])) == 5
    assert spans.total_duration_s(spans.from_pairs()) == 0


def test_a_span_contains_its_start_and_not_its_end():
    inside = spans.contain(spans.from_pairs([(5, 6), (1, 2)]), np.array([0, 1, 1.5, 2, 3, 5.5, 7]))
    assert inside.tolist() == [False, True, True, False, False, True, False]


def test_masks_and_spans_convert_both_ways():
    mask = spans.to_mask(spans.from_pairs([(-1, 0.2), (0.44, 0.66), (0.9, 5)]), 10, 10)
    assert np.flatnonzero(mask).tolist() == [0, 1, 4, 5, 6, 9]
    assert spans.from_mask(mask, 10) == pytest.approx(spans.from_pairs([(0, 0.2), (0.4, 0.7), (0.9, 1)]))
