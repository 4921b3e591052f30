from dataclasses import replace

import numpy as np
import pytest

from afib.common import spans
from afib.findings import premature
from afib.findings.finding import Finding
from afib.recording import Beats

STEADY_S = [1.0] * 20


def make_beats(rr_s, untrusted=()):
    return Beats(np.cumsum([0, *rr_s]), ~np.isin(np.arange(len(rr_s)), untrusted))


def find_indices(rr_s, **options):
    return np.flatnonzero(premature.mark_premature_beats(make_beats(rr_s, **options), spans.from_pairs())[0]).tolist()


@pytest.mark.parametrize(
    ("rr_s", "expected"),
    [
        ([1, 0.84, 1.2], [21]),
        ([1, 0.86, 1.2], []),  # not early enough
        ([1, 0.7, 0.85], [21]),
        ([1, 0.7, 0.83], []),  # no rebound
        ([2, 0.92, 2], [21]),
        ([2, 0.94, 2], []),  # an ordinary interval between two dropped beats
    ],
)
def test_a_premature_interval_dips_rebounds_and_is_shorter_than_the_undisturbed_ones(rr_s, expected):
    assert find_indices(STEADY_S + rr_s + STEADY_S) == expected


def test_ordinary_intervals_are_not_premature_where_most_span_a_dropped_beat():
    assert find_indices([2, 2, 1, 1, 2, 1] * 10) == []


def test_the_undisturbed_intervals_are_those_nearby():
    assert find_indices([0.6] * 60 + [1] * 8 + [0.7] + [1] * 8 + [0.6] * 60) == [68]


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(("slow_intervals", "count"), [(3, 0), (4, 1)])
def test_close_to_a_faster_pulse_a_short_interval_is_not_premature(slow_intervals, count, direction):
    rr_s = [0.5] * 20 + [1] * slow_intervals + [0.8] + STEADY_S
    assert len(find_indices(rr_s[::direction])) == count


def test_in_an_ecg_the_types_decide_and_are_counted_outside_af():
    types = np.array([0, 2, 2, 0, 1, 0, 4, 3, 0, 1, 1, 0])
    beats = replace(make_beats([1, 1, 1, 1, 1, 1, 1, 0.5, 1.5, 1, 1], untrusted=[9]), types=types)
    (finding,) = premature.find_premature_beats(beats, spans.from_pairs([(7.5, 9)]))
    assert finding.text == (
        "Early beats: 33% of the beats outside AF come before their time (2 ventricular, 1 supraventricular)."
    )


@pytest.mark.parametrize(
    ("sinus_s", "ventricular_s", "is_early"), [(0.9, 1.6, False), (1.6, 1.1, True), (0.6, 0.6, True)]
)
def test_a_ventricular_escape_beat_is_not_early(sinus_s, ventricular_s, is_early):
    beats = replace(make_beats([sinus_s, sinus_s, ventricular_s] * 5), types=np.array([0, *[0, 0, 2] * 5]))
    assert bool(premature.find_premature_beats(beats, spans.from_pairs())) == is_early


def test_a_beat_beside_af_or_an_untrusted_interval_is_not_assessed():
    beats = make_beats([1] * 8 + [0.6] + [1] * 5, untrusted=[9])
    is_premature, is_assessable = premature.mark_premature_beats(beats, spans.from_pairs([(3.2, 4.2)]))
    assert np.flatnonzero(is_assessable).tolist() == [1, 5, 6, 7, 11, 12]
    assert not is_premature.any()


@pytest.mark.parametrize("rr_s", [[], [1], [1, 0.5, 1.5]])
def test_no_beat_is_premature_without_undisturbed_intervals(rr_s):
    assert find_indices(rr_s) == []
    assert premature.find_premature_beats(make_beats(rr_s), spans.from_pairs()) == []


def test_a_tenth_of_the_beats_make_one_finding_from_the_first_to_the_last():
    rr_s = [1] * 5 + [0.5, 1.5] + [1] * 5 + [0.5, 1.5] + [1] * 8  # 20 have both neighbours
    text = "Early beats: 10% of the beats come before their time."
    assert premature.find_premature_beats(make_beats(rr_s), spans.from_pairs()) == [Finding("premature", 5, 12.5, text)]
    assert premature.find_premature_beats(make_beats([*rr_s, 1]), spans.from_pairs()) == []
    (finding,) = premature.find_premature_beats(make_beats(rr_s + [1] * 10), spans.from_pairs([(22, 32)]))
    assert "10% of the beats outside AF" in finding.text
