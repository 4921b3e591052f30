import numpy as np
import pytest

from afib.common import spans
from afib.findings import premature
from afib.findings.finding import Finding
from afib.recording import Beats

STEADY_S = [1.0] * 20


def make_beats(rr_s, ectopic=(), untrusted=()):
    """`ectopic` lists the intervals that end in a beat of another shape."""
    indices = np.arange(len(rr_s))
    is_ectopic = np.concatenate(([False], np.isin(indices, ectopic)))
    return Beats(np.cumsum([0, *rr_s]), ~np.isin(indices, untrusted), is_ectopic if ectopic else None)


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


@pytest.mark.parametrize(
    ("rr_s", "ectopic", "expected"),
    [
        ([0.92, 0.92, 0.92], [20, 21, 22], [20, 21, 22]),
        ([0.94, 0.94, 0.94], [20, 21, 22], []),
        ([0.92, 0.92, 0.92], [21], [21]),
        ([1, 1.16], [20], [20]),  # early only against the pause that follows it
        ([1, 1.14], [20], []),
    ],
)
def test_a_beat_of_another_shape_need_be_only_a_little_early(rr_s, ectopic, expected):
    assert find_indices(STEADY_S + rr_s + STEADY_S, ectopic=ectopic) == expected


def test_a_beat_beside_af_or_an_untrusted_interval_is_not_assessed():
    beats = make_beats([1] * 8 + [0.6] + [1] * 5, ectopic=[8], untrusted=[9])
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
