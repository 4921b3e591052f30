import numpy as np
import pytest

from afib.common import spans
from afib.recording import Beats
from afib.results.measurement import BeatEvidence
from afib.steps.overlapping_strips import place


def make_evidence(duration_s, af_span=(0, 0), missing_p_in_sinus=-3.0):
    """Return a beat a second. Inside the span, both its intervals and its lack of P waves speak for AF."""
    intervals = Beats.from_times(np.arange(duration_s + 1)).interval_spans
    in_af = spans.contain(spans.from_pairs([af_span]), intervals.mean(axis=1))
    missing_p = np.where(in_af, 1.5, missing_p_in_sinus)
    return BeatEvidence(intervals, np.where(in_af, 6.0, -6.0), missing_p, np.ones(duration_s, bool))


THREE_STRIPS = spans.from_pairs([(0, 30), (30, 60), (60, 90)])


@pytest.mark.parametrize(
    ("af_span", "strips"),
    [
        ((0, 0), []),
        ((0, 90), []),
        ((24, 36), [[24.5, 35.5]]),
        ((40, 60), [[40, 55], [45, 60]]),
        ((85, 90), [[84, 90]]),
        ((40, 90), [[40, 70], [45, 75]]),
    ],
)
def test_strips_are_cut_to_a_run_where_it_ends_inside_a_main_strip(af_span, strips):
    assert place(make_evidence(90, af_span), THREE_STRIPS).tolist() == strips


@pytest.mark.parametrize(
    ("main_strips", "strips"),
    [
        ([(0, 45)], []),
        ([(0, 50)], [[0, 30], [20, 50]]),
        (THREE_STRIPS, [[15, 45], [45, 75]]),
        ([(0, 30), (60, 90)], []),
    ],
)
def test_without_p_waves_the_strips_overlap_by_half(main_strips, strips):
    assert place(make_evidence(90, missing_p_in_sinus=0.0), spans.from_pairs(main_strips)).tolist() == strips
