from dataclasses import astuple
from types import SimpleNamespace

import numpy as np
import pytest

from afib.common import spans
from afib.lab.agreement import compare_with_annotations
from afib.recording import Beats, Recording, Reference


def make_analysis(signal, reference, *, beats_s=(), episodes=(), range_s=None, verdict="af"):
    """Return what `agreement` reads of an analysis of 100 s."""
    beats = Beats.from_times([0, 100]) if signal == "rr" else None
    recording = Recording("", signal, np.zeros((1, 100)), ("x",), fs=1, beats=beats, reference=reference)
    return SimpleNamespace(
        recording=recording.edited(range_s=range_s),
        verdict=verdict,
        beats_s=np.array(beats_s, float),
        judgement=SimpleNamespace(episodes=spans.from_pairs(episodes)),
    )


@pytest.mark.parametrize(("signal", "delay_s"), [("ecg", 0), ("mcg", 0.1)])
def test_beats_match_within_150_ms_after_the_chests_delay(signal, delay_s):
    reference = Reference(np.array([1.0, 2, 3, 4, 5, 6, 7, 8, 60]))  # the last lies outside the range
    beats_s = np.array([1.14, 1.86, 3.16, 3.84, 5]) + delay_s
    scores = compare_with_annotations(make_analysis(signal, reference, beats_s=beats_s, range_s=(0, 50)))
    assert astuple(scores) == pytest.approx((3 / 8, 3 / 5, None, None, None))


def test_af_is_compared_where_the_labels_and_the_range_overlap():
    # From 10 to 90 s: 40 s are annotated, 25 s detected, and 15 s both. So 35 of the 80 s differ.
    reference = Reference(np.array([1.0]), spans.from_pairs([(20, 50), (80, 100)]), spans.from_pairs([(10, 100)]))
    analysis = make_analysis("rr", reference, beats_s=[1], episodes=[(0, 15), (35, 55)], range_s=(0, 90))
    assert astuple(compare_with_annotations(analysis)) == pytest.approx((None, None, 15 / 40, 15 / 25, 45 / 80))


def test_without_any_af_only_the_time_agrees():
    reference = Reference(np.array([1.0, 2]), spans.from_pairs([]), spans.from_pairs([(0, 100)]))
    assert astuple(compare_with_annotations(make_analysis("ecg", reference, beats_s=[1]))) == (0.5, 1, None, None, 1)


def test_there_is_no_agreement_without_something_to_compare():
    beats_only = Reference(np.array([1.0]))
    assert compare_with_annotations(make_analysis("ecg", beats_only, beats_s=[1])) is not None
    assert compare_with_annotations(make_analysis("ecg", None, beats_s=[1])) is None
    assert compare_with_annotations(make_analysis("ecg", beats_only, beats_s=[1], verdict="unreadable")) is None
    assert compare_with_annotations(make_analysis("ecg", beats_only)) is None
    assert compare_with_annotations(make_analysis("rr", beats_only, beats_s=[1])) is None
    assert (
        compare_with_annotations(make_analysis("rr", Reference(np.array([1.0]), af_spans=spans.from_pairs([(0, 9)]))))
        is None
    )
