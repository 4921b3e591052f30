import numpy as np

from afib import spans
from afib.recording import Beats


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


def test_no_interval_is_formed_across_a_removed_stretch():
    beats = Beats.at(np.arange(6.0)).without(spans.of([(1.5, 2.5)]))
    assert beats.times_s.tolist() == [0, 1, 3, 4, 5]
    assert beats.trusted.tolist() == [True, False, True, True]
    assert beats.heart_rate_bpm == 60
